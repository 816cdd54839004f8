"""The routes in which a position is sought."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import spare_route
from momgrasp.engine.solution.select import is_free
from momgrasp.engine.solution.state import NO_ROUTE, State


@kernel
def target_free_routes(state: State, barred: int) -> None:
    count = 0
    for route in range(state.span):
        state.targets[count] = route
        count += is_free(state, route) and route != barred
    state.target_count = count


@inline
def target_route(state: State, route: int) -> None:
    state.targets[0], state.target_count = route, 1


@inline
def add_target_once(state: State, route: int, stamp: int) -> None:
    """Adds a route if it is free, unless it has been added under this stamp."""
    if route != NO_ROUTE and state.marks[route] != stamp and is_free(state, route):
        state.marks[route] = stamp
        state.targets[state.target_count] = route
        state.target_count += 1


@inline
def add_empty_target(state: State, fleet: int) -> None:
    """Lets the search open a route, unless `fleet` routes are in use."""
    if state.used < fleet:
        state.targets[state.target_count] = spare_route(state)
        state.target_count += 1
