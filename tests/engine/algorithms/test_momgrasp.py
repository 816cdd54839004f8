from collections import Counter
from functools import cache, partial

import pytest

from momgrasp.engine import evaluate
from momgrasp.engine.algorithms.momgrasp import OPTIMIZER, local_optimizer, rebuild, select_and_preserve
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.parameters import ACCEPTANCES
from momgrasp.engine.operators.construction import construct_grasp
from momgrasp.engine.operators.moves import new_operator_set
from momgrasp.engine.pareto.archive import new_archive
from momgrasp.engine.solution.records import fill, new_record
from momgrasp.scenarios import load_problem
from workbench import attempt, context_of, dominates, holding, routes_of, solve, values_of


def test_momgrasp_reaches_what_a_literal_implementation_does():
    for name, expected in [("C101", 12_600), ("R101", 3_900), ("RC202", 3_850)]:
        result = solve(load_problem(name), "momgrasp", steps=600)
        assert result.front.values[:, 0].min() < 1.1 * expected
        assert not any((start <= result.front.values).all(axis=1).any() for start in result.initial)


@pytest.mark.parametrize("fcr", [1.42, 1.66, 2.5])
def test_momgrasp_preserves_routes_and_rebuilds_only_the_others(fcr):
    problem = load_problem("C101")
    context = context_of(problem, OBJECTIVE_SETS["D"], 1, 0)
    assert construct_grasp(context.state, 1.0, 3, True) and context.offer()
    before = routes_of(context)
    select_and_preserve(context.state, context.archive, fcr)
    preserved = [route for route, flag in zip(before, context.search["preserved"], strict=False) if flag]
    assert len(preserved) == len(before) // fcr
    assert rebuild(context.state, 1.0, 3, True)
    after = routes_of(context)
    assert evaluate(problem, after).feasible
    assert all(route in after for route in preserved) and sorted(after) != sorted(before)


KEPT = {
    "dominating": lambda new, old, axis: dominates(new, old),
    "undominated": lambda new, old, axis: (new < old - 1e-6).any(),
    "operation": lambda new, old, axis: new[axis] < old[axis] - 1e-6,
    "descent": lambda new, old, axis: new[axis] < old[axis] - 1e-6,
}


@pytest.mark.parametrize("accept", KEPT)
def test_each_neighbour_is_kept_by_the_rule_and_may_be_offered(accept):
    problem, objectives, seen, axes = load_problem("RC202"), OBJECTIVE_SETS["D"], Counter(), set()
    routes, values = routes_of(holding(problem)), cache(partial(values_of, problem, objectives=objectives))
    for seed in range(300):
        context, twin = (holding(problem, routes, seed, objectives) for _ in range(2))
        optimizer, population = new_record(OPTIMIZER), new_archive(problem, 3, 4)
        fill(optimizer, accept=ACCEPTANCES.index(accept), axis=2, offers_neighbours=seed % 2)
        optimizer["operators"] = operators = new_operator_set(problem, "momgrasp")
        assert local_optimizer(context.state, population, optimizer, 1) == 0
        moved = attempt(twin.state, operators, 2 if accept == "descent" else -1)  # from the same random numbers
        old, new = (values(tuple(map(tuple, each))) for each in (routes, routes_of(twin)))
        kept = KEPT[accept](new, old, optimizer["axis"])
        assert routes_of(context) == (routes_of(twin) if kept else routes)
        assert population.points[: population.size[0]].ravel() == pytest.approx(new if moved and seed % 2 else [])
        seen[kept, dominates(new, old), (new < old - 1e-6).any()] += 1
        routes = routes_of(context)
        axes.add(optimizer["axis"])
    assert seen[True, True, True] and seen[False, False, False]
    assert bool(seen[True, False, True]) == (accept != "dominating")  # trades
    assert bool(seen[False, False, True]) == (accept != "undominated")
    assert axes == ({2} if accept == "descent" else {0, 1, 2})


def test_only_a_rule_that_trades_lets_the_front_grow_from_one_plan():
    for accept in KEPT:
        result = solve(load_problem("RC202"), "momgrasp", {"population": 1, "accept": accept}, steps=100)
        assert (len(result.front) == 1) == (accept == "dominating")


def test_both_phases_improve_their_plans():
    """With a population of one, the first step is lines 1 to 4, and all others are lines 5 to 11."""
    result = solve(load_problem("RC202"), "momgrasp", {"population": 1, "iterations": 1, "operations": 30}, steps=50)
    (start,), (first,), (last,) = result.initial, result.snapshots[0].values, result.front.values
    assert dominates(first, start) and dominates(last, first)


def test_adaptive_draws_favour_the_operators_that_succeed():
    context, left = holding(load_problem("RC202"), objectives=OBJECTIVE_SETS["D"]), 2000
    optimizer = new_record(OPTIMIZER)
    optimizer["operators"] = new_operator_set(context.problem, "mmoeasa", adaptive=True)
    while left:
        left = local_optimizer(context.state, context.archive, optimizer, left)
    gain, tries = (optimizer["operators"]["roulette"][name][:10] for name in ("gain", "cost"))
    assert tries[(gain / tries).argmax()] > 2 * tries[(gain / tries).argmin()]
