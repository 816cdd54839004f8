"""Listing the best positions for a customer or a shipment, where vehicles reload or carry shipments.

Here a position may also start a trip, or have a second place for a shipment's delivery. There are too many of those to
list them all, so each is screened and priced at once, and only the cheapest few of each route are kept.
"""

import math

import numpy as np

from momgrasp.engine.jit import floats_at, inline, kernel
from momgrasp.engine.solution.moves.pricing import prepare_terms, price_join, priced_change
from momgrasp.engine.solution.moves.screening import (
    AFTER_RELOAD,
    DELIVERY_BITS,
    NEW_TRIP,
    position_of,
    row_of,
    type_for,
)
from momgrasp.engine.solution.records import NO_ROUTE, NO_TYPE, OF_CHANGES, OF_COST, OF_DISTANCE, Record, State
from momgrasp.engine.solution.rng import uniform
from momgrasp.engine.solution.routes import (
    column_of,
    distance,
    head,
    is_available,
    is_free,
    spend,
    travel_time,
    vacant_route,
)
from momgrasp.engine.solution.rules import earlier_plan, loads, shipments, trips, windows
from momgrasp.engine.solution.state import KEPT_IN_ROUTE
from momgrasp.engine.solution.timing import Prefix, empty_prefix, held_until, prefix_of, step, stop_of


@kernel
def scan_trips(state: State, customer: int, first: int, end: int, barred: int, or_new_route: bool) -> int:
    """Lists positions and their costs in a range of free routes, but for a barred one. Returns how many there are.

    Where `scan.is_exact`, it lists only the cheapest of all, which needs no settling.
    """
    scan = state.search.scan
    costs = state.search.costs
    scan.customer = customer
    scan.delivery = shipments.partner_of(state, customer)
    scan.release = max(state.problem.trips.releases[customer], state.problem.trips.releases[scan.delivery])
    scan.is_exact = state.problem.scan_is_exact and costs.follows_detour and not (costs.term_count or scan.at_random)
    scan.per_distance = 0.0
    if costs.follows_detour and not (scan.at_random or costs.has_custom_terms):
        per_cost = costs.prices[OF_COST] * state.problem.least_distance_cost
        scan.per_distance = costs.stand_in + costs.prices[OF_DISTANCE] + per_cost
    scan.count = scan.first = 0
    scan.bound = scan.longest_detour = math.inf
    prepare_terms(state, NO_ROUTE)

    for number in range(first, end):
        if number != barred and is_free(state, number):
            _scan_route(state, number)
    if or_new_route:
        for vehicle_type in range(state.problem.type_count):
            if is_available(state, vehicle_type):
                _scan_route(state, vacant_route(state, vehicle_type))
    return scan.count


@kernel
def _scan_route(state: State, number: int) -> None:
    scan = state.search.scan
    visits = state.plan.visits
    route = state.plan.routes[number]
    scan.vehicle_type = type_for(state, number, scan.customer)
    if scan.vehicle_type == NO_TYPE:
        return
    if not scan.is_exact:
        scan.first = scan.count
        scan.bound = scan.longest_detour = math.inf
    spend(state, 4 + 2 * route.size)

    may_add_trip = route.size > 0 and route.reloads + 1 < state.problem.types[scan.vehicle_type].most_trips
    may_add_trip = may_add_trip and loads.fits_alone(state, scan.customer, scan.vehicle_type)
    start = head(state, number)
    for trip in range(route.reloads + 1):
        if may_add_trip and earlier_plan.may_add_trip(state, scan.customer, scan.vehicle_type, trip):
            _scan_new_trip(state, start, trip)
        may_join = earlier_plan.may_join_trip(state, scan.customer, scan.delivery, scan.vehicle_type, trip)
        start = _scan_trip(state, start, may_join)
    if may_add_trip and earlier_plan.may_add_trip(state, scan.customer, scan.vehicle_type, route.reloads + 1):
        _scan_new_trip(state, visits[start].prev, route.reloads + 1)


@inline
def _position_after(state: State, node: int) -> int:
    vehicle_type = state.search.scan.vehicle_type
    if trips.is_reload(node):
        return position_of(state.plan.visits[node].prev, vehicle_type) + AFTER_RELOAD
    return position_of(node, vehicle_type)


