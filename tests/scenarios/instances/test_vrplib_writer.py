from dataclasses import replace

import numpy as np
import pytest
import vrplib

from made_up import random_plan, run_campaign
from momgrasp.engine import evaluate
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.formats.vrplib_writer import vrplib_lines
from support import invoke, random_problem


def test_another_reader_and_ours_get_the_same_instance(tmp_path):
    invoke("export", "R101", "-o", path := tmp_path / "R101.vrp")
    problem, theirs = load_problem("R101"), vrplib.read_instance(path)
    assert load_problem(path).digest == problem.digest
    assert (theirs["edge_weight"] == problem.distance).all() and (theirs["capacity"], theirs["vehicles"]) == (200, 25)
    assert np.array_equal(theirs["time_window"].T, [problem.ready, problem.due]) and theirs["depot"].tolist() == [0]


@pytest.mark.parametrize("kind", ["a speed", "two matrices", "delays", "open windows"])
def test_the_same_plans_are_feasible(tmp_path, kind):
    problem, rng = random_problem(1, 4), np.random.default_rng(0)
    changes = {
        "a speed": {"time": problem.distance * 1.5},
        "delays": {"max_delay": 30},
        "open windows": {"due": np.r_[np.inf, problem.due[1:-1], np.inf], "capacity": np.inf},
    }
    problem = replace(problem, **changes.get(kind, {}))
    (path := tmp_path / "p.vrp").write_text("".join(vrplib_lines(problem)))
    plans, copy = [random_plan(problem, rng) for _ in range(150)], load_problem(path)
    feasible = [evaluate(problem, plan).feasible for plan in plans]
    assert feasible == [evaluate(copy, plan).feasible for plan in plans] and len(set(feasible)) == 2
    assert (copy.distance == (problem.distance if kind == "a speed" else problem.time)).all()


def test_an_archives_instances_go_into_a_folder(tmp_path):
    run_campaign(tmp_path / "a.h5")
    invoke("export", tmp_path / "a.h5", "--format", "vrplib", "-o", tmp_path / "out")
    assert [vrplib.read_instance(each)["name"] for each in sorted((tmp_path / "out").iterdir())] == ["P1", "P2"]
