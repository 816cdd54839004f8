"""Listing the positions where a customer may fit. This is the engine's inner loop.

A position is the node before it, together with the type of vehicle that its route would then have. 0 means "none".
The list is `search.positions`, and each function that adds to it returns its new length.
"""

import numpy as np

from momgrasp.engine.jit import floats_at, inline, kernel
from momgrasp.engine.solution.edit import insert_after, refresh, set_type, spare_route
from momgrasp.engine.solution.records import NEVER, NO_TYPE, Record, State
from momgrasp.engine.solution.routes import head, is_available, link, spend, tail, vacant_route
from momgrasp.engine.solution.rules import shipments, skills
from momgrasp.engine.solution.rules.stages import screen, vehicle_cost

NODE_BITS = 16  # The bits of a position above these hold the type.
# Only `trip_scan.py` uses the further bits of a position.
DELIVERY_BITS = 32  # The bits above these hold the node that a shipment's delivery follows, unless that is its pickup.
AFTER_RELOAD = 1 << 48  # The position is after the reload that follows its node.
NEW_TRIP = 1 << 49  # The customer gets a trip of its own.


@inline
def position_of(node: int, vehicle_type: int) -> int:
    return node + (vehicle_type << NODE_BITS)


@inline
def node_of(position: int) -> int:
    return position & ((1 << NODE_BITS) - 1)


@inline
def type_of(position: int) -> int:
    return (position >> NODE_BITS) & ((1 << NODE_BITS) - 1)


@inline
def delivery_node_of(position: int) -> int:
    return node_of(position >> DELIVERY_BITS)


@kernel
def insert_at(state: State, customer: int, position: int) -> None:
    """Puts a customer at a position, which may open a route or change one's vehicle."""
    before = node_of(position)
    vehicle_type = type_of(position)
    route = state.plan.visits[before].route
    if route >= vacant_route(state, 0):
        before = head(state, spare_route(state, vehicle_type))
    elif vehicle_type != state.plan.routes[route].vehicle_type:
        set_type(state, route, vehicle_type)
    if state.problem.scans_trips:
        delivery = shipments.partner_of(state, customer)
        link_at(state, position, customer, before, delivery, delivery_node_of(position))
        refresh(state, before, state.plan.visits[delivery or customer].next)
    else:
        insert_after(state, customer, before)


@kernel
def link_at(state: State, position: int, customer: int, before: int, delivery: int, delivery_after: int) -> None:
    """Links a customer after a node, with its delivery if it has one, and marks the trips as a position says."""
    visits = state.plan.visits
    in_trip = state.plan.in_trip
    after = visits[before].next
    in_trip[customer].starts_trip = position & (AFTER_RELOAD | NEW_TRIP) != 0
    if position & AFTER_RELOAD or visits[before].stop >= state.problem.rows:
        in_trip[after].starts_trip = position & NEW_TRIP != 0
    link(state, before, customer)
    link(state, customer, after)
    if delivery:
        in_trip[delivery].starts_trip = False
        link(state, delivery, visits[delivery_after or customer].next)
        link(state, delivery_after or customer, delivery)


@inline
def row_of(state: State, matrix: int, customer: int) -> int:
    """The address of a customer's row of a matrix or its transpose. Both legs of each position are read from those."""
    return matrix + 8 * customer * state.problem.locations


@inline
def fits_between(state: State, customer: int, before: Record, after: Record) -> bool:
    """Whether the windows allow a customer between two visits, give or take the warp that is tolerated."""
    problem = state.problem
    stop = problem.stops[np.uint64(customer)]
    arrival = before.leave + floats_at(row_of(state, problem.time_to, customer))[before.location]
    time_out = floats_at(row_of(state, problem.time_from, customer))[after.location]
    onward = max(arrival, stop.ready) + stop.service + time_out
    room = state.search.costs.warp_room
    return (arrival <= stop.deadline + room) & (onward <= after.latest_arrival + room)


@inline
def type_for(state: State, number: int, customer: int) -> int:
    """The type with which a route may take a customer: its own, or else a larger one. NO_TYPE means that none can."""
    route = state.plan.routes[np.uint64(number)]
    if screen(state, route, customer, route.vehicle_type, state.search.costs.overload_room):
        return route.vehicle_type
    if state.problem.types[route.vehicle_type].has_peers and route.size:
        return _larger_type(state, number, customer)
    return NO_TYPE


@kernel
def _larger_type(state: State, number: int, customer: int) -> int:
    """The cheapest type with a route's hours that is available, and can take the route and a customer besides."""
    types = state.problem.types
    route = state.plan.routes[number]
    best = NO_TYPE
    least = NEVER
    for candidate in range(state.problem.type_count):
        if types[candidate].same_hours == types[route.vehicle_type].same_hours and is_available(state, candidate):
            cost = vehicle_cost(types[candidate], route.distance, route.duration)
            if cost < least and screen(state, route, customer, candidate, 0.0):  # noqa: SIM102
                if skills.suits(state, number, candidate):
                    best = candidate
                    least = cost
    spend(state, state.problem.type_count)
    return best


