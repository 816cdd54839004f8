"""A route's timetable follows the objectives and the limits, in a search, in `evaluate` and in `verify` alike."""

import json
from dataclasses import replace

import pytest

from momgrasp.archive.maintenance.verify import _faults
from momgrasp.archive.records.runs import Provenance, Run, RunSpec
from momgrasp.engine import Front, MomgraspError
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem
from support import invoke

# The work takes 390 minutes. Leaving at 07:30 ends the day at 14:30, and leaving at noon spares the break.
STOPS = "name,x,y,ready,due,service\nDepot,0,0,07:30,20:00,0\nAlder,20,0,,,100\nBirch,40,0,,,100\nCedar,60,0,,,70\n"
FLEET = "name,break,break_from,break_to\nVan,30,12:00,13:00\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text(STOPS)
    (tmp_path / "fleet.csv").write_text(FLEET)
    (tmp_path / "plan.txt").write_text("Van: Alder, Birch, Cedar\n")


def told(*arguments, code=0):
    return json.loads(invoke(*arguments, "--fleet", "fleet.csv", "--json", code=code).stdout)


@pytest.mark.parametrize(
    ("goals", "duration", "finish"),
    [
        (["--objectives", "total_time,distance"], 390, 18.5 * 60),
        (["--objectives", "total_time,finish"], 420, 14.5 * 60),
        (["--objectives", "total_time,distance", "--at-most", "finish=15:00"], 420, 14.5 * 60),
        (["--objectives", "total_time,finish", "--at-most", "makespan=400"], 390, 18.5 * 60),
    ],
)
def test_a_search_and_evaluate_choose_the_same_day(goals, duration, finish):
    (plan,) = told("solve", "stops.csv", "--steps", 20, "--out", "found", *goals)["front"]
    scored = told("evaluate", "stops.csv", "found/least-time", *goals)["objectives"]
    assert (plan["values"][0], scored["total_time"], scored["finish"]) == (duration, duration, finish)


def test_evaluate_names_a_limit_that_no_timetable_keeps():
    verdict = told("evaluate", "stops.csv", "plan.txt", "--at-most", "finish=14:00", code=1)
    assert verdict["violations"] == ["finish is 14:30, over the limit of 14:00"]


@pytest.mark.parametrize(("vehicle", "limit"), [("120", []), ("", ["--at-most", "makespan=120"])])
def test_a_vehicle_is_late_by_just_what_a_limit_on_its_day_needs(tmp_path, vehicle, limit):
    stops = "name,x,y,ready,due,service\nDepot,0,0,07:00,17:00,0\nCafe,5,0,08:00,08:00,5\nShop,10,0,10:00,11:00,5\n"
    (tmp_path / "stops.csv").write_text(stops)
    (tmp_path / "fleet.csv").write_text(f"name,max_duration\nVan,{vehicle}\n")
    options = "--objectives", "total_time,delay", "--steps", 20, *limit
    assert [plan["values"] for plan in told("solve", "stops.csv", "--max-delay", 30, *options)["front"]] == [[120, 20]]
    with pytest.raises(MomgraspError, match=r"no (feasible )?plan"):
        told("solve", "stops.csv", "--max-delay", 19, *options)


@pytest.mark.parametrize(("version", "finish"), [("2.0.0", 18.5 * 60), ("3.0.0", 14.5 * 60)])
def test_a_stored_run_verifies_under_the_rule_that_made_it(version, finish):
    problem = load_problem("stops.csv", fleet="fleet.csv")
    result = solve(problem, objectives="finish", steps=1)
    settings = {"algorithm": "molns", "parameters": {}, "front_size": 0, "budget": None, "seed": 1}
    spec = RunSpec(key="", instance="", digest="", objectives=("finish",), **settings)
    provenance = replace(Provenance.here(), packages={"momgrasp": version})
    for stored in (14.5 * 60, 18.5 * 60):
        run = Run(spec, replace(result, front=Front.from_routes([[stored]], [[[1, 2, 3]]], fleet=True)), provenance)
        assert bool(list(_faults(problem, run, ()))) == (stored != finish)


def test_a_budget_that_ends_before_the_first_plan_is_named(tmp_path):
    rows = [f"S{k},{k * 37 % 101},{k * 53 % 103},1" for k in range(1, 3001)]
    (tmp_path / "big.csv").write_text("\n".join(["name,x,y,demand", "Depot,50,50,0", *rows]))
    with pytest.raises(
        MomgraspError, match=r"^the budget of 1 step ended before a first plan was found; give more --steps$"
    ):
        invoke("solve", "big.csv", "--vehicles", 3, "--steps", 1)
