"""Changing a working plan, and then keeping the change, or undoing it."""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.routes import head, link, tail, update_prefixes, update_suffixes
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, SAVED, SLACK, State
from momgrasp.engine.solution.timing import departure_time
from momgrasp.engine.solution.vehicles import apply_vehicle_rules, node_of, take_stock, type_at


@kernel
def refresh(state: State, before: int, after: int) -> None:
    """Brings a route up to date after a change between two of its nodes, and notes that it was touched."""
    number = state.visits[before].route
    update_prefixes(state, before, tail(state, number))
    update_suffixes(state, after, head(state, number))

    route, first, last = state.routes[number], state.visits[head(state, number)], state.visits[tail(state, number)]
    departure = departure_time(state, -NEVER, last.depart_low, last.depart_high)
    opened = (last.count > 1) - (route.size > 0)
    state.used += opened
    route.size, route.distance, route.load, route.delay = last.count - 1, last.distance, last.load, last.delay
    route.duration = last.leave - departure
    route.stale = True
    route.waiting, route.warp = max(0.0, route.duration + last.warp - last.busy), last.warp
    route.feasible = last.warp <= SLACK and last.load <= state.capacity + SLACK
    if state.extended:
        state.in_use[route.kind] += opened
        apply_vehicle_rules(state, number)

    state.work += 2 * last.count + 8
    state.span = max(state.span, first.route + 1)
    if not state.is_touched[number]:
        state.is_touched[number] = True
        state.touched[state.touched_count] = number
        state.touched_count += 1


@inline
def _set_ends(state: State, route: int) -> None:
    first, last = state.visits[head(state, route)], state.visits[tail(state, route)]
    vehicle = state.types[state.routes[route].kind]
    first.route, first.row, last.row = route, vehicle.start, vehicle.end
    first.leave, first.depart_low, first.depart_high = vehicle.opening, vehicle.opening, vehicle.last_departure
    last.latest, last.harmless = vehicle.closing, vehicle.end_ready
    last.earliest_end = max(vehicle.opening, vehicle.end_ready)


@kernel
def set_type(state: State, number: int, kind: int) -> None:
    """Gives a route another type of vehicle."""
    route, first, last = state.routes[number], head(state, number), tail(state, number)
    state.in_use[route.kind] -= route.size > 0
    state.in_use[kind] += route.size > 0
    route.kind = kind
    _set_ends(state, number)
    link(state, first, state.visits[first].next)
    link(state, state.visits[last].prev, last)
    refresh(state, first, last)


@kernel
def clear(state: State) -> None:
    """Empties every route, and makes every customer unassigned."""
    for route in range(state.span):
        _set_ends(state, route)
        link(state, head(state, route), tail(state, route))
        refresh(state, head(state, route), tail(state, route))
        state.preserved[route] = False
    commit(state)
    for customer in range(state.depots, state.rows):
        state.visits[customer].route = NO_ROUTE
        state.unassigned[customer - state.depots] = customer
    state.unassigned_count = state.rows - state.depots
    state.span = state.spare = 0


@kernel
def insert(state: State, customer: int, position: int) -> None:
    """Puts a customer after a node. The position may also name another type of vehicle for its route."""
    before = node_of(position)
    if position != before:
        set_type(state, state.visits[before].route, type_at(state, position))
    insert_segment(state, customer, customer, before, state.visits[before].next)


@inline
def insert_segment(state: State, first: int, last: int, before: int, after: int) -> None:
    """Puts linked customers between two nodes of a route, in place of whatever was there."""
    link(state, before, first)
    link(state, last, after)
    refresh(state, before, after)


@kernel
def remove(state: State, first: int, count: int) -> None:
    """Makes `count` consecutive customers unassigned. They stay linked to each other."""
    before, node = state.visits[first].prev, first
    for _ in range(count):
        state.unassigned[state.unassigned_count] = node
        state.unassigned_count += 1
        state.visits[node].route = NO_ROUTE
        node = state.visits[node].next
    link(state, before, node)
    refresh(state, before, node)


