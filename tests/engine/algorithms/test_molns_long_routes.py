"""The parts of molns that long routes and prizes need: savings, the descent, and the trades of optional stops."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from momgrasp.engine import Problem, evaluate
from momgrasp.engine.algorithms.molns.local_search import descend
from momgrasp.engine.algorithms.molns.savings import FEWEST_CUSTOMERS, offer_plan_by_savings, suits_savings
from momgrasp.engine.algorithms.molns.score import PROBES
from momgrasp.engine.jit import entry_point
from momgrasp.engine.solution.building.geometry import geometry_of
from momgrasp.engine.solution.edit import clear
from momgrasp.engine.solution.giant_tour import copy_route, tour_of
from momgrasp.engine.solution.measuring import measure
from momgrasp.scenarios import load_problem
from workbench import annealer_on, context_of, members, routes_of, solve


def town(seed, customers, **fields):
    rng = np.random.default_rng(seed)
    demand = np.r_[0, rng.integers(1, 10, customers)]
    return Problem.from_coordinates(100 * rng.random((customers + 1, 2)), demand=demand, **fields)


def undirected(routes):
    return sorted(min(route, route[::-1]) for route in routes)


def clarke_and_wright(problem):
    """The textbook's parallel version."""
    legs = problem.distance
    routes = [[customer] for customer in problem.customer_rows]
    pairs = itertools.combinations(problem.customer_rows, 2)
    for one, other in sorted(pairs, key=lambda pair: legs[pair] - legs[0, pair[0]] - legs[0, pair[1]]):
        first, second = (next(route for route in routes if customer in route) for customer in (one, other))
        are_ends = one in (first[0], first[-1]) and other in (second[0], second[-1])
        if first is not second and are_ends and problem.demand[first + second].sum() <= problem.capacity:
            routes.remove(first)
            routes.remove(second)
            routes.append(
                (first if first[-1] == one else first[::-1]) + (second if second[0] == other else second[::-1])
            )
    return routes


@pytest.mark.parametrize("seed", range(5))
def test_savings_build_the_plan_of_clarke_and_wright(seed):
    problem = town(seed, 60, capacity=50)
    context = context_of(problem, ("distance",))
    offer_plan_by_savings(context)
    found = undirected(members(context)[0])
    expected = undirected(clarke_and_wright(problem))
    # A customer that is never joined is inserted where it is cheapest, and may so change one route.
    alone = sum(len(route) == 1 for route in expected)
    assert sum(route not in expected for route in found) <= alone < len(expected) / 2


@pytest.mark.parametrize("vehicles", [7, 8, 12])
def test_savings_keep_to_a_small_fleet(vehicles):
    problem = town(0, 60, capacity=60, vehicles=vehicles)
    context = context_of(problem, ("distance",))
    offer_plan_by_savings(context)
    assert evaluate(problem, members(context)[0]).feasible


def test_savings_are_for_fronts_and_large_problems_without_windows():
    small = town(0, 20, capacity=50)
    assert suits_savings(context_of(small, ("distance", "makespan")))
    assert suits_savings(context_of(replace(small, due=np.full(21, 900.0)), ("distance", "makespan")))
    assert not suits_savings(context_of(small, ("distance",)))
    assert not suits_savings(context_of(load_problem("R101"), ("distance", "makespan")))


def test_a_large_search_starts_from_savings():
    problem = town(0, FEWEST_CUSTOMERS, capacity=300)
    with_savings, without = (
        solve(problem, "molns", {"savings": savings}, ("distance",), steps=3).front.values.min()
        for savings in (True, False)
    )
    assert with_savings < 0.95 * without


@entry_point
def descend_from(state, burst, tour):
    """Replaces the one route of the committed plan, as a repair might, and descends from there."""
    clear(state)
    copy_route(state, tour, 0)
    measure(state)
    return descend(state, burst)


CIRCLE = Problem.from_coordinates([(np.cos(angle), np.sin(angle)) for angle in np.arange(13) * 2 * np.pi / 13])
ROUND = list(range(1, 13))


@pytest.mark.parametrize(
    "tangled",
    [
        [1, 2, 8, 7, 6, 5, 4, 3, 9, 10, 11, 12],
        [1, 2, 3, 6, 4, 5, 7, 8, 9, 10, 11, 12],
        [1, 2, 7, 8, 3, 4, 5, 6, 9, 10, 11, 12],
        [1, 4, 3, 2, 5, 6, 7, 11, 10, 9, 8, 12],
    ],
)
@pytest.mark.long
def test_a_descent_untangles_a_route(tangled):
    annealer = annealer_on(CIRCLE, ("distance",), [ROUND])
    list(annealer.burst(annealer.directions.along_weights(), 0, 0.0))
    assert descend_from(annealer.context.state, annealer._burst, tour_of(CIRCLE, [tangled]))
    assert undirected(routes_of(annealer.context)) == [ROUND]
    assert annealer.context.values()[0] == pytest.approx(26 * np.sin(np.pi / 13))


def test_descents_follow_repairs_unless_they_are_turned_off():
    def evaluations_for_each_move(descends):
        annealer = annealer_on(town(0, 100, capacity=200), ("distance",), None, exchanges=0, descend=descends)
        list(annealer.burst(annealer.directions.along_weights(), 2_000_000, 1.0))
        return annealer.context.evaluations / annealer.context.search["moves"]

    assert evaluations_for_each_move(False) < 1.01 and evaluations_for_each_move(True) > 1.1


@pytest.mark.parametrize(
    ("prizes", "capacity", "expected"),
    [([50, 50, 50], 3, {1, 2, 3}), ([50, 0.1, 0.1], 3, {1}), ([50, 20, 40], 2, {1, 3})],
    ids=["taken in", "left out", "replaced"],
)
def test_exchanges_alone_trade_optional_stops(prizes, capacity, expected):
    places = [(0, 0), (10, 0), (10, 4), (10, -4)]
    fields = {"demand": [0, 1, 1, 1], "capacity": capacity, "vehicles": 1, "penalty": [np.inf, *prizes]}
    annealer = annealer_on(Problem.from_coordinates(places, **fields), ("cost",), [[1, 2]])
    annealer._burst["exchanges"] = 1.0
    annealer._burst["probe_count"] = PROBES  # A short call keeps its sample, and so makes no ruin.
    context = annealer.context
    list(annealer.burst_of_moves(context.tour(0).copy(), np.ones(1), 100, 0.0, True, context.make_room))
    assert set(members(context)[0][0]) == expected


def test_near_customers_have_near_columns():
    geometry = geometry_of(town(0, 1000))
    apart = abs(geometry.columns[1:] - geometry.columns[geometry.neighbours[1:, 0]])
    assert np.median(apart) < 8
