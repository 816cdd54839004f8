"""Objectives that are functions of a route, and limits, against brute force and the plain evaluator."""

import math
import re
import statistics
from functools import cache

import numpy as np
import pytest

from momgrasp.engine import InputError, Problem, evaluate, objective
from momgrasp.engine.model.objectives import resolve_objectives
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import RULES, assert_reaches, check_front, feasible_plans, non_dominated, values_of


def hauled(route):
    return (route.leg * route.load).sum()


def strain(route):
    """It uses every array, and depends on the order of the stops."""
    total = 0.0
    for visit in range(len(route.rows)):
        total += (route.due[visit] - route.arrival[visit]) / 9 + (route.start[visit] - route.ready[visit]) / 7
        total += visit * route.rows[visit] + route.service[visit] * route.load[visit] / route.capacity
    return total + hauled(route) / 50


def combined_by(combine):
    @objective(combine=combine)
    def own(route):
        return strain(route)

    return own


OWN = {combine: combined_by(combine) for combine in ("sum", "max", "range", "variance")}
ROWS = {combine: resolve_objectives([own])[0] for combine, own in OWN.items()}  # so that each compiles once


@cache
def tiny(rules):
    problem = random_problem(3 + rules, 5, **RULES[rules])
    return problem, list(feasible_plans(problem))


def test_the_new_built_ins_and_a_routes_figures_by_hand():
    day = {"demand": [0, 4, 6], "ready": [10, 0, 30], "due": [99, 26, 50], "service": [0, 2, 1]}
    problem = Problem.from_coordinates([(0, 0), (3, 0), (3, 4)], capacity=20, fuel_empty=2, fuel_full=6, **day)
    found = evaluate(problem, [[], [1, 2]], [hauled])
    expected = {"fuel": 3 * 4 + 4 * 3.2 + 5 * 2, "latency": 13 + 30, "dissatisfaction": 0.5, "finish": 36, "hauled": 54}
    assert {name: found.objectives[name] for name in expected} == pytest.approx(expected)
    (route,) = found.routes
    assert (route.departure, route.back, route.duration, route.distance, route.load) == (10, 36, 26, 12, 10)
    assert (route.waiting, route.delay) == (11, 0)
    figures = {"row": 2, "arrival": 19, "wait": 11, "start": 30, "leave": 31, "delay": 0, "load": 0, "distance": 4}
    assert route.visits[1]._asdict() == figures | {"reload": False, "window": (30, 50)}


def test_routes_combine_as_their_names_say():
    problem, plans = tiny(0)
    amounts = [values_of(problem, [route], [strain])[0] for route in plans[0]]
    for combine, plain in {"sum": np.sum, "max": np.max, "range": np.ptp, "variance": np.var}.items():
        assert values_of(problem, plans[0], [OWN[combine]])[0] == pytest.approx(plain(amounts))
    assert len(set(amounts)) > 2


def assert_finds(exact, problem, **options):
    assert_reaches(exact, lambda steps: solve(problem, steps=steps, front_size=0, **options).front.values, 250)


@pytest.mark.parametrize("rules", [0, 3])
@pytest.mark.parametrize("combine", OWN)
def test_fronts_equal_brute_forces(combine, rules):
    problem, plans = tiny(rules)
    exact = non_dominated([values_of(problem, plan, ["distance", OWN[combine]]) for plan in plans])
    assert_finds(exact, problem, objectives=["distance", ROWS[combine]])


def test_fronts_of_the_new_built_ins_equal_brute_forces():
    for rules, objectives in enumerate([["fuel", "latency"], ["dissatisfaction", "fuel"], ["finish", "distance"]]):
        problem, plans = tiny(rules)
        exact = non_dominated([values_of(problem, plan, objectives) for plan in plans])
        assert_finds(exact, problem, objectives=objectives)


@pytest.mark.parametrize("limited", ["makespan", "waiting", "load_imbalance", "finish", *OWN])
def test_fronts_within_a_limit_equal_brute_forces(limited):
    problem, plans = tiny(2)
    table = np.array(
        [values_of(problem, plan, ["distance", "total_time", OWN.get(limited, limited)]) for plan in plans]
    )
    limit = np.quantile(table[:, 2], 0.1)
    at_most = {ROWS.get(limited, limited): limit}
    exact = non_dominated(table[table[:, 2] <= limit + 1e-9, :2])
    assert_finds(exact, problem, objectives="distance,total_time", at_most=at_most)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_takes_functions_and_finds_its_way_into_a_limit(algorithm):
    for rules, own in zip(RULES, ROWS.values(), strict=True):
        problem = random_problem(1, 20, **rules)
        check_front(problem, solve(problem, objectives=[own, "distance"], algorithm=algorithm, steps=20), [own])
    problem, options = load_problem("R201"), {"algorithm": algorithm, "objectives": "distance,waiting", "steps": 300}
    free = solve(problem, **options).front
    limit = 0.95 * min(evaluate(problem, free.routes(plan)).objectives["latency"] for plan in range(len(free)))
    check_front(problem, result := solve(problem, at_most={"latency": limit}, **options))
    for plan in range(len(result.front)):
        assert evaluate(problem, result.front.routes(plan)).objectives["latency"] <= limit + 1e-6


def raises(route):
    return route.leg[99]


def undefined(route):
    return math.nan


def infinite(route):
    return 1 / route.leg[-1]


def several(route):
    return route.leg


def beyond_numba(route):
    return float(statistics.median(route.leg))


def distance(route):
    return 1.0


def only_later(route):
    return route.leg[99] if len(route.rows) > 11 else route.leg.sum()


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (raises, "raised IndexError: index 99"),
        (undefined, "gave nan"),
        (infinite, "gave inf"),
        (several, "gave array"),
        (beyond_numba, "does not compile"),
        (distance, "is the name of a built-in objective"),
        (lambda route: 1.0, "write it with def"),
    ],
)
def test_a_faulty_function_is_refused_before_the_search_with_its_place(function, cause):
    with pytest.raises(InputError, match=cause) as caught:
        solve(tiny(0)[0], objectives=[function], algorithm=lambda search: pytest.fail("the search began"))
    line = int(re.match(rf"{re.escape(__file__)}, line (\d+): ", str(caught.value))[1])
    assert 0 <= line - function.__code__.co_firstlineno <= 2


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_fault_that_only_the_search_meets_ends_it(algorithm):
    with pytest.raises(InputError, match=r"only_later raised IndexError.* on C201, for a route to customer"):
        solve("C201", objectives=[only_later, "distance"], algorithm=algorithm, steps=10**9)


def test_two_functions_of_one_name_are_refused():
    with pytest.raises(InputError, match=r"'own' is named twice: .*line"):
        solve("C201", objectives=[OWN["sum"]], at_most={combined_by("max"): 3})


def test_a_function_compiles_no_kernel_again():
    from numba.core import event

    solve(tiny(0)[0], steps=1)
    with event.install_recorder("numba:compile") as compiled:
        solve(tiny(0)[0], objectives=[hauled], steps=20)
    modules = {each.data["dispatcher"].py_func.__module__ for _, each in compiled.buffer}
    assert __name__ in modules
    assert {name for name in modules if name.startswith("momgrasp")} <= {"momgrasp.engine.functions.of_routes"}
