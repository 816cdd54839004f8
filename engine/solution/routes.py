"""The nodes of a plan's routes, and the legs between them.

Each route has two nodes besides its customers: its head and its tail, which are its depots.
"""

import numpy as np

from momgrasp.engine.jit import floats_at, inline
from momgrasp.engine.solution.records import NO_ROUTE, Record, State


@inline
def spend(state: State, work: int) -> None:
    """Counts work, which is what a step is measured in."""
    state.search.work += work


@inline
def distance(state: State, origin: int, destination: int) -> float:
    """The length of the leg from a row to a location. A location is a column of the matrices."""
    problem = state.problem
    return floats_at(problem.distance_from)[origin * problem.locations + destination]


@inline
def travel_time(state: State, origin: int, destination: int) -> float:
    problem = state.problem
    return floats_at(problem.time_from)[origin * problem.locations + destination]


@inline
def column_of(state: State, row: int) -> int:
    """The location of a row for the first type of vehicle. A depot's is its row."""
    return state.problem.columns[np.uint64(row)]


@inline
def first_location(state: State, visit: Record) -> int:
    """Where the columns start for the vehicle that makes a visit. A loop reads this once, and adds each column."""
    if state.problem.type_count == 1:
        return 0
    return np.int64(visit.location - column_of(state, visit.row))  # type: ignore[return-value]


@inline
def located(state: State, visit: Record, row: int) -> int:
    """The location of a row for the vehicle that makes a visit."""
    return first_location(state, visit) + column_of(state, row)


@inline
def head(state: State, route: int) -> int:
    return state.problem.rows + 2 * route


@inline
def tail(state: State, route: int) -> int:
    return state.problem.rows + 2 * route + 1


@inline
def vacant_route(state: State, vehicle_type: int) -> int:
    """The route, always empty, that stands for the unused vehicles of a type."""
    return state.problem.most_routes + vehicle_type


@inline
def trial_route(state: State, which: int) -> int:
    """The first (0) or the second (1) of the routes that a move would make."""
    return state.problem.most_routes + state.problem.type_count + which


@inline
def is_customer(state: State, node: int) -> bool:
    return node < state.problem.rows


@inline
def is_served(state: State, customer: int) -> bool:
    return state.plan.visits[customer].route != NO_ROUTE


@inline
def is_free(state: State, route: int) -> bool:
    """Whether operators may take from a route, and add to it."""
    return not state.search.preserved[route] and state.plan.routes[route].size > 0


@inline
def is_available(state: State, vehicle_type: int) -> bool:
    """Whether a type has a vehicle without a route."""
    return state.plan.in_use[vehicle_type] < state.problem.types[vehicle_type].count


@inline
def link(state: State, before: int, after: int) -> None:
    """Makes one node follow another. The route's figures are stale until it is refreshed."""
    origin = state.plan.visits[before]
    destination = state.plan.visits[after]
    origin.next = origin.onward = after
    destination.prev = before
    set_leg(state, origin, destination)


@inline
def set_leg(state: State, origin: Record, destination: Record) -> None:
    if is_customer(state, min(origin.stop, destination.stop)):
        origin.leg_distance = distance(state, origin.row, destination.location)
        origin.leg_time = travel_time(state, origin.row, destination.location)
    else:  # A vehicle with no customers drives nowhere.
        origin.leg_distance = origin.leg_time = 0.0
