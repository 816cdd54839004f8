"""MMOEASA's ten operators. A random choice is made among the feasible ones."""

from momgrasp.engine.jit import kernel
from momgrasp.engine.operators.recreate import insert_unassigned
from momgrasp.engine.solution.edit import clear_route, exchange_tails, insert, insert_segment, remove, spare_route
from momgrasp.engine.solution.insertion import any_position, best_position, fits_between
from momgrasp.engine.solution.moves import cost_with, splice, totals_without
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import head
from momgrasp.engine.solution.select import is_free, node_at, random_customer
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, OTHER_TRIAL, TRIAL, State
from momgrasp.engine.solution.targets import target_free_routes, target_route
from momgrasp.engine.solution.walking import trial_cost, walk

RANDOM, BEST, SIMILAR = range(3)


@kernel
def move(state: State, route: int, within: bool, choice: int) -> bool:
    """Four operators: a random customer goes to a RANDOM or the BEST position, within its route or in another."""
    customer = random_customer(state, route)
    remove(state, customer, 1)
    if within:
        target_route(state, route)
    else:
        target_free_routes(state, route)
    position = best_position(state, customer) if choice == BEST else any_position(state, customer, True)
    if position:
        insert(state, customer, position)
    return position != 0


@kernel
def swap(state: State, route: int, choice: int) -> bool:
    """Three operators: a random customer changes places with one of another route.

    The partner is a RANDOM one, the BEST one, or the one whose window is most SIMILAR.
    """
    customer = random_customer(state, route)
    mine, stop = state.visits[customer], state.stops[customer]
    best, least = 0, NEVER * 4
    others, totalled = totals_without(state, route, NO_ROUTE), route
    for other in range(state.span):
        if other == route or not is_free(state, other):
            continue
        partner = head(state, other)
        state.work += state.routes[other].size
        for _ in range(state.routes[other].size):
            partner = state.visits[partner].next
            theirs = state.visits[partner]
            if not (
                fits_between(state, partner, mine.prev, mine.next)
                and fits_between(state, customer, theirs.prev, theirs.next)
            ):
                continue
            one = splice(state, mine.prev, partner, 1, mine.next)
            two = splice(state, theirs.prev, customer, 1, theirs.next)
            if not (one.feasible and two.feasible):
                continue
            if choice == BEST:
                if totalled != other:
                    others, totalled = totals_without(state, route, other), other
                cost = cost_with(state, others, one, two)
                if state.columns:
                    walk(state, TRIAL, mine.prev, partner, 1, mine.next)
                    walk(state, OTHER_TRIAL, theirs.prev, customer, 1, theirs.next)
                    cost += trial_cost(state, route, other)
            elif choice == SIMILAR:
                cost = abs(state.stops[partner].ready - stop.ready) + abs(state.stops[partner].due - stop.due)
            else:
                cost = uniform(state)
            if cost < least:
                best, least = partner, cost
    if best:
        before, after = state.visits[best].prev, state.visits[best].next
        insert_segment(state, best, best, mine.prev, mine.next)
        insert_segment(state, customer, customer, before, after)
    return best != 0


@kernel
def split_route(state: State, route: int) -> bool:
    """The route is cut in two at a random place."""
    size = state.routes[route].size
    if size < 2 or state.used >= state.slots:
        return False
    exchange_tails(state, node_at(state, route, 1 + random_below(state, size - 1)), head(state, spare_route(state)))
    return True


@kernel
def open_route(state: State, route: int) -> bool:
    """A random customer gets a route of its own."""
    if state.routes[route].size < 2 or state.used >= state.slots:
        return False
    customer = random_customer(state, route)
    remove(state, customer, 1)
    insert(state, customer, head(state, spare_route(state)))
    return True


@kernel
def dissolve_route(state: State, route: int) -> bool:
    """Every customer of the route goes to its best position in the others."""
    clear_route(state, route)
    return insert_unassigned(state, route, False)