@inline
def _scan_trip(state: State, start: int, may_join: bool) -> int:
    """Tries each leg of the trip that starts at a head or a reload. Returns the node at which that trip ends."""
    problem = state.problem
    scan = state.search.scan
    visits = state.plan.visits
    customer = scan.customer
    room = state.search.costs.warp_room
    deadline = problem.stops[customer].deadline + room
    distances_in = floats_at(row_of(state, problem.distance_to, customer))
    distances_out = floats_at(row_of(state, problem.distance_from, customer))
    times_in = floats_at(row_of(state, problem.time_to, customer))

    before = visits[start]
    waits_for_release = scan.release > before.leave
    if waits_for_release:
        may_join &= scan.release + before.leg_time <= visits[before.onward].latest_arrival + room
    may_join &= loads.fits_after(state, customer, scan.vehicle_type, start, False)
    held = scan.release - before.busy
    node = start
    while True:
        after = visits[before.onward]
        if may_join:
            detour = distances_in[before.location] + distances_out[after.location] - before.leg_distance
            if (detour <= scan.longest_detour) & (before.leave + times_in[before.location] <= deadline):
                _scan_leg(state, node, held_until(prefix_of(before), held) if waits_for_release else prefix_of(before))
        node = before.onward
        if after.stop >= problem.rows:
            return node
        before = after


@inline
def _serve(state: State, prefix: Prefix, origin: int, customer: int) -> Prefix:
    """A prefix that ends at a row, after it has gone on to serve a customer."""
    location = state.problem.types[state.search.scan.vehicle_type].first_location + column_of(state, customer)
    leg_time = travel_time(state, origin, location)
    stop = windows.met(state, customer, stop_of(state.problem.stops[customer]), prefix.leave + leg_time)
    return step(prefix, leg_time, distance(state, origin, location), stop)


@inline
def _scan_leg(state: State, node: int, prefix: Prefix) -> None:
    """Tries the customer after a node, and its delivery, if it has one, at each later place of the trip."""
    scan = state.search.scan
    visits = state.plan.visits
    before = visits[node]
    is_begun = not earlier_plan.is_ahead(state, before, scan.vehicle_type)
    if is_begun or not loads.fits_after(state, scan.customer, scan.vehicle_type, node, True):
        return
    most_warp = prefix.warp + state.search.costs.warp_room
    position = _position_after(state, node)
    prefix = _serve(state, prefix, before.row, scan.customer)
    spend(state, 3)
    if prefix.warp > most_warp:
        return
    if not scan.delivery:
        _offer(state, position, prefix, scan.customer, visits[before.onward])
        return

    distances_in = floats_at(row_of(state, state.problem.distance_to, scan.delivery))
    distances_out = floats_at(row_of(state, state.problem.distance_from, scan.delivery))
    deadline = state.problem.stops[scan.delivery].deadline + state.search.costs.warp_room
    row = scan.customer
    location = column_of(state, row) + state.problem.types[scan.vehicle_type].first_location
    delivery_after = 0
    while prefix.leave <= deadline and loads.carries(state, scan.customer, scan.vehicle_type, node):
        node = visits[node].onward
        after = visits[node]
        if (
            prefix.distance + distances_in[location] + distances_out[after.location] - after.distance
            <= scan.longest_detour
        ):
            delivered = _serve(state, prefix, row, scan.delivery)
            if delivered.warp <= most_warp:
                _offer(state, position + (delivery_after << DELIVERY_BITS), delivered, scan.delivery, after)
        spend(state, 3)
        arrival = prefix.leave + travel_time(state, row, after.location)
        if after.stop >= state.problem.rows or arrival > after.latest_arrival + state.search.costs.warp_room:
            return
        prefix = _serve(state, prefix, row, after.row)
        row = after.row
        location = after.location
        delivery_after = node


