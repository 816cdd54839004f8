"""An instance with two depots, reloads, a shipment, a profile and a missing leg, on its way through an archive."""

import json

import h5py
import numpy as np
import pytest

from made_up import OBJECTIVES
from momgrasp.archive import open_archive
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import Problem, VehicleType
from support import invoke

LEGS = 10 * (1 - np.eye(6))
PATHS = np.where(np.eye(6, k=3), np.inf, LEGS / 2)
PROBLEM = Problem(
    name="day",
    distance=LEGS,
    time=LEGS,
    profiles={"cycle/paths": (PATHS, 4 * PATHS)},
    demand=[0, 0, 6, 3, 3, 8],
    collect=[0, 0, 2, 0, 0, 0],
    deliver_to=[0, 0, 0, 4, 0, 0],
    release=[0, 0, 0, 0, 0, 50],
    ready=np.zeros(6),
    due=np.full(6, np.inf),
    windows=[[], [], [], [], [], [(0, 20), (100, np.inf)]],
    service=np.zeros(6),
    fleet=[
        VehicleType(name="Van", capacity=10, max_stops=2),
        VehicleType(name="Bike", capacity=10, start=1, reload=5, profile="cycle/paths", speed_factor=2),
    ],
    depots=2,
    vehicles=None,
    capacity=None,
)
PLAN = [[], [2, 3, 4, 1, 5]]


@pytest.fixture
def archive(tmp_path):
    path = tmp_path / "day.h5"
    with Writer(path) as writer:
        writer.begin(
            Campaign(name="T", objectives=OBJECTIVES, instances={"day": PROBLEM.digest}, entries=()), [PROBLEM]
        )
    (tmp_path / "plan.json").write_text(json.dumps({"routes": [[1, *PLAN[1], 1]], "vehicles": [1]}))
    invoke("import", path, tmp_path / "plan.json", "--label", "first")
    return path


def test_the_instance_and_its_reloads_survive_exports_imports_and_a_merge(archive, tmp_path):
    for form, output in {"sol": tmp_path / "plans", "jsonl": tmp_path / "runs.jsonl"}.items():
        invoke("export", archive, "--algorithms", "first", "--format", form, "-o", output)
        invoke("import", archive, output, "--label", form)
    merged = tmp_path / "merged.h5"
    invoke("merge", merged, archive)
    assert "of 3 runs are feasible" in invoke("verify", merged).stdout
    with open_archive(merged) as opened:
        assert opened.problem("day").digest == PROBLEM.digest
        assert [run.front.routes(0) for run in opened.select()] == [PLAN] * 3
        # It drives six legs of 5, which take 10 each, and reloads once.
        assert opened.select()[0].values.tolist() == [[30, 65]]
    with h5py.File(merged) as file:
        assert file["runs/tours"][:5].tolist() == [2, 3, 4, -2, 5]
        assert "meaning" in file[f"instances/{PROBLEM.digest}/profiles/0/time"].attrs
