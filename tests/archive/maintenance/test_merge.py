import json

import pytest

from made_up import assert_same_run, run_campaign
from momgrasp.archive import open_archive
from momgrasp.archive.records.runs import Failure
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.spool import spool_failure, spool_run
from momgrasp.engine import InputError
from support import invoke


@pytest.fixture
def paths(tmp_path):
    return [tmp_path / f"{name}.h5" for name in ("out", "one", "two", "whole")]


def table(path):
    with open_archive(path) as archive:
        return {run[:3]: run[3:] for run in ((r.instance, r.algorithm, r.seed, *r.score[:4]) for r in archive.select())}


def test_merged_shards_equal_one_campaign_and_merging_again_changes_nothing(paths):
    out, one, two, whole = paths
    _, runs, _ = run_campaign(one, share=slice(5))
    run_campaign(two, share=slice(3, 7))
    spool_failure(one, Failure(runs[7].spec, "killed"))
    assert "lacks 1 of its 8 runs" in invoke("merge", out, one, two).stdout
    assert json.loads(invoke("status", out, "--json").stdout)["failed"] == 1
    spool_run(two, runs[7])
    assert "8 runs: 1 added, 9 already there" in invoke("merge", out, one, two).stdout
    run_campaign(whole)
    assert table(out) == table(whole)
    with Store(out) as store:
        assert (store.campaign_names(), store.bounds_names(), store.failures) == (["T"], ["paper-1"], {})
        for run in runs[:5]:
            assert_same_run(store.run(run.spec.key), run)
    before = out.read_bytes()
    assert "0 added" in invoke("merge", out, two, one, out).stdout
    assert out.read_bytes() == before
    invoke("verify", out)


def test_parts_of_one_manifest_join_and_are_rescored_against_common_bounds(paths):
    out, one, two, whole = paths
    run_campaign(one, labels="a")
    run_campaign(two, labels="b")
    assert "It is kept as paper-2" in invoke("merge", out, one, two).stdout
    run_campaign(whole)
    assert table(out) == table(whole)
    before = out.read_bytes()
    invoke("merge", out, one, two)
    assert out.read_bytes() == before


@pytest.mark.parametrize("other", [{}, {"instances": (3,)}, {"labels": "c"}])
def test_different_budgets_are_never_pooled(paths, other):
    out, one, two, _ = paths
    run_campaign(one)
    run_campaign(two, steps=8, **other)
    invoke("merge", out, one, two)
    with Store(out) as store:
        assert store.campaign_names() == ["T", "T~2"]
    assert table(out) == table(two)


def test_calibration_bounds_come_along(paths):
    out, one, two, _ = paths
    run_campaign(one, role="calibration", seeds=(7, 8))
    run_campaign(one, share=slice(4))
    run_campaign(two, share=slice(4, 8))
    invoke("merge", out, two, one)
    with Store(out) as store:
        assert (store.bounds_names(), len(store.scores("calibration-1"))) == (["calibration-1"], 16)


def test_calibration_bounds_win_over_a_campaigns_own_in_any_order(paths):
    out, one, two, whole = paths
    for path in (one, whole):
        run_campaign(path, role="calibration", seeds=(7, 8))
    for path in (two, whole):
        run_campaign(path)
    invoke("merge", out, one, two)
    assert table(out) == table(whole) != table(two)


def test_a_wrong_source_creates_nothing(paths):
    out, one, two, _ = paths
    run_campaign(one)
    with pytest.raises(InputError, match=r"two\.h5 does not exist"):
        invoke("merge", out, one, two)
    assert not out.exists()


def test_a_pattern_may_catch_the_files_beside_the_shards(paths, tmp_path):
    out, one, two, _ = paths
    _, runs, _ = run_campaign(one, share=slice(4))
    run_campaign(two, share=slice(4, 7))
    spool_run(two, runs[7])
    caught = sorted(tmp_path.iterdir())
    assert {".lock", ".spool"} < {path.suffix for path in caught}
    assert "8 runs: 8 added, 0 already there" in invoke("merge", out, *caught).stdout