@kernel
def _scan_new_trip(state: State, node: int, trip: int) -> None:
    """Tries a trip of the customer's own: before the trip of a head or a reload, or after a route's last customer."""
    scan = state.search.scan
    visits = state.plan.visits
    vehicle = state.problem.types[scan.vehicle_type]
    visit = visits[node]
    there_and_back = distance(state, vehicle.start, vehicle.first_location + column_of(state, scan.customer))
    there_and_back += distance(state, scan.delivery or scan.customer, vehicle.first_location + vehicle.start)
    if there_and_back > scan.longest_detour and vehicle.end == vehicle.start:
        return
    opening = max(scan.release, trips.first_opening(state, scan.vehicle_type, trip))
    previous = visits[visit.prev] if trips.is_reload(node) else visit
    if trip:
        prefix = _reload(state, prefix_of(previous), previous.row, opening)
    else:
        prefix = empty_prefix(max(vehicle.opening, opening), max(vehicle.last_departure, opening))

    row = scan.customer
    prefix = _serve(state, prefix, vehicle.start, row)
    if scan.delivery:
        prefix = _serve(state, prefix, row, scan.delivery)
        row = scan.delivery
    if visit.stop >= state.problem.rows:
        prefix = _reload(state, prefix, row, state.plan.in_trip[node].opening)
        row = vehicle.start
    spend(state, 8)
    if prefix.warp <= previous.warp + state.search.costs.warp_room:
        _offer(state, _position_after(state, node) + NEW_TRIP, prefix, row, visits[visit.onward])


@inline
def _reload(state: State, prefix: Prefix, origin: int, opening: float) -> Prefix:
    """A prefix that ends at a row, after it has gone back to reload for a trip with this opening."""
    vehicle_type = state.search.scan.vehicle_type
    vehicle = state.problem.types[vehicle_type]
    depot = vehicle.first_location + vehicle.start
    stop = trips.reload_before(state, trips.reload_number(state, vehicle_type), opening)
    return step(prefix, travel_time(state, origin, depot), distance(state, origin, depot), stop)


@inline
def _offer(state: State, position: int, prefix: Prefix, row: int, after: Record) -> None:
    """Screens the join of a new prefix, which ends at a row, and the suffix from a visit on."""
    leg_time = travel_time(state, row, after.location)
    leg_distance = distance(state, row, after.location)
    is_in_time = prefix.leave + leg_time <= after.latest_arrival + state.search.costs.warp_room
    if is_in_time and prefix.distance + leg_distance - after.distance <= state.search.scan.longest_detour:
        _price(state, position, prefix, leg_time, leg_distance, after)


@kernel
def _price(state: State, position: int, prefix: Prefix, leg_time: float, leg_distance: float, after: Record) -> None:
    search = state.search
    scan = search.scan
    spend(state, 6)
    if scan.at_random:
        _keep(state, position, uniform(state))
        return
    route = state.plan.routes[after.route]
    figures = price_join(state, scan.vehicle_type, prefix, leg_time, leg_distance, after, 0.0)
    cost = priced_change(state, route, figures, prefix.distance + leg_distance - after.distance)
    if state.problem.earlier.stop_count:
        changes = np.int64(earlier_plan.is_change(state, scan.customer, scan.vehicle_type))
        changes += earlier_plan.is_change(state, scan.delivery, scan.vehicle_type)
        cost += search.costs.prices[OF_CHANGES] * changes
    if cost < scan.bound and figures.keeps_hard_rules and uniform(state) >= search.repair.blink:
        _keep(state, position, cost)


@inline
def _keep(state: State, position: int, cost: float) -> None:
    """Lists a position, in place of the dearest of its route if that has enough of them."""
    search = state.search
    scan = search.scan
    if cost >= scan.bound:
        return
    most = 1 if scan.is_exact else KEPT_IN_ROUTE
    scan.count = min(scan.count + 1, scan.first + most)
    index = scan.count - 1
    while index > scan.first and search.position_costs[index - 1] > cost:
        search.positions[index] = search.positions[index - 1]
        search.position_costs[index] = search.position_costs[index - 1]
        index -= 1
    search.positions[index] = position
    search.position_costs[index] = cost
    if scan.count == scan.first + most:
        scan.bound = search.position_costs[scan.count - 1]
        if scan.per_distance:
            scan.longest_detour = scan.bound / scan.per_distance
