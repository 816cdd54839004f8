"""LSMOVRPTW's three operators. A customer may return to its own route, or open one if it fits nowhere."""

from momgrasp.engine.jit import kernel
from momgrasp.engine.operators.recreate import insert_unassigned
from momgrasp.engine.solution.edit import exchange_tails, remove
from momgrasp.engine.solution.moves import cost_with, splice, totals_without
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import head
from momgrasp.engine.solution.select import random_customer, random_route
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, OTHER_TRIAL, TRIAL, State
from momgrasp.engine.solution.walking import trial_cost, walk


@kernel
def reinsert_one(state: State, route: int) -> bool:
    """A random customer goes to its best position."""
    remove(state, random_customer(state, route), 1)
    return insert_unassigned(state, NO_ROUTE, True)


@kernel
def reinsert_several(state: State, route: int) -> bool:
    """A random number of the route's customers go, each to its best position."""
    for _ in range(1 + random_below(state, state.routes[route].size)):
        remove(state, random_customer(state, route), 1)
    return insert_unassigned(state, NO_ROUTE, True)


@kernel
def exchange_best_tails(state: State, route: int) -> bool:
    """The route and a random other exchange their tails, at the best pair of cuts that changes something."""
    other = random_route(state, route)
    if other == NO_ROUTE:
        return False
    size, other_size = state.routes[route].size, state.routes[other].size
    rest = totals_without(state, route, other)
    best, best_other, least = 0, 0, NEVER
    cut = head(state, route)
    for place in range(size + 1):
        other_cut, following = head(state, other), state.visits[cut].next
        for other_place in range(other_size + 1):
            if state.visits[other_cut].leave > state.visits[following].latest:
                break
            other_following = state.visits[other_cut].next
            if 0 < place + other_place < size + other_size:
                one = splice(state, cut, 0, 0, other_following)
                two = splice(state, other_cut, 0, 0, following) if one.feasible else one
                cost = cost_with(state, rest, one, two) if two.feasible else NEVER
                if state.columns and two.feasible:
                    walk(state, TRIAL, cut, 0, 0, other_following)
                    walk(state, OTHER_TRIAL, other_cut, 0, 0, following)
                    cost += trial_cost(state, route, other)
                if cost < least:
                    best, best_other, least = cut, other_cut, cost
            other_cut = other_following
        cut = following
    if best:
        exchange_tails(state, best, best_other)
    return best != 0
