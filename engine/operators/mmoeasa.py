"""MMOEASA's ten operators. A random choice is made among the feasible ones."""

import math

from momgrasp.engine.jit import kernel
from momgrasp.engine.operators.reinsertion import (
    ANY_FEASIBLE,
    CHEAPEST,
    NEVER_OPEN,
    OTHER_ROUTES,
    OWN_ROUTE,
    reset_repair,
)
from momgrasp.engine.operators.vehicle_types import random_type
from momgrasp.engine.solution.counters import return_evaluation
from momgrasp.engine.solution.edit import clear_route, exchange_tails, insert_after, insert_segment, remove, spare_route
from momgrasp.engine.solution.moves.pricing import candidate_cost, splice
from momgrasp.engine.solution.moves.screening import fits_between
from momgrasp.engine.solution.records import State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import head, is_free, spend
from momgrasp.engine.solution.select import node_at

RANDOM_PARTNER, BEST_PARTNER, SIMILAR_PARTNER = range(3)


@kernel
def random_move_within(state: State, seed: int) -> bool:
    """A customer goes to a random position in its own route."""
    return _move(state, seed, OWN_ROUTE, ANY_FEASIBLE)


@kernel
def best_move_within(state: State, seed: int) -> bool:
    """A customer goes to its best position in its own route."""
    return _move(state, seed, OWN_ROUTE, CHEAPEST)


@kernel
def random_move_between(state: State, seed: int) -> bool:
    """A customer goes to a random position in another route."""
    return _move(state, seed, OTHER_ROUTES, ANY_FEASIBLE)


@kernel
def best_move_between(state: State, seed: int) -> bool:
    """A customer goes to its best position in another route."""
    return _move(state, seed, OTHER_ROUTES, CHEAPEST)


@kernel
def _move(state: State, customer: int, scope: int, choice: int) -> bool:
    reset_repair(state, scope, state.plan.visits[customer].route, NEVER_OPEN)
    state.search.repair.choice = choice
    remove(state, customer, 1)
    return True


@kernel
def random_swap(state: State, seed: int) -> bool:
    """A customer changes places with a random one of another route."""
    return _swap(state, seed, RANDOM_PARTNER)


@kernel
def best_swap(state: State, seed: int) -> bool:
    """A customer changes places with the best one of another route."""
    return _swap(state, seed, BEST_PARTNER)


@kernel
def swap_similar_windows(state: State, seed: int) -> bool:
    """A customer changes places with the one of another route whose window is most like its own."""
    return _swap(state, seed, SIMILAR_PARTNER)


@kernel
def _swap(state: State, customer: int, wanted: int) -> bool:
    visits = state.plan.visits
    stops = state.problem.stops
    own = visits[customer]
    best = 0
    least = math.inf
    for route in range(state.plan.span):
        if route == own.route or not is_free(state, route):
            continue
        partner = head(state, route)
        spend(state, state.plan.routes[route].size)
        for _ in range(state.plan.routes[route].size):
            partner = visits[partner].next
            theirs = visits[partner]
            if not (
                fits_between(state, partner, visits[own.prev], visits[own.next])
                and fits_between(state, customer, visits[theirs.prev], visits[theirs.next])
            ):
                continue
            rank = -math.inf
            if wanted == RANDOM_PARTNER:
                rank = uniform(state)
            elif wanted == SIMILAR_PARTNER:
                rank = abs(stops[partner].ready - stops[customer].ready) + abs(stops[partner].due - stops[customer].due)
            if rank >= least:
                continue
            there = splice(state, theirs.prev, customer, 1, theirs.next)
            here = splice(state, own.prev, partner, 1, own.next)
            cost = candidate_cost(state, there, here, least if wanted == BEST_PARTNER else math.inf)
            if wanted == BEST_PARTNER:
                rank = cost
            if cost < math.inf and rank < least:
                best = partner
                least = rank
    if best:
        return_evaluation(state)
        before = visits[best].prev
        after = visits[best].next
        insert_segment(state, best, best, own.prev, own.next)
        insert_segment(state, customer, customer, before, after)
    return best != 0


@kernel
def split_route(state: State, seed: int) -> bool:
    """The seed's route is cut in two at a random place."""
    route = state.plan.visits[seed].route
    size = state.plan.routes[route].size
    if size < 2 or state.plan.used >= state.search.max_routes:
        return False
    cut = node_at(state, route, 1 + random_below(state, size - 1))
    exchange_tails(state, cut, head(state, spare_route(state, random_type(state, state.plan.visits[cut].next))))
    return True


@kernel
def open_route(state: State, seed: int) -> bool:
    """A customer gets a route of its own."""
    plan = state.plan
    if plan.routes[plan.visits[seed].route].size < 2 or plan.used >= state.search.max_routes:
        return False
    remove(state, seed, 1)
    plan.unassigned_count -= 1
    insert_after(state, seed, head(state, spare_route(state, random_type(state, seed))))
    return True


@kernel
def dissolve_route(state: State, seed: int) -> bool:
    """Every customer of the seed's route goes to its best position in the others."""
    route = state.plan.visits[seed].route
    reset_repair(state, OTHER_ROUTES, route, NEVER_OPEN)
    clear_route(state, route)
    return True
