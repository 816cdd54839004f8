"""Constraints, data and ways to combine of a user's own, against the plain evaluator and brute force."""

import math
import pickle
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from fleets import rounds_problem
from momgrasp.engine import InputError, Problem, constraint, evaluate, objective
from momgrasp.engine.functions.of_routes import compile_objective
from momgrasp.engine.model.objectives import resolve_objectives
from momgrasp.engine.model.own_code.own_operators import OPERATOR_SETS
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.engine.search.faults import try_functions
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import assert_reaches, check_front, feasible_plans, non_dominated, solve


@constraint
def light_enough(route, data):
    return max(0.0, data.bulk[route.rows].sum() - data.room)


@constraint
def worth_the_trip(route):
    """No part of a route need keep this, so it cannot be checked stop by stop."""
    return 4 - len(route.rows)


def with_rules(seed, customers, **fields):
    bulk = np.r_[0, np.random.default_rng(seed).integers(1, 6, customers)]
    rules = {"constraints": [light_enough, worth_the_trip], "data": {"bulk": bulk, "room": 10.5}}
    return random_problem(seed, customers, due=np.full(customers + 1, 900), **rules | fields)


def values_after(problem, objectives, algorithm, steps):
    result = solve(problem, algorithm, objectives=objectives, steps=steps, front_size=0)
    if len(result.front):
        check_front(problem, result, [each for each in objectives if callable(each)])
    return result.front.values


def exact_front(problem, objectives, is_allowed):
    names = [getattr(each, "__name__", each) for each in objectives]
    free = replace(problem, constraints=(), at_most={})
    scores = (evaluate(free, plan, objectives).objectives for plan in feasible_plans(free) if is_allowed(plan))
    return non_dominated([[each[name] for name in names] for each in scores])


@pytest.mark.parametrize("seed", range(3))
def test_fronts_under_constraints_are_exact(seed):
    problem = with_rules(seed, 6)
    objectives = ("distance", "makespan")

    def is_allowed(plan):
        return all(len(route) >= 2 and problem.data["bulk"][list(route)].sum() <= 10 for route in plan)

    exact = exact_front(problem, objectives, is_allowed)
    assert not np.array_equal(exact, exact_front(problem, objectives, bool))
    assert_reaches(exact, partial(values_after, problem, objectives, "molns"), 800)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_algorithm_keeps_to_constraints(algorithm):
    problem = with_rules(1, 14)
    assert len(values_after(problem, ("distance", "waiting"), algorithm, 100))
    free = solve(replace(problem, constraints=()), algorithm, objectives=("distance", "waiting"), steps=100).front
    assert not all(evaluate(problem, free.routes(plan)).feasible for plan in range(len(free)))


def test_a_solution_never_breaks_a_constraint():
    problem = with_rules(2, 14)
    seen = set()

    def walk(search):
        while not (solution := search.solution()):
            yield
        while not (routes := search.construct()):
            yield
        mate = search.solution(routes)
        while True:
            moves = [partial(type(solution).mutate, operators=name) for name in OPERATOR_SETS]
            moves += [
                lambda each: each.ruin_and_recreate([1], 5, math.inf),
                lambda each: each.local_search([1], 5),
                lambda each: each.remove_route(1),
                lambda each: each.reinsert(search.rng.choice(problem.customer_rows, 4), [1]),
                mate.crossover,
            ]
            for move in moves:
                solution = move(solution)
                assert (evaluate(problem, solution.routes()).violations, solution.excess) == ((), 0)
                seen.add(str(solution.routes()))
            yield

    solve(problem, walk, objectives=["distance"], steps=40)
    assert len(seen) > 10
    with pytest.raises(InputError, match="infeasible plan: route 1 breaks the constraint worth_the_trip, by 1"):
        solve(problem, lambda search: search.values([[row] for row in problem.customer_rows]))


def test_a_constraint_that_no_plan_keeps_leaves_the_nearest():
    problem = with_rules(0, 5, data={"bulk": np.r_[0, 9, 1, 1, 1, 1], "room": 8})
    result = solve(problem, "molns")
    assert not len(result.front)
    assert any("breaks the constraint" in each for each in evaluate(problem, result.nearest).violations)


def test_a_problem_s_own_limits_hold_in_a_search_and_in_evaluate():
    problem = random_problem(3, 6, at_most={"vehicles": 2, "waiting": 150})
    objectives = ("distance", "makespan")

    def is_allowed(plan):
        return len(plan) <= 2 and evaluate(replace(problem, at_most={}), plan).objectives["waiting"] <= 150

    assert_reaches(
        exact_front(problem, objectives, is_allowed), partial(values_after, problem, objectives, "molns"), 400
    )
    assert "vehicles is 6, over the limit of 2" in evaluate(problem, [[row] for row in range(1, 7)]).violations


