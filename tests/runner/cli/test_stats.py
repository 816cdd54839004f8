from dataclasses import replace

import moocore
import numpy as np
import pytest

from analysed import as_imported, stats, store_campaign, without_plans
from momgrasp.archive.analysis.moments import parse_moment
from momgrasp.archive.analysis.published import TABLE_III
from momgrasp.archive.scoring.traces import read_trace
from momgrasp.archive.storage.reader import Store
from momgrasp.engine import InputError, MomgraspError
from momgrasp.engine.model.result import Budget
from support import invoke, momgrasp


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.h5"


def scaled(path, instance, values):
    with Store(path) as store:
        (box,) = (box for box in store.bounds(store.bounds_names()[-1]).boxes.values() if box.instance == instance)
    return (values - box.lower) / (box.upper - box.lower), (box.front - box.lower) / (box.upper - box.lower)


def notes(found):
    return " ".join(found["notes"])


def test_the_installed_command_prints_the_papers_tables():
    lines = [line.split() for line in momgrasp("stats", TABLE_III).stdout.splitlines()]
    assert ["C101", "0.528260", "0.395171", "0.572061*"] in lines
    assert ["RC", "16", "9*", "3", "4", "0"] in lines
    assert ["momgrasp", "0.596970*", "41*", "1.268*"] in lines
    assert " ".join(lines[-1]).endswith("41 of 56 instances, and is significantly better than mmoeasa and lsmovrptw.")


@pytest.mark.parametrize(
    ("indicator", "measure"),
    [
        ("hv", lambda points, _: moocore.hypervolume(points, ref=[1, 1])),
        ("IGD+", lambda points, front: np.mean([np.linalg.norm((points - p).clip(0), axis=1).min() for p in front])),
        ("epsilon", lambda points, front: max((points - point).max(axis=1).min() for point in front)),
    ],
)
def test_means_are_those_of_the_stored_fronts(path, indicator, measure):
    runs = store_campaign(path, seeds=(1, 2, 3))
    found = stats(path, "--indicator", indicator)
    fronts = [run.result.front.values for run in runs if (run.spec.instance, run.spec.algorithm) == ("P2", "b")]
    assert found["instances"]["P2"]["b"] == pytest.approx(np.mean([measure(*scaled(path, "P2", f)) for f in fronts]))
    assert found["bounds"] == "paper-1"


def test_an_unfinished_campaign_is_compared_on_the_seeds_that_all_have(path):
    def finished(run):
        spec = run.spec
        lacking = (spec.algorithm, spec.seed) == ("b", 2) or (spec.algorithm, spec.instance) == ("a", "P3")
        return None if lacking or spec.algorithm == "c" else run

    store_campaign(path, finished, instances=(1, 2, 3), labels="abc", seeds=(1, 2, 3))
    found = stats(path)
    assert found["runs"] == {"a": 4, "b": 4}
    assert found["instances"] == stats(path, "--seeds", "1,3")["instances"]
    for said in ("unfinished, with 12 of 27 jobs", "provisional", "no finished run: c.", "lacks them: P3."):
        assert said in notes(found)


def test_a_campaign_with_no_common_seed_says_so(path):
    store_campaign(path, lambda run: run if (run.spec.algorithm == "a") == (run.spec.seed == 1) else None)
    with pytest.raises(MomgraspError, match="4 of 8 jobs done"):
        stats(path)


@pytest.mark.parametrize("indicator", ["hypervolume", "igd+", "epsilon"])
def test_a_run_with_no_plan_scores_worst_and_counts(path, indicator):
    store_campaign(path, lambda run: without_plans(run) if (run.spec.algorithm, run.spec.seed) == ("a", 1) else run)
    found = stats(path, "--indicator", indicator)
    assert (found["wins"], found["runs"]) == ({"a": 0, "b": 2}, {"a": 4, "b": 4})
    assert (found["means"]["a"] is None) == (indicator != "hypervolume")
    assert found["without_plan"] == {"a": 2, "b": 0}
    assert "2 runs of a found no feasible plan" in notes(found)


