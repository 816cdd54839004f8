"""Searches on problems that mix all that a fleet can have, against the plain evaluator and brute force."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from fleets import every_plan, exact_front, mixed_problem
from momgrasp.engine import OBJECTIVES, InputError, VehicleType, evaluate
from momgrasp.engine.model.evaluator.evaluation import faults_of
from momgrasp.engine.model.evaluator.timetables import timetable
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.own_code.own_operators import OPERATOR_SETS
from momgrasp.engine.model.parameters import ALGORITHMS, PAPERS_ALGORITHMS
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from momgrasp.runner import solve
from momgrasp.runner.solving.infeasibility import infeasibilities
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import assert_reaches, check_front, check_solution

TRADE_OFFS = [
    ("cost", "makespan"),
    ("total_time", "waiting", "time_variance"),
    ("distance", "unserved"),
    ("fuel", "finish", "vehicles"),
    ("cost", "delay", "load_imbalance"),
]


def search(problem, objectives, algorithm, steps, **parameters):
    return run_search(problem, objectives, algorithm, parameters, seed=1, budget=Budget(steps=steps), front_size=0)


def checked_values(problem, *arguments, **parameters):
    result = search(problem, *arguments, **parameters)
    if len(result.front):
        check_front(problem, result)
    return result.front.values


@pytest.mark.parametrize("seed", range(20))
def test_fronts_are_exact_on_tiny_problems(seed):
    problem, objectives = mixed_problem(seed), TRADE_OFFS[seed % len(TRADE_OFFS)]
    if (exact := exact_front(problem, objectives)) is None:
        assert not len(search(problem, objectives, "molns", 20).front)
        exact = exact_front(problem := replace(problem, allow_unserved=True), objectives)
    assert infeasibilities(problem) == []
    assert_reaches(exact, partial(checked_values, problem, objectives, "molns"), 400)
    assert_reaches(exact, partial(checked_values, problem, objectives, "nsga2", population=30), 2048)


def carbon(route):
    return (route.leg * (route.vehicle_type + route.load / route.capacity)).sum() + route.start[-1] + route.rows[0]


@pytest.mark.parametrize("seed", range(6))
def test_values_equal_the_plain_evaluator_s_after_any_move(seed):
    problem, objectives, seen = mixed_problem(seed, 12, allow_unserved=True), [*OBJECTIVES, carbon], set()

    def walk(search):
        while not (solution := search.solution()):
            yield
        while True:
            weights, mate = search.rng.random(len(objectives)) ** 4, solution.copy()
            for move in (
                lambda each: each.ruin_and_recreate(weights, 5, math.inf),  # noqa: B023
                lambda each: each.mutate(operators="momgrasp"),
                lambda each: each.mutate(operators="lsmovrptw"),
                lambda each: each.mutate(operators="mmoeasa"),
                lambda each: each.local_search(weights, 5),  # noqa: B023
                mate.crossover,
                lambda each: each.remove_route(1),
            ):
                solution = move(solution)
                check_solution(problem, search, solution, objectives)
                seen.add(str(solution.routes()))
            yield

    check_front(problem, search(problem, objectives, walk, 20), objectives)
    assert len(seen) > 10


@pytest.mark.parametrize("algorithm", ["molns", "nsga2"])
@pytest.mark.parametrize("depart", ["opening", "latest"])
def test_pickups_and_optional_stops_need_no_fleet(algorithm, depart):
    rules = {"pickup": [0, 1, 0, 1, 0, 0], "penalty": [0, 9, 30, *[math.inf] * 3], "depart": depart}
    problem, objectives = random_problem(3, 5, vehicles=2, capacity=12, **rules), ("cost", "total_time")
    result = search(problem, objectives, algorithm, 250)
    np.testing.assert_allclose(result.front.values, exact_front(problem, objectives), atol=1e-5)
    assert result.front.vehicles is None


def test_a_limit_counts_before_serving_more():
    problem = mixed_problem(4, 12, allow_unserved=True)
    free = solve(problem, objectives="cost,makespan", steps=100)
    limit = free.front.values[:, 1].min() * 0.7
    held = solve(problem, objectives="cost,makespan", steps=100, at_most={"makespan": limit})
    check_front(problem, held)
    assert held.front.values[:, 1].max() <= limit
    assert np.count_nonzero(held.front.tours[0]) > 0


@pytest.mark.parametrize("algorithm", PAPERS_ALGORITHMS)
def test_the_papers_algorithms_refuse_optional_stops_by_name(algorithm):
    with pytest.raises(InputError, match=f"{algorithm} cannot handle mixed-1, which has optional stops; use molns"):
        solve(mixed_problem(1, allow_unserved=True), algorithm=algorithm, steps=1)


@pytest.mark.parametrize("algorithm", PAPERS_ALGORITHMS)
@pytest.mark.parametrize("operators", OPERATOR_SETS)
def test_the_papers_algorithms_improve_the_plans_of_mixed_fleets(algorithm, operators):
    improved = 0
    for seed in range(10):
        problem = mixed_problem(seed, 10, penalty=None, allow_unserved=False)
        problem = replace(problem, fleet=[replace(each, count=10) for each in problem.fleet])
        if all(any(evaluate_alone(problem, row)) for row in problem.customer_rows):
            result = search(problem, TRADE_OFFS[seed % 2], algorithm, 15, operators=operators)
            check_front(problem, result)
            improved += result.front.values[:, 0].min() < result.initial[:, 0].mean() - 1e-6
    assert improved >= 3


def evaluate_alone(problem, row):
    """For each type, whether it can serve one stop alone."""
    return (not any(faults_of(problem, timetable(problem, [row], vehicle))) for vehicle in problem.first_vehicles)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("objectives", [OBJECTIVE_SETS["D"], ("cost", "vehicles")])
def test_a_fleet_of_one_type_gets_the_front_of_its_plain_twin(algorithm, objectives):
    plain = load_problem("RC105", depart="latest")
    fleet = replace(plain, fleet=[VehicleType(name="van", count=plain.vehicles, capacity=plain.capacity)])
    one, other = (search(each, objectives, algorithm, 60).front for each in (plain, fleet))
    assert len(one) and np.array_equal(one.values, other.values) and np.array_equal(one.tours, other.tours)


@pytest.mark.parametrize("algorithm", ["molns", "nsga2"])
@pytest.mark.parametrize("limited", ["distance", "makespan"])
def test_under_a_limit_as_many_are_served_as_can_be(algorithm, limited):
    problem = random_problem(5, 5, vehicles=2, allow_unserved=True)
    plans = [evaluate(problem, plan).objectives for plan in every_plan(problem)]
    limit = 0.6 * min(each[limited] for each in plans if not each["unserved"])
    best = min((each["unserved"], each["distance"]) for each in plans if each[limited] <= limit)
    front = solve(problem, objectives="distance", algorithm=algorithm, at_most={limited: limit}, steps=130).front
    assert (evaluate(problem, front.routes(0)).objectives["unserved"], front.values.item()) == pytest.approx(best)
