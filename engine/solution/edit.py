"""Changing a working plan, and then keeping the change, or undoing it."""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.routes import head, is_customer, link, refresh, tail
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, SAVED, State


@kernel
def clear(state: State) -> None:
    """Empties every route, and makes every customer unassigned."""
    for route in range(state.span):
        first, last = state.visits[head(state, route)], state.visits[tail(state, route)]
        first.route, first.leave, first.depart_low, first.depart_high = route, state.opening, -NEVER, NEVER
        last.latest, last.earliest_end, last.harmless = state.stops[0].limit, state.opening, -NEVER
        link(state, head(state, route), tail(state, route))
        refresh(state, head(state, route), tail(state, route))
        state.preserved[route] = False
    commit(state)
    for customer in range(1, state.rows):
        state.visits[customer].route = NO_ROUTE
        state.unassigned[customer - 1] = customer
    state.unassigned_count = state.rows - 1
    state.span = state.spare = 0


@kernel
def insert(state: State, customer: int, before: int) -> None:
    """Puts a customer after the node `before`."""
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


@kernel
def exchange_tails(state: State, one: int, other: int) -> None:
    """What follows the node `one` comes to follow `other`, of another route, and the other way round."""
    one_end, other_end = tail(state, state.visits[one].route), tail(state, state.visits[other].route)
    one_first, one_last = state.visits[one].next, state.visits[one_end].prev
    other_first, other_last = state.visits[other].next, state.visits[other_end].prev
    _attach(state, one, other_first, other_last, one_end)
    _attach(state, other, one_first, one_last, other_end)


@kernel
def _attach(state: State, before: int, first: int, last: int, end: int) -> None:
    if is_customer(state, first):
        insert_segment(state, first, last, before, end)
    else:
        link(state, before, end)
        refresh(state, before, end)


@kernel
def is_feasible(state: State) -> bool:
    """Whether every changed route is feasible. Even a removal can make one late, where detours are faster."""
    feasible = True
    for index in range(state.touched_count):
        feasible &= state.routes[state.touched[index]].feasible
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
    _copy_touched(state, state.saved_visits, state.saved_routes, state.visits, state.routes)
    state.used = state.saved_used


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
