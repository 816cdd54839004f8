import numpy as np
import pytest

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import parse_indicator
from momgrasp.archive.records.campaigns import Setup
from momgrasp.archive.report import style
from momgrasp.archive.report.sweeps import sweep_plots


@pytest.mark.parametrize(("indicator", "best"), [("hypervolume", "0.7, at heat=2"), ("igd+", "0.3, at heat=1")])
def test_a_sweep_names_its_best_value_and_shows_the_spread(indicator, best):
    setups = {f"a heat={heat}": Setup(algorithm="a", parameters={}, trial={"heat": heat}) for heat in (1, 2, 3)}
    scores = [[mean + np.array([-0.2, 0, 0.2]) for mean in (0.3, 0.7, 0.5)]]
    found = Comparison(indicator=parse_indicator(indicator), algorithms=tuple(setups), instances=("x",), scores=scores)
    (plot,) = sweep_plots(found, setups)
    assert f"The best is {best}." in plot.caption
    with style.styled():
        (axes,) = plot.figure(3.3).axes
    assert axes.get_title("left") == f"best at {best[-6:]}"
    bars = np.array(axes.collections[0].get_segments())[:, :, 1]
    assert bars == pytest.approx(np.array([[0.2, 0.4], [0.6, 0.8], [0.4, 0.6]]))
