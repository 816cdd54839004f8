"""Lets tests drive the kernels one move at a time, and gives them plain answers to compare with."""

import itertools

import numpy as np

from momgrasp.engine import Problem, evaluate
from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.jit import entry_point
from momgrasp.engine.model.objectives import FIRST_NINE, OBJECTIVE_SETS, resolve_objectives
from momgrasp.engine.model.result import Budget, to_routes, to_tour
from momgrasp.engine.operators.construction import construct_by_insertion
from momgrasp.engine.operators.roulette import credit, spin
from momgrasp.engine.operators.sets import apply_operator, random_operator
from momgrasp.engine.search.driver import run_search
from momgrasp.engine.solution.edit import commit, rollback
from momgrasp.engine.solution.giant_tour import load_tour, new_tours, store_tour
from momgrasp.engine.solution.goals import Goals
from momgrasp.engine.solution.insertion import cheapest, list_positions
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.moves import EMPTY, cost_with, splice, totals_without
from momgrasp.engine.solution.rng import random_below

RULES = [
    {},
    {"max_delay": 25.0},
    {"depart": "latest"},
    {"depart": "latest", "max_delay": 25.0},
]


def context_of(problem, objectives, seed=0, front_size=0):
    return Context(problem, Goals(problem, resolve_objectives(objectives), {}), seed, front_size)


def state_of(problem, routes=None, seed=0, objectives=FIRST_NINE):
    """A state that holds the given routes, or else a random feasible plan."""
    state = context_of(problem, objectives, seed).state
    if routes is None:
        assert construct_by_insertion(state, False)
    else:
        tour, flat = new_tours(state, 1)[0], to_tour(routes)
        tour[: len(flat)] = flat
        load_tour(state, tour)
    return state


def routes_of(state):
    tour = new_tours(state, 1)[0]
    store_tour(state, tour)
    return to_routes(tour)


def values_of(problem, routes, objectives=FIRST_NINE):
    """The plain evaluator's values, or None if a rule is broken. Customers may be missing."""
    evaluation = evaluate(problem, routes, objectives)
    if any(not violation.endswith("not served") for violation in evaluation.violations):
        return None
    return np.array([evaluation.objectives[getattr(each, "__name__", each)] for each in objectives])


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


def feasible_plans(problem):
    """Every partition of the customers into feasible routes."""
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

    return plans(customers, problem.vehicles)


def exact_front(problem, objectives):
    return non_dominated([values_of(problem, plan, objectives) for plan in feasible_plans(problem)])


def assert_reaches(exact, values_after, most):
    """Some budget up to `most` steps must give the exact front. Most need few, so those are tried first."""
    for steps in (most // 64 + 1, most // 16, most // 4, most):
        if (found := values_after(steps)).shape == exact.shape and np.allclose(found, exact, rtol=0, atol=1e-5):
            return
    np.testing.assert_allclose(found, exact, rtol=0, atol=1e-5)


def check_front(problem, result, functions=()):
    """Every plan is feasible and has the values claimed, and none covers another."""
    assert len(result.front)
    for index, values in enumerate(result.front.values):
        evaluation = evaluate(problem, result.front.routes(index), functions)
        assert evaluation.violations == ()
        np.testing.assert_allclose(values, [evaluation.objectives[name] for name in result.objectives], atol=1e-6)
        assert (result.front.values <= values).all(axis=1).sum() == 1


@entry_point
def position_cost(state, customer):
    return cheapest(state, customer, list_positions(state, customer), 0.0)


@entry_point
def splice_cost(state, before, first, count, after, other_before, other_after):
    one = splice(state, before, first, count, after)
    two = splice(state, other_before, 0, 0, other_after) if other_before else EMPTY
    others = totals_without(state, state.visits[before].route, state.visits[other_before].route if other_before else -1)
    return cost_with(state, others, one, two) if one.feasible and two.feasible else np.inf


@entry_point
def attempt(state, operators, operator, axis):
    moved = apply_operator(state, operators, operator, axis)
    if moved:
        commit(state)
    else:
        rollback(state)
        measure(state)
    return moved


@entry_point
def draws_of_the_paying_operator(state, roulette, paying):
    count = 0
    for _ in range(50_000):
        operator = spin(state, roulette)
        credit(roulette, operator, 0.1 if operator == paying else 0.0, 1.0)
        count += operator == paying
    return count


@entry_point
def random_neighbour(state, operators, axis):
    """Draws an operator and, for an axis of -1, an objective. Keeps whatever comes of them."""
    operator = random_operator(state, operators)
    return attempt(state, operators, operator, random_below(state, state.width) if axis < 0 else axis)


def compile_kernels():
    """Calls each of those that hold much of the engine."""
    state = state_of(Problem.from_coordinates([(0, 0), (1, 0), (0, 1)]), [[1]])
    position_cost(state, 2)
    splice_cost(state, 1, 0, 0, state.rows + 1, 0, 0)
    attempt(state, 0, 0, 0)
    random_neighbour(state, 0, -1)


def solve(problem, algorithm, parameters=None, objectives=OBJECTIVE_SETS["D"], seed=1, steps=30, **options):
    budget = Budget(steps=steps)
    return run_search(problem, objectives, algorithm, parameters or {}, seed=seed, budget=budget, **options)


def dominates(one, other):
    return bool((one < other + 1e-6).all() and (one < other - 1e-6).any())
