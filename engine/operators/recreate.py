"""Putting unassigned customers back, in one of several orders, each at its best position."""

from momgrasp.engine.jit import kernel
from momgrasp.engine.solution.edit import insert
from momgrasp.engine.solution.insertion import add_empty_target, cheapest, list_positions, target_free_routes
from momgrasp.engine.solution.rng import random_below, shuffle_unassigned, sort_unassigned
from momgrasp.engine.solution.routes import distance
from momgrasp.engine.solution.select import is_free, node_at
from momgrasp.engine.solution.state import NO_ROUTE, State

RANDOM, FARTHEST, TIGHTEST, HEAVIEST, EARLIEST, LATEST = range(6)
ORDERS = 6

NEARBY = 24  # neighbours whose routes count as near


@kernel
def order_unassigned(state: State, order: int) -> None:
    shuffle_unassigned(state)
    if order == RANDOM:
        return
    for index in range(state.unassigned_count):
        customer = state.unassigned[index]
        stop = state.stops[customer]
        if order == FARTHEST:
            state.keys[customer] = -distance(state, 0, customer)
        elif order == TIGHTEST:
            state.keys[customer] = stop.due - stop.ready
        elif order == HEAVIEST:
            state.keys[customer] = -stop.demand
        else:
            state.keys[customer] = stop.ready if order == EARLIEST else -stop.due
    sort_unassigned(state)


@kernel
def recreate(state: State, fleet: int, blink: float, patience: int, nearby: bool) -> bool:
    """Inserts the unassigned customers, in at most `fleet` routes. Those that fit nowhere stay unassigned.

    Gives up, and returns False, when they are more than `patience`. From a `blink` of 1 on, positions are random.
    With `nearby`, distant routes are tried only for a customer that fits in no near one.
    """
    left, targeted = 0, -1  # the number of routes when the targets were listed
    for index in range(state.unassigned_count):
        customer, count = state.unassigned[index], 0
        if nearby:
            _target_nearby_routes(state, customer)
            add_empty_target(state, fleet)
            count, targeted = list_positions(state, customer), -1
        if count <= (state.used < fleet):
            if targeted != state.used:
                target_free_routes(state, NO_ROUTE)
                add_empty_target(state, fleet)
            count, targeted = list_positions(state, customer), state.used
        if count:
            position = cheapest(state, customer, count, blink)[0] if blink < 1 else 0
            insert(state, customer, position or state.positions[random_below(state, count)])
        elif left == patience:
            return False
        else:
            state.unassigned[left] = customer
            left += 1
    state.unassigned_count = left
    return True


@kernel
def insert_anywhere(state: State, fleet: int) -> None:
    """Inserts the unassigned customers anywhere at all.

    Where detours can be faster, a route may be feasible though no part of it is, and only luck can build it.
    """
    for index in range(state.unassigned_count):
        target_free_routes(state, NO_ROUTE)
        add_empty_target(state, fleet)
        route = state.targets[random_below(state, state.target_count)]
        insert(state, state.unassigned[index], node_at(state, route, random_below(state, state.routes[route].size + 1)))
    state.unassigned_count = 0


@kernel
def _target_nearby_routes(state: State, customer: int) -> None:
    """The routes of the nearest neighbours, and those last touched, which have gaps."""
    stamp, count = -state.work, 0  # a mark that no earlier call has left
    for index in range(-min(state.touched_count, 8), NEARBY):
        if index < 0:
            route = state.touched[state.touched_count + index]
        else:
            route = state.visits[state.neighbours[customer, index]].route
        if route != NO_ROUTE and state.marks[route] != stamp and is_free(state, route):
            state.marks[route] = stamp
            state.targets[count] = route
            count += 1
    state.target_count = count
    state.work += NEARBY
