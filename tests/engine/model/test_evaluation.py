import dataclasses
import subprocess
import sys

import numpy as np
import pytest

from momgrasp.engine import InputError, Problem, evaluate
from momgrasp.engine.model.evaluator.timetables import timetable
from momgrasp.engine.model.parameters import resolve_parameters
from momgrasp.scenarios.experiments.user_code import parse_objectives
from support import random_problem


def triangle(**fields):
    """The depot and customers 1 and 2 are a 3-4-5 triangle; customer 3 is 6 from the depot."""
    defaults = {"demand": [0, 2, 3, 1], "ready": [0, 10, 0, 0], "due": [50, 12, 20, 5], "service": [0, 1, 2, 0]}
    return Problem.from_coordinates([(0, 0), (3, 0), (3, 4), (0, -6)], **(defaults | {"max_delay": 1} | fields))


def test_values_worked_out_on_paper():
    # Route 1 arrives at 3, waits 7, leaves at 11, arrives at 15, leaves at 17 and is back at 22. Route 2 takes 12.
    evaluation = evaluate(triangle(), [[1, 2], [], [3]])
    assert evaluation.feasible
    assert list(evaluation.objectives.values())[:9] == [34, 7, 25, 2, 24, 22, 1, 0, 4]


def test_leaving_late_saves_the_first_wait():
    assert list(evaluate(triangle(depart="latest"), [[1, 2], [3]]).objectives.values())[:3] == [27, 0, 2.25]


@pytest.mark.parametrize("seed", range(20))
def test_latest_departure_is_the_last_that_does_no_harm(seed):
    problem = random_problem(seed, 4, depart="latest", max_delay=300)
    route = np.random.default_rng(seed).permutation(4) + 1

    def leaving_at(time):
        table = timetable(dataclasses.replace(problem, depart="opening", ready=np.r_[time, problem.ready[1:]]), route)
        return table.back + sum(visit.delay for visit in table.visits)

    departure = timetable(problem, route).departure
    assert leaving_at(departure) == pytest.approx(leaving_at(problem.ready[0]))
    assert leaving_at(departure + 0.01) > leaving_at(departure) + 0.005


def test_every_broken_rule_is_named():
    assert evaluate(triangle(vehicles=1, capacity=4, max_delay=0), [[2, 1, 1], [2]]).violations == (
        "customer 1 is served 2 times",
        "customer 2 is served 2 times",
        "customer 3 is not served",
        "the plan has 2 routes, and the fleet is 1",
        "route 1 carries 7, and a vehicle holds 4",
    )
    assert evaluate(triangle(due=[21, 12, 20, 4]), [[1, 2], [3]]).violations == (
        "route 1 reaches the depot at 22, after its limit of 21",
        "route 2 reaches customer 3 at 6, after its limit of 5",
    )


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"demand": [0, np.nan, 1, 1]}, "demand of customer 1 is nan"),
        ({"service": [0, 1, -2, 1]}, "service of customer 2 is -2"),
        ({"ready": [0, 13, 0, 0]}, "window of customer 1 ends at 12"),
        ({"due": [1, 2]}, r"due must have the shape \(4,\)"),
        ({"vehicles": 1.5}, "whole number"),
        ({"depart": "lastest"}, "did you mean 'latest'"),
    ],
)
def test_bad_problems_are_refused(fields, message):
    with pytest.raises(InputError, match=message):
        triangle(**fields)


def test_too_many_stops_are_refused():
    with pytest.raises(InputError, match="5,001 stops"):
        Problem.from_coordinates(np.zeros((5002, 2)))


def test_the_digest_follows_content_and_rules_but_not_names():
    assert triangle(name="other").digest == triangle().digest
    assert len({triangle(**f).digest for f in ({}, {"depart": "latest"}, {"capacity": 9}, {"speed": 2})}) == 4


def test_misspelt_objectives_and_parameters_get_the_nearest_name():
    with pytest.raises(InputError, match="did you mean 'distance'"):
        parse_objectives("waiting,distanse")
    with pytest.raises(InputError, match="did you mean 'rebuild'"):
        resolve_parameters("momgrasp", {"rebild": True})
    with pytest.raises(InputError, match="fcr must be above 1"):
        resolve_parameters("momgrasp", {"fcr": 0.602})
    assert resolve_parameters("momgrasp", {"rls": "4", "rebuild": "True", "pl": 1})["rls"] == 4


def test_the_public_modules_do_not_import_numba():
    code = "import sys, momgrasp.engine, momgrasp.scenarios, momgrasp.archive, momgrasp.runner; print(*sys.modules)"
    assert "numba" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
