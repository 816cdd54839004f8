"""Every exchange and reversal of strings, against the plain evaluator."""

import itertools

import numpy as np
import pytest

from momgrasp.engine import evaluate
from momgrasp.engine.jit import entry_point
from momgrasp.engine.solution.costs import add_objective, reset_costs
from momgrasp.engine.solution.edit import keeps_rules
from momgrasp.engine.solution.giant_tour import load_tour, tour_of
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.moves.strings import (
    String,
    exchange_between_routes,
    exchange_within_route,
    reverse_string,
)
from support import random_problem
from workbench import RULES, holding, routes_of, same_plan, solve

BETWEEN, WITHIN, REVERSE = range(3)
OBJECTIVES = ("distance", "total_time", "makespan", "delay")
MARGIN = 1e-5


@entry_point
def move(state, kind, one, other, threshold):
    reset_costs(state, 0.0)
    for number in range(state.goals.count):
        add_objective(state, number, 1.0)
    first = String(one[0], one[1], one[2] != 0)
    second = String(other[0], other[1], other[2] != 0)
    if kind == BETWEEN:
        is_made = exchange_between_routes(state, first, second, threshold)
    elif kind == WITHIN:
        is_made = exchange_within_route(state, first, second, threshold)
    else:
        is_made = reverse_string(state, first, threshold)
    measure(state)
    return is_made and keeps_rules(state)


def strings_of(routes):
    """Each is a route's number, a slice of it, and whether that is reversed."""
    for number, route in enumerate(routes):
        for start, end in itertools.combinations_with_replacement(range(len(route) + 1) if route else (), 2):
            for is_reversed in (False, True)[: 1 + (end - start > 1)]:
                yield number, start, end, is_reversed


def moves_of(routes):
    """Each move's kind, its two strings, and the routes that it gives."""

    def customers(string):
        number, start, end, is_reversed = string
        return routes[number][start:end][:: -1 if is_reversed else 1]

    for one, other in itertools.product(strings_of(routes), repeat=2):
        changed = [list(route) for route in routes]
        changed[other[0]][other[1] : other[2]] = customers(one)
        if one == other:
            if one[3]:
                yield REVERSE, one, other, changed
        elif one[0] < other[0] or (one[0] == other[0] and one[2] < other[1]):
            changed[one[0]][one[1] : one[2]] = customers(other)
            yield (WITHIN if one[0] == other[0] else BETWEEN), one, other, changed


def nodes_of(context, routes, string):
    number, start, end, is_reversed = string
    visits = context.plan["visits"]
    nodes = [visits["prev"][routes[number][0]], *routes[number], visits["next"][routes[number][-1]]]
    return np.array([nodes[start], nodes[end + 1], is_reversed], np.int64)


def cost_of(problem, routes):
    result = evaluate(problem, routes, objectives=OBJECTIVES)
    return sum(result.objectives[name] for name in OBJECTIVES) if result.feasible else np.inf


def check_all_moves(problem):
    """Counts the moves of each kind that were feasible."""
    routes = solve(problem, "molns", objectives=OBJECTIVES, steps=1).front.routes(0)
    context = holding(problem, routes, objectives=OBJECTIVES)
    tour = tour_of(problem, routes)
    before = cost_of(problem, routes)
    feasible = np.zeros(3, int)
    for kind, one, other, changed in moves_of(routes):
        change = cost_of(problem, changed) - before
        if abs(change) < MARGIN:
            continue
        load_tour(context.state, tour)
        strings = nodes_of(context, routes, one), nodes_of(context, routes, other)
        assert not move(context.state, kind, *strings, min(change, 1e9) - MARGIN)
        assert same_plan(routes_of(context), routes)
        if change < np.inf:
            assert move(context.state, kind, *strings, change + MARGIN)
            assert same_plan(routes_of(context), changed)
            assert context.values().sum() == pytest.approx(before + change)
            feasible[kind] += 1
    return feasible


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.long
def test_a_move_is_made_just_if_it_is_feasible_and_costs_less_than_the_threshold(rules):
    wide = {"due": np.r_[600, np.linspace(210, 500, 9)], "capacity": 25}
    feasible = sum(
        check_all_moves(random_problem(seed, 9, **rules, **fields)) for seed in range(2) for fields in ({}, wide)
    )
    assert feasible.min() > 0
