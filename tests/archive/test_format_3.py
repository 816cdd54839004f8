"""Files that version 3 wrote, and what it read from them. Every later version must agree, so never make them anew.

`campaign.h5` has two depots, reloads at both, a shipment, a release, a second window, and a profile with a missing leg.
Of its four jobs, two are in the file, one waits in the spool, and one has no run.
"""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from momgrasp.archive import open_archive
from momgrasp.runner import run_manifest
from momgrasp.scenarios import load_problem
from support import invoke

KEPT = Path(__file__).with_name("format_3")


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(KEPT, tmp_path / "copy")


@pytest.mark.parametrize("name", ["campaign.h5", "merged.h5"])
def test_every_run_and_score_is_whole(folder, name):
    archive = folder / name
    if not archive.exists():
        invoke("merge", archive, folder / "campaign.h5")
    then = map(json.loads, (KEPT / "runs.jsonl").read_text().splitlines())
    now = map(json.loads, invoke("export", archive).stdout.splitlines())
    assert all(run.items() >= old.items() for run, old in zip(now, then, strict=True))
    then = csv.DictReader((KEPT / "scores.csv").read_text().splitlines())
    now = csv.DictReader(invoke("export", archive, "--format", "runs").stdout.splitlines())
    assert all(row.items() >= old.items() for row, old in zip(now, then, strict=True))
    assert "of 3 runs are feasible" in invoke("verify", archive).stdout


def test_its_instance_is_the_one_in_its_files(folder):
    with open_archive(folder / "campaign.h5") as opened:
        problem = opened.problem("town")
        assert opened.select(algorithm="molns", seed=2)[0].front.tours.tolist() == [[3, -1, 8, 2, 0, 7, 4, 5, -2, 6]]
    assert problem.legs_of(problem.fleet[1]).time[1, 8] == np.inf
    assert problem.digest == load_problem(KEPT / "stops.csv", fleet=KEPT / "fleet.csv", speed=60).digest


def test_it_extends_and_the_new_run_replays(folder):
    archive = folder / "campaign.h5"
    outcome = run_manifest(folder / "campaign.toml", archive=archive, seeds=2, keep_runs=True, progress=False)
    assert (outcome.campaign, outcome.ran, outcome.done) == ("kept", 1, 4)
    assert "confirmed" in invoke("replay", archive, "--algorithm", "nsga2", "--seed", 2).stdout