@inline
def _demand(state: State, customer: int) -> float:
    """The room that a route needs for a customer. It is finite, so that no empty route has enough."""
    return max(state.problem.stops[customer].demand - state.search.costs.overload_room, -NEVER)


@inline
def _may_take(state: State, route: int, demand: float) -> np.uint64:
    """1 if a route is free and may have room for a demand, and otherwise 0."""
    number = np.uint64(route)
    return np.uint64((state.search.preserved[number] == 0) & (state.plan.routes[number].room >= demand))


@kernel
def screen_routes(state: State, customer: int, first: int, end: int, barred: int) -> int:
    """Starts the list with the positions of the free routes in a range of numbers, but for a barred one."""
    visits = state.plan.visits
    positions = state.search.positions
    rows = state.problem.rows
    # The same test as `fits_between`, with all that it needs read once, since a write to the list might change it.
    stop = state.problem.stops[customer]
    room = state.search.costs.warp_room
    ready = stop.ready
    limit = stop.deadline + room
    service = stop.service
    demand = _demand(state, customer)
    room_decides = state.problem.type_count == 1 and not state.problem.has_stop_rules
    time_to = floats_at(row_of(state, state.problem.time_to, customer))
    time_from = floats_at(row_of(state, state.problem.time_from, customer))
    listed = np.uint64(0)  # An unsigned index spares the check for a negative one.
    seen = 0
    for number in range(first, end):
        if not _may_take(state, number, demand) or number == barred:
            continue
        vehicle_type = 0 if room_decides else type_for(state, number, customer)
        seen += 2
        if vehicle_type == NO_TYPE:
            continue
        node = np.uint64(head(state, number))
        before = visits[node]
        while True:
            after = visits[before.next]
            arrival = before.leave + time_to[before.location]
            onward = max(arrival, ready) + service + time_from[after.location]
            positions[listed] = position_of(np.int64(node), vehicle_type)  # type: ignore[arg-type]
            listed += np.uint64((arrival <= limit) & (onward - room <= after.latest_arrival))
            seen += 1
            if (after.stop >= rows) | (after.leave > limit):
                break
            node = np.uint64(before.next)
            before = after
    state.search.screened += seen
    spend(state, seen + (end - first) // 2)
    return np.int64(listed)  # type: ignore[return-value]


@inline
def screened(state: State, customer: int, node: int) -> int:
    """The position after a node if it passes the screen, or else 0."""
    before = state.plan.visits[np.uint64(node)]
    if not fits_between(state, customer, before, state.plan.visits[before.next]):
        return 0
    vehicle_type = type_for(state, before.route, customer)
    return 0 if vehicle_type == NO_TYPE else position_of(node, vehicle_type)


@kernel
def screen_position(state: State, customer: int, node: int, count: int) -> int:
    """Screens the position after a node."""
    state.search.positions[count] = position = screened(state, customer, node)
    return count + (position != 0)


@inline
def list_nearby(state: State, customer: int) -> int:
    """Lists the nodes beside a customer's likeliest predecessors and successors (Toth and Vigo, 2003).

    It adds both ends of the routes that have changed, since a depot is nobody's neighbour. They are not yet screened,
    since most are turned down sooner by their detour.
    """
    plan = state.plan
    demand = _demand(state, customer)
    adjacent = state.problem.adjacent[np.uint64(customer)]
    nodes = state.search.positions
    listed = np.uint64(0)
    for rank in range(state.problem.adjacent_count):
        nodes[listed] = predecessor = adjacent[rank, 0]
        listed += _may_take(state, plan.visits[predecessor].route, demand)
        successor = plan.visits[adjacent[rank, 1]]
        nodes[listed] = successor.prev
        listed += _may_take(state, successor.route, demand)
    for index in range(plan.touched_count):
        route = plan.touched[index]
        nodes[listed] = head(state, route)
        nodes[listed + np.uint64(1)] = plan.visits[np.uint64(tail(state, route))].prev
        listed += np.uint64(2) * _may_take(state, route, demand)
    state.search.screened += np.int64(listed)
    spend(state, state.problem.adjacent_count)
    return np.int64(listed)  # type: ignore[return-value]


@kernel
def screen_vacant(state: State, customer: int, count: int) -> int:
    """Screens a route of its own, on each type that has a vehicle left."""
    for vehicle_type in range(state.problem.type_count):
        if is_available(state, vehicle_type):
            count = screen_position(state, customer, head(state, vacant_route(state, vehicle_type)), count)
    spend(state, state.problem.type_count)
    return count
