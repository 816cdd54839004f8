"""A vehicle may go back to its start depot to reload, and a trip leaves no sooner than its stops' last release.

A reload is a mark on the customer that follows it, so operators move customers and know nothing of trips.
Each time that a route changes, its reloads get nodes of their own. `onward` leads through those, and `next` past them.
"""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import NEVER, NODES, ROWS, Record, State, fill, record
from momgrasp.engine.solution.routes import column_of, head, set_leg, tail
from momgrasp.engine.solution.timing import Stop, stop_of

TRIPS = record(has_reloads=bool, has_releases=bool, releases=(float, ROWS))

# What each node keeps of its trip.
NODE_IN_TRIP = record(
    starts_trip=bool,  # Whether the vehicle reloads before this customer. A route's first customer needs no mark.
    trip=np.int32,  # For a customer, the number of its trip, from 0.
    size=np.int32,  # For a head or a reload, the number of customers on its trip.
    opening=float,  # For a head or a reload, the time before which its trip cannot leave.
)


def set_up(data: Record, problem: Problem) -> bool:
    """Fills in the rule's part of the problem's record, and says whether it needs to see each stop."""
    origin = data["time_origin"]
    has_releases = problem.release is not None
    releases = np.zeros(len(problem.demand)) if problem.release is None else problem.release
    fill(data["trips"], has_reloads=problem.has_reloads, has_releases=has_releases, releases=releases - origin)
    for number, vehicle_type in enumerate(problem.types):
        closing = min(problem.due[vehicle_type.start] - origin, NEVER)
        fill(
            data["stops"][len(problem.demand) + len(problem.types) + number],
            ready=problem.ready[vehicle_type.start] - origin,
            due=closing,
            deadline=closing + data["time_slack"],
            service=vehicle_type.reload or 0.0,
        )
    return problem.has_reloads or has_releases


@inline
def is_reload(node: int) -> bool:
    return node >= NODES


@inline
def reload_number(state: State, vehicle_type: int) -> int:
    """The place of a type's reload in `problem.stops`."""
    return state.problem.rows + state.problem.type_count + vehicle_type


@inline
def reload_before(state: State, number: int, opening: float) -> Stop:
    """The reload with this number, where the trip after it cannot leave before some time."""
    stop = state.problem.stops[number]
    return Stop(max(stop.ready, opening - stop.service), stop.due, stop.deadline, stop.service, 0.0)


@inline
def stop_at(state: State, node: int) -> Stop:
    """What the vehicle calls at, at any node after a route's head."""
    number = state.plan.visits[node].stop
    if is_reload(node):
        return reload_before(state, number, state.plan.in_trip[node].opening)
    return stop_of(state.problem.stops[number])


@inline
def preceding(state: State, node: int) -> int:
    """The inverse of `onward`."""
    before = state.plan.visits[node].prev
    onward = state.plan.visits[before].onward
    return before if onward == node else onward


@inline
def first_opening(state: State, vehicle_type: int, trip: int) -> float:
    """The time before which a trip cannot leave, whatever its stops. No trip that is yet to come leaves in the past."""
    earlier = state.problem.earlier
    return earlier.next_trips[vehicle_type] if trip >= earlier.begun_trips[vehicle_type] > 0 else -NEVER


@kernel
def lay_trips(state: State, number: int) -> None:
    """Gives a route's reloads their nodes, its trips their openings, and its legs the matrices of its vehicle."""
    visits = state.plan.visits
    in_trip = state.plan.in_trip
    route = state.plan.routes[number]
    vehicle = state.problem.types[route.vehicle_type]
    first = start = node = head(state, number)
    last = tail(state, number)
    in_trip[first].size = 0
    in_trip[first].opening = -NEVER
    route.reloads = 0
    while node != last:
        visit = visits[node]
        customer = visit.onward = visit.next
        if customer != last:
            visits[customer].location = vehicle.first_location + column_of(state, visits[customer].row)
            if in_trip[customer].starts_trip and node != first and vehicle.most_trips > 1:
                route.reloads += 1
                start = _add_reload(state, route, node, customer)
            in_trip[customer].trip = route.reloads
            in_trip[start].size += 1
            in_trip[start].opening = max(in_trip[start].opening, state.problem.trips.releases[visits[customer].row])
        set_leg(state, visit, visits[visit.onward])
        node = customer
    visits[first].leave = visits[first].departure_low = max(vehicle.opening, in_trip[first].opening)
    visits[first].departure_high = max(vehicle.last_departure, visits[first].leave)


@inline
def _add_reload(state: State, route: Record, before: int, customer: int) -> int:
    visits = state.plan.visits
    vehicle = state.problem.types[route.vehicle_type]
    node = visits[before].onward = NODES + customer
    reload = visits[node]
    reload.stop = reload_number(state, route.vehicle_type)
    reload.row = vehicle.start
    reload.location = vehicle.first_location + vehicle.start
    reload.prev = before
    reload.next = reload.onward = customer
    set_leg(state, reload, visits[customer])
    state.plan.in_trip[node].size = 0
    state.plan.in_trip[node].opening = first_opening(state, route.vehicle_type, route.reloads)
    return node


@inline
def pass_on_reload(state: State, customer: int) -> None:
    """Call it for a customer that leaves its route. Its trip goes on without it, unless it must be put back."""
    in_trip = state.plan.in_trip
    if in_trip[customer].starts_trip and not state.problem.earlier.begun_places[customer]:
        in_trip[state.plan.visits[customer].next].starts_trip = True
    in_trip[customer].starts_trip = False


@inline
def settle(state: State, number: int) -> None:
    """Checks the limits on a route's trips and on its stops."""
    route = state.plan.routes[number]
    vehicle = state.problem.types[route.vehicle_type]
    route.keeps_hard_rules &= route.reloads < vehicle.most_trips and route.size <= vehicle.most_stops
