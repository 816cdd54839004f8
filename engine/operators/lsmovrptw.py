"""LSMOVRPTW's three operators. A customer may return to its own route, or open one if it fits nowhere."""

import math

from momgrasp.engine.jit import kernel
from momgrasp.engine.solution.counters import return_evaluation
from momgrasp.engine.solution.edit import exchange_tails, remove
from momgrasp.engine.solution.moves.pricing import can_follow, candidate_cost, with_tail
from momgrasp.engine.solution.records import NO_ROUTE, State
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import head, spend
from momgrasp.engine.solution.select import random_customer, random_route


@kernel
def reinsert_one(state: State, seed: int) -> bool:
    """A customer goes to its best position."""
    remove(state, seed, 1)
    return True


@kernel
def reinsert_several(state: State, seed: int) -> bool:
    """A random number of a route's customers go, each to its best position."""
    route = state.plan.visits[seed].route
    others = random_below(state, state.plan.routes[route].size)
    remove(state, seed, 1)
    for _ in range(others):
        remove(state, random_customer(state, route), 1)
    return True


@kernel
def exchange_best_tails(state: State, seed: int) -> bool:
    """The seed's route and a random other exchange their tails, at the best pair of cuts that changes something."""
    visits = state.plan.visits
    route = visits[seed].route
    other = random_route(state, route)
    if other == NO_ROUTE:
        return False
    size = state.plan.routes[route].size
    other_size = state.plan.routes[other].size
    best = best_other = 0
    least = math.inf
    cut = head(state, route)
    for place in range(size + 1):
        following = visits[cut].next
        other_cut = head(state, other)
        for other_place in range(other_size + 1):
            other_following = visits[other_cut].next
            spend(state, 2)
            changes_something = 0 < place + other_place < size + other_size
            if (
                changes_something
                and can_follow(state, cut, other_following)
                and can_follow(state, other_cut, following)
            ):
                one = with_tail(state, other_cut, following)
                cost = candidate_cost(state, one, with_tail(state, cut, other_following), least)
                if cost < least:
                    best = cut
                    best_other = other_cut
                    least = cost
            other_cut = other_following
        cut = following
    if best:
        return_evaluation(state)
        exchange_tails(state, best, best_other)
    return best != 0
