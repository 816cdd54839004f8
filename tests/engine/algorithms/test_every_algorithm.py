"""What every algorithm must do."""

from dataclasses import fields
from functools import cache

import moocore
import numpy as np
import pytest

from momgrasp.engine import OBJECTIVES, Problem
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.own_code.own_operators import OPERATOR_SETS
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import RULES, check_front, solve

PAPER = ("momgrasp", "lsmovrptw", "mmoeasa")
VARIANTS = [
    *((name, {"operators": operators}) for name in PAPER for operators in OPERATOR_SETS),
    ("momgrasp", {"rebuild": True, "population": 2}),
    ("momgrasp", {"adaptive": True, "population": 2}),
    ("momgrasp", {"accept": "descent", "offer": "neighbours", "earliest": "first", "rebuild": True, "population": 2}),
    ("momgrasp", {"accept": "undominated", "most_moved": 99, "population": 2}),
    ("lsmovrptw", {"start": "appending", "box_keeps": "incumbent"}),
    ("mmoeasa", {"start": "ready", "leftovers": "appended", "reheat": "together"}),
    ("nsga2", {"population": 10}),
    ("molns", {"archive": 20}),
]


@pytest.mark.parametrize(("algorithm", "parameters"), VARIANTS)
def test_fronts_hold_under_every_rule_and_any_objectives(algorithm, parameters):
    rng = np.random.default_rng(0)
    for width in range(1, 10):
        problem = random_problem(width, 20, vehicles=9, **RULES[width % 4])
        objectives = tuple(rng.permutation(OBJECTIVES)[:width].tolist())
        result = solve(problem, algorithm, parameters, objectives, steps=20, front_size=15)
        check_front(problem, result)
        assert len(result.front) <= 15


@pytest.mark.parametrize(("algorithm", "parameters"), VARIANTS)
def test_the_smallest_and_the_most_degenerate_problems(algorithm, parameters):
    for points, vehicles in [([(0, 0), (1, 1)], 1), ([(0, 0)] * 5, 4), ([(0, 0), (1, 0), (0, 1), (1, 1)], 1)]:
        problem = Problem.from_coordinates(points, vehicles=vehicles)
        check_front(problem, solve(problem, algorithm, parameters, OBJECTIVES))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_the_first_step_gives_a_plan(algorithm):
    for name in ("R101", "RC105"):  # constructions often exceed these fleets
        problem = load_problem(name)
        check_front(problem, solve(problem, algorithm, steps=1))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_hopeless_problem_ends_with_an_empty_front(algorithm):
    result = solve(Problem.from_coordinates([(0, 0), (9, 0), (-9, 0)], due=[99, 9, 9], vehicles=1), algorithm, steps=3)
    assert result.front.values.shape == result.initial.shape == (0, 3)
    assert len(result.unserved) == (algorithm == "molns")


def rises(result):
    """Whether the last front is better than the first. When a search stalls depends on its seed."""
    first = next(each.values for each in result.snapshots if len(each.values))
    last = result.front.values
    reference = np.vstack([first, last]).max(axis=0) * 1.1 + 1
    return moocore.hypervolume(last, ref=reference) > moocore.hypervolume(first, ref=reference)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(("scenario", "operators"), [("B", "mmoeasa"), ("C", "mmoeasa"), ("D", "momgrasp")])
def test_hypervolume_rises_on_every_class(algorithm, scenario, operators):
    parameters = {"operators": operators} if algorithm in PAPER else {}
    for name in ("C103", "R201", "RC102"):
        assert rises(solve(load_problem(name), algorithm, parameters, OBJECTIVE_SETS[scenario], steps=40))


@pytest.mark.parametrize("algorithm", PAPER)
def test_hypervolume_rises_with_soft_windows(algorithm):
    problem = load_problem("RC102", max_delay=20)
    result = solve(problem, algorithm, {"operators": "lsmovrptw"}, OBJECTIVE_SETS["A"], steps=40)
    assert rises(result) and result.front.values[:, 4].max() > 0


# Short enough for every phase to be reached, and another value for each parameter.
USUAL = {"momgrasp": {"population": 3}, "mmoeasa": {"population": 5}, "nsga2": {"population": 10}}
OTHER = {
    "momgrasp": {"operators": "mmoeasa", "pl": 0.1, "rls": 9, "fcr": 4, "population": 9, "iterations": 1}
    | {"operations": 9, "rebuild": True, "adaptive": True, "accept": "descent", "offer": "neighbours"}
    | {"earliest": "first", "most_moved": 99},
    "lsmovrptw": {"operators": "mmoeasa", "starts": 9, "depth": 99, "epsilon": 0.001, "start": "appending"}
    | {"box_keeps": "incumbent", "most_moved": 99},
    "mmoeasa": {"operators": "lsmovrptw", "population": 9, "crossover": 0.9, "mutation": 0.9, "hottest": 999}
    | {"coolest": 999, "cooling": 0.5, "reheat_at": 1, "start": "ready", "leftovers": "appended"}
    | {"reheat": "together", "most_moved": 99},
    "nsga2": {"population": 20, "crossover": 0.9, "removals": 2},
    "molns": {"archive": 20, "region": 20, "heat": 3, "length": 9, "exchanges": 0, "ruins": "remove_strings"}
    | dict.fromkeys(("explore", "deepen", "recombine", "shrink"), 0)
    | dict.fromkeys(("descend", "relax", "granular", "press", "adaptive"), False),
}


# Sharing takes several searches, and savings a problem without windows. Both have tests of their own.
ELSEWHERE = ("share", "savings")
PARAMETERS = [(a, each.name) for a in ALGORITHMS for each in fields(ALGORITHMS[a]) if each.name not in ELSEWHERE]


@cache
def front_with(algorithm, objectives, **parameters):
    steps = 200 if algorithm == "molns" else 60
    return solve(load_problem("RC202"), algorithm, parameters, OBJECTIVE_SETS[objectives], steps=steps).front.values


@pytest.mark.parametrize(("algorithm", "name"), PARAMETERS)
def test_no_parameter_is_ignored(algorithm, name):
    usual = USUAL.get(algorithm, {}) | ({"operators": "momgrasp"} if name == "most_moved" else {})
    changed, objectives = usual | {name: OTHER[algorithm][name]}, "B" if name == "press" else "D"
    assert not np.array_equal(front_with(algorithm, objectives, **usual), front_with(algorithm, objectives, **changed))
