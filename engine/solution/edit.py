"""Changing a working plan, and then keeping the change, or undoing it."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.costs import STALE
from momgrasp.engine.solution.counters import NO_OPERATOR
from momgrasp.engine.solution.records import NO_ROUTE, Record, State
from momgrasp.engine.solution.routes import head, link, spend, tail
from momgrasp.engine.solution.rules import trips, windows
from momgrasp.engine.solution.rules.stages import settle
from momgrasp.engine.solution.timing import (
    keep_prefix,
    keep_suffix,
    prefix_of,
    step,
    step_back,
    suffix_of,
    update_prefixes,
    update_suffixes,
)


@kernel
def update_route(state: State, before: int, after: int) -> None:
    """Brings a route's visits and figures up to date, after a change between two of its nodes."""
    number = state.plan.visits[before].route
    if state.problem.rebuilds_routes:
        rebuild(state, number)
    else:
        update_prefixes(state, before, tail(state, number))
        update_suffixes(state, after, head(state, number))
    settle(state, number)
    spend(state, 2 * state.plan.routes[number].size + 10)


@kernel
def refresh(state: State, before: int, after: int) -> None:
    """Updates a route of the plan, and notes that it was touched."""
    plan = state.plan
    number = plan.visits[before].route
    _count(state, plan.routes[number], -1)
    update_route(state, before, after)
    _count(state, plan.routes[number], 1)
    plan.span = max(plan.span, number + 1)
    state.search.costs.tallied_without = STALE
    if not plan.is_touched[number]:
        plan.is_touched[number] = True
        plan.touched[plan.touched_count] = number
        plan.touched_count += 1


@inline
def _count(state: State, route: Record, sign: int) -> None:
    """Adds a route to the plan's counts (sign 1), or takes it off them (sign -1)."""
    plan = state.plan
    used = sign if route.size else 0
    plan.used += used
    plan.in_use[route.vehicle_type] += used
    plan.served += sign * route.size


@kernel
def set_ends(state: State, number: int, vehicle_type: int) -> None:
    """Gives a route's head and tail the depots and the hours of a type of vehicle."""
    vehicle = state.problem.types[vehicle_type]
    first = state.plan.visits[head(state, number)]
    last = state.plan.visits[tail(state, number)]
    state.plan.routes[number].vehicle_type = vehicle_type
    first.route = number
    first.stop = last.stop = state.problem.rows + vehicle_type
    first.row = vehicle.start
    first.location = vehicle.first_location + vehicle.start
    first.leave = first.departure_low = vehicle.opening
    first.departure_high = vehicle.last_departure
    end = state.problem.stops[last.stop]
    last.row = vehicle.end
    last.location = vehicle.first_location + vehicle.end
    last.latest_arrival = end.deadline
    last.latest_free_arrival = last.earliest_end = end.ready


@kernel
def set_type(state: State, number: int, vehicle_type: int) -> None:
    """Gives a route another type of vehicle."""
    first = head(state, number)
    last = tail(state, number)
    _count(state, state.plan.routes[number], -1)
    set_ends(state, number, vehicle_type)
    _count(state, state.plan.routes[number], 1)
    link(state, first, state.plan.visits[first].next)
    link(state, state.plan.visits[last].prev, last)
    refresh(state, first, last)


@kernel
def spare_route(state: State, vehicle_type: int) -> int:
    """An empty route, with a vehicle of a type. The plan must have fewer routes than it can have."""
    plan = state.plan
    if plan.routes[plan.spare].size:
        plan.spare = 0
        while plan.routes[plan.spare].size:
            plan.spare += 1
    if plan.routes[plan.spare].vehicle_type != vehicle_type:
        set_type(state, plan.spare, vehicle_type)
    return plan.spare


@kernel
def clear(state: State) -> None:
    """Empties every route, and makes every customer unassigned. This cannot be rolled back."""
    plan = state.plan
    for number in range(plan.span):
        set_ends(state, number, plan.routes[number].vehicle_type)
        join_nodes(state, head(state, number), tail(state, number))
        state.search.preserved[number] = False
    plan.unassigned_count = 0
    for customer in range(state.problem.depots, state.problem.rows):
        plan.visits[customer].route = NO_ROUTE
        unassign(state, customer)
    plan.span = plan.spare = 0
    plan.made_by = NO_OPERATOR
    state.search.max_routes = state.goals.max_routes


@inline
def unassign(state: State, customer: int) -> None:
    """Lists a customer that is in no route as one that waits to be inserted."""
    state.plan.unassigned[state.plan.unassigned_count] = customer
    state.plan.unassigned_count += 1


@kernel
def join_nodes(state: State, before: int, after: int) -> None:
    """Makes one node of a route follow another, in place of whatever was between them."""
    link(state, before, after)
    refresh(state, before, after)


@kernel
def insert_segment(state: State, first: int, last: int, before: int, after: int) -> None:
    """Puts linked customers between two nodes of a route, in place of whatever was there."""
    link(state, before, first)
    link(state, last, after)
    refresh(state, before, after)


@inline
def insert_after(state: State, customer: int, before: int) -> None:
    insert_segment(state, customer, customer, before, state.plan.visits[before].next)


@kernel
def remove(state: State, first: int, count: int) -> None:
    """Makes some consecutive customers unassigned. They stay linked to each other."""
    visits = state.plan.visits
    before = visits[first].prev
    node = first
    for _ in range(count):
        unassign(state, node)
        visits[node].route = NO_ROUTE
        if state.problem.trips.has_reloads:
            trips.pass_on_reload(state, node)
        node = visits[node].next
    join_nodes(state, before, node)


