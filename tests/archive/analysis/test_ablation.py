"""The worth of each part, against scipy's intervals and tests."""

import numpy as np
import pytest
import scipy.stats

from analysed import stats, store_campaign
from momgrasp.archive.analysis.ablation import PartWorths
from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import parse_indicator
from momgrasp.archive.records.campaigns import Launch, Setup
from momgrasp.engine.model.result import Budget
from support import invoke

SETUPS = {"a": Setup(algorithm="a", parameters={})} | {
    f"a without {part}": Setup(algorithm="a", parameters={}, trial={part: 0}, ablated="a") for part in "xy"
}
WHOLE = np.linspace(2, 3, 8)
GAINS = {"x": np.array([1, 2, 3, 4, 5, 6, 7, 9]) / 10, "y": np.array([1, -2, 3, -4, 5, -6, -7, -9]) / 10}


def worths(columns, indicator="hypervolume", *, as_seeds=False):
    scores = [columns] if as_seeds else [list(row[:, np.newaxis]) for row in np.transpose(columns)]
    names = tuple(map(str, range(len(scores))))
    comparison = Comparison(
        indicator=parse_indicator(indicator), algorithms=tuple(SETUPS), instances=names, scores=scores
    )
    return PartWorths(comparison, SETUPS)


@pytest.mark.parametrize(("indicator", "sign", "finding"), [("hypervolume", 1, "helps"), ("igd+", -1, "hurts")])
@pytest.mark.parametrize("as_seeds", [False, True])
def test_the_figures_are_those_of_scipy(indicator, sign, finding, as_seeds):
    found = worths([WHOLE, *(WHOLE - gains for gains in GAINS.values())], indicator, as_seeds=as_seeds)
    for part, gains in zip(found.parts, GAINS.values(), strict=True):
        assert (part.worth, part.share) == pytest.approx((sign * gains.mean(), sign * gains.mean() / 2.5))
        assert (part.low, part.high) == pytest.approx(scipy.stats.ttest_1samp(sign * gains, 0).confidence_interval())
        assert (part.p, part.better) == pytest.approx((scipy.stats.wilcoxon(gains).pvalue, (sign * gains > 0).sum()))
    assert found.parts[0].p_holm == pytest.approx(2 * 2 / 2**8)
    assert found.verdict() == f"In the ablation, x {finding} significantly."


def test_runs_with_no_plan_leave_a_test_and_no_worth():
    lacking, same = worths([WHOLE, np.full(8, np.nan), WHOLE], "igd+").as_json()
    assert (lacking["worth"], lacking["low"], lacking["finding"]) == (None, None, "helps")
    assert (same["worth"], same["p"], same["finding"]) == (0, 1, "unclear")


def test_stats_and_the_exports_show_it(tmp_path):
    launch = Launch(title="T", setups=SETUPS, budget=Budget(steps=10), front_size=100)
    store_campaign(path := tmp_path / "a.h5", labels=tuple(SETUPS), launch=launch)
    told = stats(path)
    gains = [told["means"]["a"] - told["means"][f"a without {part}"] for part in "xy"]
    assert [part["worth"] for part in told["ablation"]] == pytest.approx(gains)
    assert "tab:ablation" in invoke("export", path, "--format", "floats").stdout
    assert stats(path, "--algorithms", "a without x,a without y")["ablation"] == []
