"""Constraints, data and operators of a user's own, in `solve` and `evaluate`."""

import json

import numpy as np
import pytest

from momgrasp.engine import MomgraspError, Problem
from momgrasp.runner import solve
from support import invoke

OWN = """
def charge(route, data):
    return max(0.0, data.energy[route.rows].sum() - data.battery)


def nearby(plan, seed):
    return plan.neighbours[seed, :2]
"""
ENERGY = np.array([0, 4, 5, 6, 2])
PLACES = [(0, 0), (3, 4), (6, 8), (-3, 4), (-6, 1)]
SOLVE = ("solve", "stops.csv", "--steps", 50, "--constraint", "code/own.py:charge", "--data", "van.npz")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "code").mkdir()
    (tmp_path / "code/own.py").write_text(OWN)
    rows = [f"{name},{x},{y},{energy}" for name, (x, y), energy in zip(["Depot", *"ABCD"], PLACES, ENERGY, strict=True)]
    (tmp_path / "stops.csv").write_text("\n".join(["name,x,y,Energy", *rows]))
    np.savez("van.npz", battery=9.0)


def test_solve_and_evaluate_keep_to_a_constraint(tmp_path):
    found = json.loads(invoke(*SOLVE, "--set", "ruins=molns+code/own.py:nearby", "--json").stdout)
    assert max(ENERGY[route].sum() for plan in found["front"] for route in plan["routes"]) <= 9
    assert found["parameters"]["ruins"] == "molns+own.py:nearby" and found["operators"]["nearby"]["calls"] > 0
    (tmp_path / "plan.sol").write_text("Route #1: 1 2 3\nRoute #2: 4\n")
    scored = json.loads(invoke("evaluate", "stops.csv", "plan.sol", *SOLVE[4:], "--json", code=1).stdout)
    assert scored["violations"] == ["route 1 breaks the constraint charge, by 6"]


def test_without_a_plan_the_constraint_is_named():
    with pytest.raises(MomgraspError, match=r"(?s)charge: the nearest plan breaks it by 8 .*2 vehicles would be"):
        invoke(*SOLVE, "--vehicles", 1)
    np.savez("van.npz", battery=5.5)
    with pytest.raises(MomgraspError, match="even by a route to C alone"):
        invoke(*SOLVE)


def test_a_constraint_cannot_be_an_objective_too():
    with pytest.raises(MomgraspError, match="line 2: charge is a constraint, and is also minimised"):
        invoke(*SOLVE, "--objectives", "distance,code/own.py:charge")


@pytest.mark.long
def test_functions_reach_each_job_and_the_counts_add_up():
    own = {}
    exec(OWN, own)
    given = {"constraints": [own["charge"]], "data": {"energy": ENERGY, "battery": 9}, "steps": 20}
    given["parameters"] = {"ruins": [own["nearby"]], "share": False}
    problem = Problem.from_coordinates(PLACES)
    both = solve(problem, jobs=2, **given)
    calls = [solve(problem, seed=seed, **given).operators["nearby"].calls for seed in (1, 2)]
    assert both.operators["nearby"].calls == sum(calls)
    assert max(ENERGY[route].sum() for at in range(len(both.front)) for route in both.front.routes(at)) <= 9