@inline
def clear_route(state: State, route: int) -> None:
    """Makes all of a route's customers unassigned."""
    remove(state, state.visits[head(state, route)].next, state.routes[route].size)


@inline
def exchange_tails(state: State, one: int, other: int) -> None:
    """What follows the node `one` comes to follow `other`, of another route, and the other way round."""
    exchange_segments(state, one, tail(state, state.visits[one].route), other, tail(state, state.visits[other].route))


@kernel
def exchange_segments(state: State, one: int, one_end: int, other: int, other_end: int) -> None:
    """The customers between two nodes of a route change places with those between two nodes of another."""
    one_first, one_last = state.visits[one].next, state.visits[one_end].prev
    other_first, other_last = state.visits[other].next, state.visits[other_end].prev
    _attach(state, one, other_first if other_first != other_end else 0, other_last, one_end)
    _attach(state, other, one_first if one_first != one_end else 0, one_last, other_end)


@kernel
def _attach(state: State, before: int, first: int, last: int, end: int) -> None:
    if first:
        insert_segment(state, first, last, before, end)
    else:
        link(state, before, end)
        refresh(state, before, end)


@kernel
def is_feasible(state: State) -> bool:
    """Whether every changed route is feasible. Even a removal can make one late, where detours are faster."""
    feasible = True
    for index in range(state.touched_count):
        route = state.routes[state.touched[index]]
        feasible &= route.feasible and (not state.extended or state.in_use[route.kind] <= state.types[route.kind].count)
    return feasible


@kernel
def commit(state: State) -> None:
    """Keeps the changes."""
    if state.columns:
        _copy_amounts(state, 0, SAVED)
    _copy_touched(state, state.visits, state.routes, state.saved_visits, state.saved_routes)
    state.saved_used = state.used


@kernel
def rollback(state: State) -> None:
    """Undoes the changes since the last commit."""
    if state.columns:
        _copy_amounts(state, SAVED, 0)
    touched = state.touched_count if state.extended else 0
    if touched:
        _release_touched(state)
    _copy_touched(state, state.saved_visits, state.saved_routes, state.visits, state.routes)
    state.used = state.saved_used
    for index in range(touched):
        take_stock(state, state.touched[index])


@kernel
def _release_touched(state: State) -> None:
    """Before a rollback: a stop that was left out until now is so again, and each route gets its old vehicle back."""
    for index in range(state.touched_count):
        number = state.touched[index]
        route, saved, node = state.routes[number], state.saved_routes[number], head(state, number)
        state.in_use[route.kind] -= route.size > 0
        state.in_use[saved.kind] += saved.size > 0
        for _ in range(route.size):
            node = state.visits[node].next
            state.visits[node].route = NO_ROUTE


@kernel
def _copy_amounts(state: State, source: int, destination: int) -> None:
    for index in range(state.touched_count):
        route = state.touched[index]
        state.counted[destination + route] = state.counted[source + route]
        for column in range(state.columns):
            state.amounts[destination + route, column] = state.amounts[source + route, column]


@inline
def _copy_touched(
    state: State, visits: np.ndarray, routes: np.ndarray, to_visits: np.ndarray, to_routes: np.ndarray
) -> None:
    for index in range(state.touched_count):
        route = state.touched[index]
        state.is_touched[route] = False
        to_routes[route] = routes[route]
        node = head(state, route)
        for _ in range(routes[route].size + 2):
            to_visits[node] = visits[node]
            node = visits[node].next
        state.work += routes[route].size + 2
    state.touched_count = state.unassigned_count = 0


@kernel
def spare_route(state: State) -> int:
    """An empty route. There must be a vehicle left."""
    if state.routes[state.spare].size:
        state.spare = 0
        while state.routes[state.spare].size:
            state.spare += 1
    return state.spare
