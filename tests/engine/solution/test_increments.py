"""What the kernels work out in O(1) equals a plain evaluation, on matrices with no symmetry or triangle inequality."""

import itertools

import numpy as np
import pytest

from momgrasp.engine.model.objectives import FIRST_NINE
from support import random_problem
from workbench import RULES, insertions, position_cost, routes_of, splice_cost, state_of, values_of

SUMS = np.isin(FIRST_NINE, ["total_time", "waiting", "vehicles", "distance", "delay"])
WEIGHTS = [*np.eye(9), np.linspace(0.2, 1, 9)]


def nodes(state, routes, number):
    return [state.rows + 2 * number, *routes[number], state.rows + 2 * number + 1]


@pytest.mark.parametrize("rules", RULES)
def test_the_best_position_in_each_route_and_its_cost(rules):
    compared = 0
    for seed in range(25):
        problem = random_problem(seed, **rules)
        customer = 1 + seed % 12
        routes = [kept for route in routes_of(state_of(problem)) if (kept := [c for c in route if c != customer])]
        if (before := values_of(problem, routes)) is None:
            continue
        state = state_of(problem, routes)
        for number in range(len(routes) + 1):
            plain = [values_of(problem, each) for each in insertions([*routes, []], [customer], [number])]
            for weights in WEIGHTS:
                state.weights[:9], state.targets[0], state.target_count = weights, number, 1
                position, cost = position_cost(state, customer)
                costs = [np.inf if values is None else weights @ (values - SUMS * before) for values in plain]
                assert (position == 0) == (min(costs) == np.inf)
                if position:
                    assert cost == pytest.approx(min(costs), abs=1e-6)
                    assert cost == pytest.approx(costs[nodes(state, [*routes, []], number).index(position)], abs=1e-6)
                    compared += 1
    assert compared > 300


@pytest.mark.parametrize("rules", RULES)
def test_every_exchange_of_tails(rules):
    feasible = 0
    for seed in range(6):
        problem = random_problem(seed, **rules)
        one, two, *rest = routes = routes_of(state_of(problem))
        state = state_of(problem, routes)
        a, b = nodes(state, routes, 0), nodes(state, routes, 1)
        for i, j in itertools.product(range(len(one) + 1), range(len(two) + 1)):
            plain = values_of(problem, [one[:i] + two[j:], two[:j] + one[i:], *rest])
            feasible += plain is not None
            for weights in WEIGHTS:
                state.weights[:9] = weights
                expected = np.inf if plain is None else weights @ plain
                assert splice_cost(state, a[i], 0, 0, b[j + 1], b[j], a[i + 1]) == pytest.approx(expected, abs=1e-6)
    assert feasible > 15


@pytest.mark.parametrize("rules", RULES)
def test_every_insertion_of_a_run(rules):
    feasible = 0
    for seed in range(25):
        problem = random_problem(seed, capacity=60, due=np.r_[900, np.linspace(200, 500, 12)], **rules)
        routes = routes_of(state_of(problem))
        run = routes[0][: 1 + seed % 3]
        routes = [kept for route in routes if (kept := [c for c in route if c not in run])]
        if values_of(problem, routes) is None:
            continue
        state = state_of(problem, routes)
        for customer, following in itertools.pairwise(run):
            state.visits[customer]["next"] = following
        for number in range(len(routes)):
            places = itertools.pairwise(nodes(state, routes, number))
            for (before, after), each in zip(places, insertions(routes, run, [number]), strict=True):
                plain = values_of(problem, each)
                feasible += plain is not None
                for weights in WEIGHTS:
                    state.weights[:9] = weights
                    expected = np.inf if plain is None else weights @ plain
                    assert splice_cost(state, before, run[0], len(run), after, 0, 0) == pytest.approx(
                        expected, abs=1e-6
                    )
    assert feasible > 20