def median(amounts):
    return amounts[len(amounts) // 2]


@objective(combine=median)
def middle_length(route):
    return route.leg.sum()


@pytest.mark.parametrize("second", ["time_gini", "time_mad", middle_length])
def test_fronts_are_exact_where_a_function_combines_the_routes(second):
    problem = random_problem(4, 5)
    objectives = ("distance", second)
    assert_reaches(exact_front(problem, objectives, bool), partial(values_after, problem, objectives, "molns"), 800)


def test_gini_and_the_mean_deviation_worked_by_hand():
    problem = Problem.from_coordinates([(0, 0), (1, 0), (2, 0), (3, 0), (10, 0)])
    values = evaluate(problem, [[1], [2], [3], [4]]).objectives  # The routes take 2, 4, 6 and 20.
    assert (values["time_gini"], values["time_mad"]) == pytest.approx((56 / (4 * 32), 6))


def every_kind(route, data):
    here = route.rows[1]
    return data.cube[here, 1, 2] + data.count * data.flags[here] + data.index[here, 0] + data.small[here] + data.rate


def test_data_arrive_whole_in_any_shape_and_type_after_one_compile():
    (function,) = resolve_objectives([every_kind])
    addresses = set()
    for seed, customers in ((0, 4), (1, 7)):
        rng = np.random.default_rng(seed)
        problem = rounds_problem(seed, customers, allow_unserved=True)
        rows = len(problem.demand)
        data = {
            "cube": rng.random((3, 2, rows)).astype(np.float32).T,
            "count": 3 + seed,
            "flags": rng.random(rows) < 0.5,
            "index": rng.integers(0, 9, (rows, 2)).tolist(),
            "small": np.arange(rows, dtype=">u2"),
            "rate": 0.25,
            "unread": [1, 2],
        }
        problem = replace(problem, data=data)
        result = solve(problem, "molns", objectives=[function, "unserved"], steps=5)
        check_front(problem, result, [every_kind])
        assert result.front.values[:, 0].max() > 0
        addresses.add(compile_objective(function, problem).measure)
    assert len(addresses) == 1


def test_only_what_is_read_decides_a_digest():
    problem = with_rules(0, 4, constraints=[UserCode("def f(route): return 0", "f")])
    changed = replace(problem, data=problem.data | {"room": 11.5})
    assert problem.digest == changed.digest != replace(problem, constraints=()).digest
    assert problem.with_data_for({"bulk"}).digest == changed.with_data_for({"bulk"}).digest != problem.digest
    assert problem.with_data_for({"room"}).digest != changed.with_data_for({"room"}).digest
    assert list(problem.with_data_for({"room", "rows"}).data) == ["room"]
    assert evaluate(problem, [[1, 2, 3, 4]]) == evaluate(pickle.loads(pickle.dumps(problem)), [[1, 2, 3, 4]])


def test_code_that_is_not_trusted_is_not_run():
    problem = random_problem(0, 2, constraints=[UserCode("raise SystemExit", "f")], code_is_trusted=False)
    with pytest.raises(InputError, match="checked by f, which is code stored in the archive"):
        evaluate(problem, [[1], [2]])
    assert evaluate(problem.without_code(), [[1], [2]]).feasible


def is_short(route):
    return route.leg.sum() < 100


def misspelt(route, data):
    return data.rooom


def takes_too_much(route, data, more):
    return 0


@objective(combine=lambda amounts: amounts[3])
def fourth(route):
    return 1.0


@pytest.mark.parametrize(
    ("constraints", "objectives", "cause"),
    [
        ([is_short], [], "the constraint is_short gave (True|False) on .*; that could mean either"),
        ([misspelt], [], "misspelt reads data that random-0 lacks: unknown name 'rooom'; did you mean 'room'"),
        ([takes_too_much], [], "takes_too_much must take a route, and may take the data too"),
        ([middle_length], [], "middle_length is marked as an objective"),
        ([], [light_enough], "light_enough is marked as a constraint"),
        ([], [fourth], "the function that combines fourth raised IndexError"),
    ],
)
def test_a_wrong_function_is_named_before_the_search(constraints, objectives, cause):
    with pytest.raises(InputError, match=cause):
        try_functions([with_rules(0, 4, constraints=constraints)], resolve_objectives(objectives))


@objective(combine=lambda amounts: amounts[0] / (20 - min(20, len(amounts))))
def fails_on_many(route):
    return 1.0


def test_a_way_to_combine_that_fails_in_a_search_is_named():
    with pytest.raises(InputError, match="the function that combines fails_on_many gave inf"):
        solve(load_problem("R101"), "molns", objectives=[fails_on_many, "waiting"], steps=50)


@pytest.mark.parametrize("data", [{"a b": 1}, {"names": ["Ana"]}, {"ragged": [[1], [1, 2]]}, [1]])
def test_wrong_data_are_refused(data):
    with pytest.raises(InputError, match="data"):
        random_problem(0, 2, data=data)
