"""Lets tests drive the kernels one move at a time, and gives them plain answers to compare with."""

import itertools

import numpy as np

from momgrasp.engine import OBJECTIVES, evaluate
from momgrasp.engine.chance import credit, spin
from momgrasp.engine.construction import construct_by_insertion
from momgrasp.engine.insertion import cheapest, list_positions
from momgrasp.engine.jit import entry
from momgrasp.engine.operators.choice import apply_operator
from momgrasp.engine.result import to_routes, to_tour
from momgrasp.engine.run import Run
from momgrasp.engine.solution import commit, measure, rollback
from momgrasp.engine.splice import EMPTY, cost_with, splice, totals_without
from momgrasp.engine.tours import load_tour, new_tours, store_tour

RULES = [
    {},
    {"max_delay": 25.0},
    {"depart": "latest"},
    {"depart": "latest", "max_delay": 25.0},
]


def plan_of(problem, routes=None, seed=0, objectives=OBJECTIVES):
    """A working plan that holds the given routes, or else a random feasible plan."""
    plan = Run(problem, objectives, seed, 0).plan
    if routes is None:
        assert construct_by_insertion(plan)
    else:
        tour, flat = new_tours(plan, 1)[0], to_tour(routes)
        tour[: len(flat)] = flat
        load_tour(plan, tour)
    return plan


def routes_of(plan):
    tour = new_tours(plan, 1)[0]
    store_tour(plan, tour)
    return to_routes(tour)


def values_of(problem, routes, objectives=OBJECTIVES):
    """The plain evaluator's values, or None if a rule is broken. Customers may be missing."""
    evaluation = evaluate(problem, routes)
    if any(not violation.endswith("not served") for violation in evaluation.violations):
        return None
    return np.array([evaluation.objectives[name] for name in objectives])


def insertions(routes, run, numbers):
    """Every plan made by putting some customers, in order, into one of the numbered routes."""
    for number in numbers:
        for place in range(len(routes[number]) + 1):
            yield [[*r[:place], *run, *r[place:]] if index == number else r for index, r in enumerate(routes)]


def same_plan(one, other):
    return sorted(filter(None, one)) == sorted(filter(None, other))


def non_dominated(points):
    points = np.unique(np.round(points, 6), axis=0)
    return np.array([point for point in points if (points <= point).all(axis=1).sum() == 1])


def exact_front(problem, objectives):
    """The Pareto front, from every partition of the customers into feasible routes."""
    customers = frozenset(range(1, problem.customers + 1))
    orders = (order for size in customers for order in itertools.permutations(sorted(customers), size))
    feasible = [order for order in orders if values_of(problem, [order]) is not None]

    def plans(left, vehicles):
        if not left:
            yield []
        elif vehicles:
            for route in feasible:
                if min(left) in route and left.issuperset(route):
                    yield from ([route, *rest] for rest in plans(left.difference(route), vehicles - 1))

    return non_dominated([values_of(problem, plan, objectives) for plan in plans(customers, problem.vehicles)])


def check_front(problem, result):
    """Every plan is feasible and has the values claimed, and none covers another."""
    assert len(result.front)
    for index, values in enumerate(result.front.values):
        evaluation = evaluate(problem, result.front.routes(index))
        assert evaluation.violations == ()
        np.testing.assert_allclose(values, [evaluation.objectives[name] for name in result.objectives], atol=1e-6)
        assert (result.front.values <= values).all(axis=1).sum() == 1


@entry
def position_cost(plan, customer):
    return cheapest(plan, customer, list_positions(plan, customer), 0.0)


@entry
def splice_cost(plan, before, first, count, after, other_before, other_after):
    one = splice(plan, before, first, count, after)
    two = splice(plan, other_before, 0, 0, other_after) if other_before else EMPTY
    others = totals_without(plan, plan.visits[before].route, plan.visits[other_before].route if other_before else -1)
    return cost_with(plan, others, one, two) if one.feasible and two.feasible else np.inf


@entry
def attempt(plan, operators, operator, axis):
    moved = apply_operator(plan, operators, operator, axis)
    if moved:
        commit(plan)
    else:
        rollback(plan)
        measure(plan)
    return moved


@entry
def draws_of_the_paying_arm(plan, wheel, paying):
    count = 0
    for _ in range(50_000):
        arm = spin(plan, wheel)
        credit(wheel, arm, 0.1 if arm == paying else 0.0, 1.0)
        count += arm == paying
    return count