def test_budgets_are_kept_apart_and_the_latest_is_taken(path):
    store_campaign(path, steps=10)
    first = stats(path)
    store_campaign(path, steps=40)
    store_campaign(path, role="calibration", seeds=(1_000_001,))
    latest = stats(path)
    assert "40 steps a run" in notes(latest)
    assert "also holds T and T-calibration" in notes(latest)
    assert latest["runs"] == first["runs"]
    assert stats(path, "--campaign", "T", "--bounds", first["bounds"])["instances"] == first["instances"]


@pytest.mark.parametrize("change", [{"budget": Budget(steps=11)}, {"parameters": {"pl": 0.1}}])
def test_unlike_runs_under_one_label_are_refused(path, change):
    store_campaign(path, lambda run: replace(run, spec=replace(run.spec, **change)) if run.spec.seed == 2 else run)
    with pytest.raises(MomgraspError, match=f"differ in {next(iter(change))}"):
        stats(path)


def test_imported_fronts_are_marked_and_restrict_no_seeds(path):
    def change(run):
        return run if run.spec.algorithm != "x" else as_imported(run) if run.spec.seed == 2 else None

    store_campaign(path, change, labels="abx", imported=("x",))
    assert stats(path)["runs"] == {"a": 4, "b": 4, "x": 2}
    early = stats(path, "--at", "50%")
    assert list(early["means"]) == ["a", "b"] and "imported fronts have no traces: x" in notes(early)
    assert invoke("stats", path).stdout.count("x (imported)") >= 4


def test_mixed_engines_are_pointed_out(path):
    store_campaign(path, lambda run: replace(run, provenance=replace(run.provenance, engine=f"v{run.spec.seed}")))
    assert "2 versions of the engine" in notes(stats(path))


def test_at_reads_the_snapshot_of_that_moment(path):
    runs = store_campaign(path, seeds=(1,), steps=40)
    halfway = moocore.hypervolume(scaled(path, "P1", runs[0].result.snapshots[1].values)[0], ref=[1, 1])
    assert stats(path, "--at", "50%")["instances"]["P1"]["a"] == pytest.approx(halfway)
    assert stats(path, "--at", "20steps")["means"] == stats(path, "--at", "50%")["means"] != stats(path)["means"]
    assert stats(path, "--at", "100%")["means"] == stats(path)["means"]


def test_a_share_of_100_percent_is_exactly_the_budget():
    for seconds in (milliseconds / 1000 for milliseconds in range(1, 1000)):
        assert parse_moment("100%", {"a": seconds}, "s", 0).times == {"a": seconds}


def test_a_trace_forgives_a_late_snapshot_but_not_a_long_step():
    taken, volumes = np.array([1.05, 2, 4, 4, 100]), np.array([0.2, 0.3, 0.5, 0.5, 0.9])
    times = np.array([0.5, 1, 8**0.5, 4, 50, 99, 200])
    assert read_trace(taken, volumes, times) == pytest.approx([0, 0.2, 0.4, 0.5, 0.5, 0.9, 0.9])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--at", "0.5"], "such as 10% or 1steps"),
        (["--at", "2s"], "such as 10% or 1steps"),
        (["--at", "0%"], "from 1 to 10 steps"),
        (["--at", "101%"], "from 1 to 10 steps"),
        (["--at", "50%", "--indicator", "igd+"], "hypervolume only"),
        (["--indicator", "hypervolum"], "did you mean 'hypervolume'"),
        (["--bounds", "paper-2"], "did you mean 'paper-1'"),
    ],
)
def test_bad_options_are_explained(path, options, message):
    store_campaign(path)
    with pytest.raises(InputError, match=message):
        stats(path, *options)


def test_one_algorithm_on_one_instance(path):
    store_campaign(path, instances=(1,), labels=["a\x1b[2J"], seeds=(1,))
    assert stats(path)["friedman"] == {"statistic": None, "p": None}
    assert r"a\x1b[2J has a mean hypervolume" in invoke("stats", path).stdout
    assert "\x1b" not in invoke("stats", path).stdout
