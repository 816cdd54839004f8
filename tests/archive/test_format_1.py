"""Files that version 1.0.0 wrote, and what it read from them. Every later version must agree, so never make them anew.

The archive has a scenario, a calibration, a tuning, a user's algorithm, an imported front, a failure and four sets of
bounds. Its last campaign was killed, which left a run and a failure in the spool.
"""

import csv
import json
import shutil
from pathlib import Path

import pytest

from analysed import stats
from momgrasp.archive import open_archive
from momgrasp.runner import run_manifest
from support import invoke

KEPT = Path(__file__).with_name("format_1")
FINISHED = "kept~2"


@pytest.fixture(scope="module", params=["as it is", "after a checkpoint", "merged"])
def stored(request, tmp_path_factory):
    path = shutil.copytree(KEPT, tmp_path_factory.mktemp("kept") / "copy") / "campaign.h5"
    if request.param == "after a checkpoint":
        invoke("bounds", "import", path, KEPT / "bounds.json")
    elif request.param == "merged":
        invoke("merge", path.with_name("merged.h5"), path)
        path = path.with_name("merged.h5")
    return path


@pytest.fixture
def archive(stored, tmp_path):
    return shutil.copytree(stored.parent, tmp_path / "copy") / stored.name


def test_every_run_is_whole(archive):
    lines = (KEPT / "runs.jsonl").read_text().splitlines()
    expected = {(run["campaign"], run["key"]): run for run in map(json.loads, lines)}
    for campaign in {campaign for campaign, _ in expected}:
        for run in map(json.loads, invoke("export", archive, "--campaign", campaign).stdout.splitlines()):
            assert run.items() >= expected.pop((campaign, run["key"])).items()
    assert not expected
    assert "of 18 runs" in invoke("verify", archive).stdout


@pytest.mark.parametrize(
    ("file", "form", "bounds"), [("scores.csv", "runs", "paper-2"), ("traces.csv", "traces", "spread")]
)
def test_scores_and_traces_stay(archive, file, form, bounds):
    expected = list(csv.DictReader((KEPT / file).read_text().splitlines()))
    labels = ",".join({row["algorithm"] for row in expected})
    options = "--campaign", FINISHED, "--bounds", bounds, "--algorithms", labels, "--format", form
    found = csv.DictReader(invoke("export", archive, *options).stdout.splitlines())
    assert len(expected) >= 12
    assert all(row.items() >= old.items() for row, old in zip(found, expected, strict=True))


def test_the_failure_and_the_instance_stay(archive):
    (failure,) = json.loads(invoke("status", archive, "--json").stdout)["failures"]
    assert (failure["algorithm"], failure["cause"]) == ("fail", "ValueError: on purpose (own.py, line 13)")
    with open_archive(archive) as opened:
        town = opened.problem("town")
    assert (town.stop_names[1], town.due[1], town.max_delay, town.depart) == ("Bakery", 200, 5, "latest")


@pytest.mark.parametrize(("role", "jobs"), [("scenario", 12), ("calibration", 2), ("tuning", 2)])
def test_the_manifest_still_names_the_same_jobs(archive, role, jobs):
    outcome = run_manifest(KEPT / "campaign.toml", archive=archive, role=role, progress=False, keep_runs=True)
    assert (outcome.ran, outcome.done, outcome.jobs) == (0, jobs, jobs)


def test_it_extends_with_its_runs_kept_and_is_analysed_afterwards(tmp_path):
    archive = shutil.copytree(KEPT, tmp_path / "copy") / "campaign.h5"
    assert run_manifest(KEPT / "campaign.toml", archive=archive, seeds=3, progress=False, keep_runs=True).ran == 6
    found = stats(archive)
    assert found["mixed"] == ["momgrasp", "lsmovrptw", "mmoeasa", "nsga2", "molns", "own"]
    assert {found["runs"][label] for label in found["mixed"]} == {3}
