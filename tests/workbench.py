"""Lets tests drive the kernels one move at a time, and gives them plain answers to compare with."""

import itertools
from functools import cache

import numpy as np

from momgrasp.engine import OBJECTIVES, Problem, evaluate
from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.jit import entry_point
from momgrasp.engine.model.objectives import FIRST_NINE, OBJECTIVE_SETS, resolve_objectives
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.model.result import Budget
from momgrasp.engine.operators.construction import construct_by_insertion
from momgrasp.engine.operators.moves import new_operator_set, try_move
from momgrasp.engine.operators.reinsertion import NEVER_OPEN, OWN_ROUTE, reset_repair
from momgrasp.engine.operators.roulette import credit, set_up_roulette, spin
from momgrasp.engine.operators.table import number_of
from momgrasp.engine.search.driver import run_search
from momgrasp.engine.solution import giant_tour
from momgrasp.engine.solution.building.goals import Goals
from momgrasp.engine.solution.costs import add_objective, reset_costs
from momgrasp.engine.solution.edit import commit, rollback
from momgrasp.engine.solution.giant_tour import load_tour, new_tours, store_tour, tour_of
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.moves.insertion import cheapest_position
from momgrasp.engine.solution.moves.pricing import NO_SPLICE, move_cost, splice, with_tail
from momgrasp.engine.solution.moves.screening import screen_routes, screen_vacant
from momgrasp.engine.solution.records import NO_ROUTE
from momgrasp.engine.solution.rng import random_below

RULES = [
    {},
    {"max_delay": 25.0},
    {"depart": "latest"},
    {"depart": "latest", "max_delay": 25.0},
]

_resolved_once = cache(resolve_objectives)  # A function is compiled anew each time that it is resolved.


def context_of(problem, objectives, seed=0, front_size=0, limits=None):
    limits = dict(zip(resolve_objectives(limits), limits.values(), strict=True)) if limits else {}
    return Context(problem, Goals(problem, _resolved_once(tuple(objectives)), limits), seed, front_size)


def holding(problem, routes=None, seed=0, objectives=FIRST_NINE, limits=None):
    """A context whose working plan is the given routes, or else a random feasible plan."""
    context = context_of(problem, objectives, seed, limits=limits)
    if routes is None:
        assert construct_by_insertion(context.state, False)
    else:
        load_tour(context.state, tour_of(problem, routes))
    return context


def annealer_on(problem, objectives, routes=None, limits=None, **parameters):
    """An annealer whose front is one plan: the given routes, or else a random construction."""
    context = holding(problem, routes, objectives=objectives, limits=limits)
    context.offer()
    return Annealer(context, Molns(**parameters))


def working_tour(context):
    tour = new_tours(context.problem, 1)[0]
    store_tour(context.state, tour)
    return tour


def routes_of(context):
    """The working plan."""
    return giant_tour.routes_of(context.problem, working_tour(context))


def members(context):
    """The plans of the archive."""
    return [giant_tour.routes_of(context.problem, tour) for tour in context.tours]


def only(problem, operator, operator_set):
    """An operator set that draws one operator, by its name."""
    operators = new_operator_set(problem, operator_set)
    set_up_roulette(operators["roulette"], [number_of(operator)], adaptive=False)
    return operators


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


def check_front(problem, result, functions=(), at_most=None):
    """Every plan is feasible and has the values claimed, and none covers another."""
    assert len(result.front)
    objectives = dict.fromkeys([*functions, *(name for name in result.objectives if name in OBJECTIVES)])
    for index, values in enumerate(result.front.values):
        evaluation = evaluate(problem, result.front.routes(index), objectives, at_most)
        assert evaluation.violations == ()
        np.testing.assert_allclose(values, [evaluation.objectives[name] for name in result.objectives], atol=1e-6)
        assert (result.front.values <= values).all(axis=1).sum() == 1


@entry_point
def weigh(state, weights):
    """Makes each objective count by its weight, and the limits not at all."""
    reset_costs(state, 0.0)
    for number in range(len(weights)):
        add_objective(state, number, weights[number])


@entry_point
def priced(state, customer, route, before, first, count, after, other_before, other_after):
    """Given a customer, its best position in a route (or on an unused vehicle, for -1), and what that costs.

    Otherwise it is the cost of a splice, or with `other_before` that of exchanging two tails. All are one kernel, since
    each would take seconds to compile.
    """
    if customer:
        reset_repair(state, OWN_ROUTE, route, NEVER_OPEN)
        if route < 0:
            listed = screen_vacant(state, customer, 0)
        else:
            listed = screen_routes(state, customer, route, route + 1, NO_ROUTE)
        return cheapest_position(state, customer, listed, 0)
    if other_before:
        return 0, move_cost(state, with_tail(state, before, after), with_tail(state, other_before, other_after), np.inf)
    return 0, move_cost(state, splice(state, before, first, count, after), NO_SPLICE, np.inf)


@entry_point
def attempt(state, operators, axis):
    """Tries a move, for a random objective if the axis is -1, and keeps whatever feasible plan comes of it."""
    moved = try_move(state, operators, random_below(state, state.goals.width) if axis < 0 else axis)
    if moved:
        commit(state)
    else:
        rollback(state)
        measure(state)
    return moved


@entry_point
def draws_of_the_paying_choice(state, roulette, paying):
    count = 0
    for _ in range(50_000):
        choice = spin(state, roulette)
        credit(roulette, 0.1 if choice == paying else 0.0, 1.0)
        count += choice == paying
    return count


def compile_kernels():
    """Calls each of those that hold much of the engine."""
    context = holding(Problem.from_coordinates([(0, 0), (1, 0), (0, 1)]), [[1]])
    weigh(context.state, np.ones(1))
    priced(context.state, 2, 0, 0, 0, 0, 0, 0, 0)
    attempt(context.state, new_operator_set(context.problem, "momgrasp"), 0)


def solve(problem, algorithm, parameters=None, objectives=OBJECTIVE_SETS["D"], seed=1, steps=30, **options):
    budget = Budget(steps=steps)
    return run_search(problem, objectives, algorithm, parameters or {}, seed=seed, budget=budget, **options)


def dominates(one, other):
    return bool((one < other + 1e-6).all() and (one < other - 1e-6).any())


def check_solution(problem, search, solution, objectives):
    """A solution is feasible, and has the values that the plain evaluator and the search give its routes."""
    scored = evaluate(problem, solution.routes(), objectives)
    assert scored.violations == ()
    np.testing.assert_allclose(solution.values, list(scored.objectives.values()), atol=1e-6)
    np.testing.assert_array_equal(search.values(solution.routes()), solution.values)