@inline
def clear_route(state: State, route: int) -> None:
    """Makes all of a route's customers unassigned."""
    remove(state, state.plan.visits[head(state, route)].next, state.plan.routes[route].size)


@inline
def exchange_tails(state: State, one: int, other: int) -> None:
    """What follows the node `one` comes to follow `other`, of another route, and the other way round."""
    visits = state.plan.visits
    exchange_segments(state, one, tail(state, visits[one].route), other, tail(state, visits[other].route))


@kernel
def exchange_segments(state: State, one: int, one_end: int, other: int, other_end: int) -> None:
    """The customers between two nodes of a route change places with those between two nodes of another."""
    visits = state.plan.visits
    ones_first = visits[one].next
    ones_last = visits[one_end].prev
    if visits[other].next == other_end:
        join_nodes(state, one, one_end)
    else:
        insert_segment(state, visits[other].next, visits[other_end].prev, one, one_end)
    if ones_first == one_end:
        join_nodes(state, other, other_end)
    else:
        insert_segment(state, ones_first, ones_last, other, other_end)


@inline
def is_acceptable(state: State, route: Record) -> bool:
    """Whether a route is feasible or, in a relaxed search, breaks only the rules that have a price."""
    return route.keeps_hard_rules if state.search.costs.relaxed else route.feasible


@kernel
def keeps_rules(state: State) -> bool:
    """Whether every changed route is acceptable. Even a removal can make one late, where detours are faster."""
    plan = state.plan
    for index in range(plan.touched_count):
        route = plan.routes[plan.touched[index]]
        has_vehicle = plan.in_use[route.vehicle_type] <= state.problem.types[route.vehicle_type].count
        if not (has_vehicle and is_acceptable(state, route)):
            return False
    return True


@kernel
def commit(state: State) -> None:
    """Keeps the changes."""
    plan = state.plan
    for index in range(plan.touched_count):
        _copy_route(state, plan.touched[index], plan, state.committed)
    state.committed.commits += 1
    state.committed.served = plan.served
    state.committed.made_by = plan.made_by
    plan.touched_count = plan.unassigned_count = 0


@kernel
def rollback(state: State) -> None:
    """Undoes the changes since the last commit."""
    plan = state.plan
    if state.committed.served < state.problem.rows - state.problem.depots:
        _release_customers(state)
    for index in range(plan.touched_count):
        number = plan.touched[index]
        _count(state, plan.routes[number], -1)
        _copy_route(state, number, state.committed, plan)
        _count(state, plan.routes[number], 1)
        state.search.costs.tallied_without = STALE
    plan.made_by = state.committed.made_by
    plan.touched_count = plan.unassigned_count = 0


@inline
def _release_customers(state: State) -> None:
    """Takes the touched routes' customers out of them, since some may be in no committed route."""
    plan = state.plan
    for index in range(plan.touched_count):
        visit = plan.visits[head(state, plan.touched[index])]
        for _ in range(plan.routes[plan.touched[index]].size):
            visit = plan.visits[visit.next]
            visit.route = NO_ROUTE


@inline
def _copy_route(state: State, number: int, source: Record, destination: Record) -> None:
    state.plan.is_touched[number] = False
    destination.routes[number] = source.routes[number]
    node = head(state, number)
    for _ in range(source.routes[number].size + 2):
        destination.visits[node] = source.visits[node]
        node = source.visits[node].next
    if state.problem.scans_trips or state.problem.rebuilds_routes:
        _copy_trips(state, number, source, destination)
    spend(state, source.routes[number].size + 2)


@kernel
def _copy_trips(state: State, number: int, source: Record, destination: Record) -> None:
    """Copies a route's reloads, and what its nodes keep of their trips and their cargo."""
    node = head(state, number)
    for _ in range(source.routes[number].size + source.routes[number].reloads + 1):
        if trips.is_reload(node):
            destination.visits[node] = source.visits[node]
        destination.in_trip[node] = source.in_trip[node]
        for dimension in range(state.problem.loads.dimensions):
            destination.cargo[dimension, node] = source.cargo[dimension, node]
        node = source.visits[node].onward
    spend(state, source.routes[number].size)


@kernel
def rebuild(state: State, number: int) -> None:
    """Brings the prefixes and the suffixes of a route's visits and reloads up to date, by working out all of it anew.

    That is needed where a change at one place can alter the legs or the windows anywhere else: with reloads, release
    times, several windows, and vehicles that drive on different matrices.
    """
    visits = state.plan.visits
    route = state.plan.routes[number]
    trips.lay_trips(state, number)

    gap_count = 0
    first = node = head(state, number)
    last = tail(state, number)
    prefix = prefix_of(visits[first])
    while node != last:
        previous = visits[node]
        node = previous.onward
        visit = visits[node]
        stop = windows.met(state, visit.stop, trips.stop_at(state, node), prefix.leave + previous.leg_time)
        prefix = step(prefix, previous.leg_time, previous.leg_distance, stop)
        keep_prefix(visit, prefix)
        visit.route = number
        visit.place = previous.place + (not trips.is_reload(node))
        gap_count += state.problem.windows.gap_counts[visit.stop]
    route.has_gaps = gap_count > 0

    suffix = suffix_of(visits[last])
    node = trips.preceding(state, last)
    while node != first:
        visit = visits[node]
        suffix = step_back(suffix, visit.leg_time, trips.stop_at(state, node))
        keep_suffix(visit, suffix)
        visit.latest_arrival = windows.latest_arrival(state, visit.stop, visit.latest_arrival)
        suffix = suffix_of(visit)
        node = trips.preceding(state, node)
    spend(state, 2 * route.size)
