"""Putting unassigned customers back, in one of several orders, each at its best position."""

import numpy as np

from momgrasp.engine.jit import kernel
from momgrasp.engine.operators.fleet_insertion import fleet_position
from momgrasp.engine.operators.fleet_moves import random_type
from momgrasp.engine.operators.putting_back import put_back
from momgrasp.engine.solution.edit import insert, spare_route
from momgrasp.engine.solution.insertion import best_position, cheapest, fits_between, list_positions
from momgrasp.engine.solution.rng import random_below, shuffle_unassigned, sort_unassigned, uniform
from momgrasp.engine.solution.routes import distance, head
from momgrasp.engine.solution.select import node_at
from momgrasp.engine.solution.state import NO_ROUTE, State
from momgrasp.engine.solution.targets import add_empty_target, add_target_once, target_free_routes
from momgrasp.engine.solution.vehicles import position_of
from momgrasp.engine.solution.walking import goes_over_limit

RANDOM, FARTHEST, TIGHTEST, HEAVIEST, EARLIEST, LATEST = range(6)
ORDERS = 6

NEARBY = 24  # neighbours whose routes count as near
BLINKING = 0.15  # the share of a fleet's repairs that overlook positions, since greed alone leaves plans out of reach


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
    if state.extended:
        return _recreate_for_fleet(state, fleet, blink, patience, nearby)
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
def _recreate_for_fleet(state: State, fleet: int, blink: float, patience: int, nearby: bool) -> bool:
    """An optional stop that fits nowhere, or is not worth its place, is simply left out."""
    if state.earlier_count:
        put_back(state, False)
    left, targeted = 0, -1
    for index in range(state.unassigned_count):
        customer, position = state.unassigned[index], 0
        if nearby:
            _target_nearby_routes(state, customer)
            position, targeted = fleet_position(state, customer, blink, np.inf), -1
        if not position:
            if targeted != state.used:
                target_free_routes(state, NO_ROUTE)
                add_empty_target(state, fleet)
            position, targeted = fleet_position(state, customer, blink, np.inf), state.used
        if position:
            insert(state, customer, position)
        elif not state.may_skip[customer]:
            if left == patience:
                return False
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
        position = node_at(state, route, random_below(state, state.routes[route].size + 1))
        if state.extended and not state.routes[route].size:
            position = position_of(position, random_type(state, state.unassigned[index]))
        insert(state, state.unassigned[index], position)
    state.unassigned_count = 0


@kernel
def _target_nearby_routes(state: State, customer: int) -> None:
    """The routes of the nearest neighbours, and those last touched, which have gaps."""
    stamp, state.target_count = -state.work, 0  # a mark that no earlier call has left
    for index in range(-min(state.touched_count, 8), min(NEARBY, state.neighbour_count)):
        if index < 0:
            route = state.touched[state.touched_count + index]
        else:
            route = state.visits[state.neighbours[customer, index]].route
        add_target_once(state, route, stamp)
    state.work += NEARBY


@kernel
def insert_unassigned(state: State, barred: int, may_open: bool) -> bool:
    """Puts each unassigned customer at its best position in a free route other than `barred`. False if one has none.

    With `may_open`, a customer that fits nowhere, or only over a limit, gets a route of its own.
    """
    if state.extended:
        return _insert_for_fleet(state, barred, may_open)
    target_free_routes(state, barred)
    for index in range(state.unassigned_count):
        customer = state.unassigned[index]
        position = best_position(state, customer)
        if not position or (
            may_open and state.strict and state.used < state.slots and goes_over_limit(state, customer, position)
        ):
            if not may_open or state.used == state.slots:
                return False
            position = head(state, spare_route(state))
            if not fits_between(state, customer, position, position + 1):
                return False
            add_empty_target(state, state.slots)
        insert(state, customer, position)
    state.unassigned_count = 0
    return True


@kernel
def _insert_for_fleet(state: State, barred: int, may_open: bool) -> bool:
    """Vehicles differ, so one that is not in use may be the best place even for a customer that fits elsewhere."""
    if state.earlier_count:
        put_back(state, False)
    blink = 1.4 * uniform(state) if uniform(state) < BLINKING else 0.0
    for index in range(state.unassigned_count):
        target_free_routes(state, barred)
        add_empty_target(state, state.slots if may_open else 0)
        position = fleet_position(state, state.unassigned[index], blink, np.inf)
        if position:
            insert(state, state.unassigned[index], position)
        elif not state.may_skip[state.unassigned[index]]:
            return False
    state.unassigned_count = 0
    return True


@kernel
def gather_unassigned(state: State) -> None:
    """Lists as unassigned exactly the customers that are in no route."""
    state.unassigned_count = 0
    for customer in range(state.depots, state.rows):
        state.unassigned[state.unassigned_count] = customer
        state.unassigned_count += state.visits[customer].route == NO_ROUTE
