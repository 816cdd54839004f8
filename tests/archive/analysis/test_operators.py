"""The operators' counts, from the spool to tables, pages and labelled arrays."""

import json
from dataclasses import replace

import numpy as np
import pytest
import xarray

from analysed import stats, store_campaign
from momgrasp.archive import open_archive
from momgrasp.engine import InputError
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.result import OperatorCounts
from support import invoke

ODD = "<b>[red]100%_路"
OWN = UserCode("def mine(plan, seed):\n    return [seed]  # <i>\n", "mine", "/home/someone/ruins.py")


def with_counts(run):
    """Label a has two operators, of which seed 2 calls only one. Label b has no counts."""
    if run.spec.algorithm == "b":
        return run
    counts = {"swap": OperatorCounts(2**33, 2**32, run.spec.seed)}
    if run.spec.seed == 1:
        counts[ODD] = OperatorCounts(400, 100, 10)
    return replace(run, spec=replace(run.spec, operators=(OWN,)), result=replace(run.result, operators=counts))


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("counts")
    store_campaign(folder / "part.h5", with_counts)
    invoke("merge", folder / "a.h5", folder / "part.h5")
    return folder / "a.h5"


def test_the_tables_add_up_each_labels_runs_and_keep_names_as_text(archive, tmp_path):
    totals = {
        ODD: {"calls": 800, "accepted": 200, "entries": 20},
        "swap": {"calls": 2**35, "accepted": 2**34, "entries": 6},
    }
    assert stats(archive)["operators"] == {"a": totals}
    printed = " ".join(invoke("stats", archive).stdout.split())
    assert f"a {ODD} 800 25.0% 20 25.00*" in printed and "leaves out 4 runs with no counts" in printed
    assert "per 1,000 calls" not in invoke("stats", archive, "--at", "50%").stdout
    with pytest.raises(InputError, match="no counts of operators"):
        invoke("stats", archive, "--algorithms", "b", "--table", "operators")
    assert r"$<$b$>${[}red{]}100\%\_" in invoke("export", archive, "--format", "floats").stdout
    invoke("report", archive, "--instances", "P1", "-o", tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "&lt;b&gt;[red]100%" in page and "The operators in ruins.py" in page and "# &lt;i&gt;" in page


def test_each_run_keeps_its_own(archive):
    found = xarray.load_dataset(archive, group="results/T", engine="h5netcdf").sel(instance="P2")
    assert found.entries.dims == ("algorithm", "seed", "operator") and found.operator.values.tolist() == [ODD, "swap"]
    np.testing.assert_equal(found.entries.values, [[[10, 1], [0, 2]], np.full((2, 2), np.nan)])
    with open_archive(archive) as opened:
        assert opened.select(algorithm="a", seed=2)[0].operators == {"swap": (2**33, 2**32, 2)}
        assert opened.select(algorithm="b")[0].operators == {}
    line = json.loads(invoke("export", archive).stdout.splitlines()[0])
    assert line["operators"][ODD] == {"calls": 400, "accepted": 100, "entries": 10}
