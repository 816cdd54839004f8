from collections import Counter
from functools import cache, partial

import pytest

from momgrasp.engine import evaluate
from momgrasp.engine.algorithms.momgrasp import OPTIMIZER, local_optimizer, rebuild, select_and_preserve
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.parameters import ACCEPTANCES
from momgrasp.engine.operators.construction import construct_grasp
from momgrasp.engine.operators.sets import MOMGRASP, SET_SIZES
from momgrasp.engine.pareto.archive import new_archive
from momgrasp.engine.solution.state import new_record
from momgrasp.scenarios import load_problem
from workbench import context_of, dominates, random_neighbour, routes_of, solve, state_of, values_of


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
    before = routes_of(context.state)
    select_and_preserve(context.state, context.archive, fcr)
    preserved = [route for route, flag in zip(before, context.state.preserved, strict=False) if flag]
    assert len(preserved) == len(before) // fcr
    assert rebuild(context.state, 1.0, 3, True)
    after = routes_of(context.state)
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
    routes, values = routes_of(state_of(problem)), cache(partial(values_of, problem, objectives=objectives))
    for seed in range(300):
        state, twin = (state_of(problem, routes, seed, objectives) for _ in range(2))
        optimizer, population = new_record(OPTIMIZER), new_archive(state, 4)
        optimizer.accept, optimizer.axis, optimizer.offers_neighbours = ACCEPTANCES.index(accept), 2, seed % 2
        assert local_optimizer(state, population, optimizer, 1) == 0
        moved = random_neighbour(twin, MOMGRASP, 2 if accept == "descent" else -1)  # from the same random numbers
        old, new = (values(tuple(map(tuple, each))) for each in (routes, routes_of(twin)))
        kept = KEPT[accept](new, old, optimizer.axis)
        assert routes_of(state) == (routes_of(twin) if kept else routes)
        assert population.points[: population.size[0]].ravel() == pytest.approx(new if moved and seed % 2 else [])
        seen[kept, dominates(new, old), (new < old - 1e-6).any()] += 1
        routes = routes_of(state)
        axes.add(optimizer.axis)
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
    optimizer = new_record(OPTIMIZER)
    optimizer.adaptive, optimizer.roulette["choices"] = True, SET_SIZES[MOMGRASP]
    state, left = state_of(load_problem("RC202"), objectives=OBJECTIVE_SETS["D"]), 2000
    while left:
        left = local_optimizer(state, new_archive(state, 4), optimizer, left)
    gain, tries = optimizer.roulette["gain"][:3], optimizer.roulette["cost"][:3]
    assert tries.argmax() == (gain / tries).argmax() and tries.max() > 1.5 * tries.min()
