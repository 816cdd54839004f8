from dataclasses import replace

import numpy as np
import pytest
import vrplib

from made_up import random_plan, run_campaign
from momgrasp.engine import InputError, Problem, VehicleType, evaluate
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


def copy_of(problem, tmp_path):
    (tmp_path / "p.vrp").write_text("".join(vrplib_lines(problem)))
    return load_problem(tmp_path / "p.vrp")


def on_a_line(*fleet, **fields):
    """Four stops of 6 each, at 1 to 4 from the first depot."""
    depots = fields.get("depots", 1)
    points = [(0, row) for row in range(depots)] + [(x, 0) for x in range(1, 5)]
    return Problem.from_coordinates(points, speed=2, demand=[0] * depots + [6] * 4, fleet=fleet, **fields)


def test_trips_releases_and_a_mixed_fleet_keep_their_feasibility_and_cost(tmp_path):
    problem = on_a_line(
        VehicleType(capacity=6, reload=0, max_trips=3, fixed_cost=5, max_distance=13, skills="cold"),
        VehicleType(capacity=12, reload=0, start=1, distance_cost=2, max_duration=8),
        VehicleType(),
        depots=2,
        release=[0, 0, 0, 3, 0, 0],
        due=[np.inf, np.inf, 3, np.inf, np.inf, np.inf],
        skills=["", "", "", "cold", "", ""],
        penalty=[np.inf] * 5 + [9],
    )
    copy = copy_of(problem, tmp_path)
    rng = np.random.default_rng(0)
    verdicts = []
    for _ in range(300):
        plan = [[], [], []]
        for row in rng.permutation([2, 3, 4, 5][: rng.integers(3, 5)]).tolist():
            vehicle = rng.integers(3)
            plan[vehicle] += [vehicle % 2, row] if rng.random() < 0.6 else [row]
        ours, theirs = evaluate(problem, plan), evaluate(copy, plan)
        assert (ours.feasible, ours.objectives["cost"]) == (theirs.feasible, theirs.objectives["cost"]), plan
        verdicts.append(ours.feasible)
    assert 10 < sum(verdicts) < 290
    other = vrplib.read_instance(tmp_path / "p.vrp")
    assert other["vehicles_max_reloads"].tolist() == [2, 4, 0] and other["release_time"][3] == 6


@pytest.mark.parametrize(
    ("vehicle", "fields", "rule"),
    [
        ({"reload": 5}, {}, "reloads that take time"),
        ({"max_stops": 2}, {}, "limits on stops"),
        ({"speed_factor": 2}, {}, "their own speed"),
        ({"shift": (0, 50)}, {}, "shifts"),
        ({"break_duration": 1, "break_window": (1, 2)}, {}, "breaks"),
        ({"open_end": True}, {}, "end away from their start"),
        ({"time_cost": 1}, {}, "costs of time"),
        ({}, {"deliver_to": [0, 2, 0, 0, 0]}, "shipments"),
        ({}, {"collect": [0, 2, 0, 0, 0]}, "amounts to collect"),
        ({}, {"windows": [[], [(0, 1), (5, 6)], [], [], []]}, "several windows"),
        ({}, {"allow_unserved": True}, "left out at no cost"),
    ],
)
def test_a_rule_that_the_format_lacks_is_refused_by_name(tmp_path, vehicle, fields, rule):
    with pytest.raises(InputError, match=f"{rule}.*cannot write"):
        copy_of(on_a_line(VehicleType(**vehicle), **fields), tmp_path)
