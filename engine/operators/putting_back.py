"""Returning unassigned stops to where an earlier plan has them.

No operator spares the stops that a vehicle has begun. Each repair puts them back first, and a route without them is
infeasible.
"""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import insert_after, remove, spare_route
from momgrasp.engine.solution.records import NO_ROUTE, State
from momgrasp.engine.solution.routes import head, is_customer, is_served, spend, tail


@kernel
def put_back_begun(state: State) -> None:
    """Puts the begun stops among the unassigned ones back at the start of their vehicles' routes."""
    earlier = state.problem.earlier
    any_begun = False
    for index in range(state.plan.unassigned_count):
        any_begun |= earlier.begun_places[state.plan.unassigned[index]] > 0
    if not any_begun:
        return
    for index in range(earlier.stop_count):
        customer = earlier.stops[index]
        if not earlier.begun_places[customer] or is_served(state, customer):
            continue
        if earlier.begun_places[customer] == 1:
            route = _route_of_type(state, earlier.owners[customer], state.problem.most_routes)
            if route != NO_ROUTE:
                _put_back(state, customer, head(state, route))
        elif is_served(state, earlier.stops[index - 1]):
            _put_back(state, customer, earlier.stops[index - 1])
    _unlist_served(state)
    spend(state, earlier.stop_count // 8)


@kernel
def put_back_others(state: State, all_that_fit: bool) -> None:
    """After the begun stops, gives vehicles the rest of their earlier routes, in a plan that has nothing else.

    With `all_that_fit`, each vehicle gets its whole route if that is feasible, and otherwise the stops that keep it so.
    Without, it gets only as many as make its begun stops feasible, since the way home from those may be too long.
    """
    earlier = state.problem.earlier
    start = 0
    while start < earlier.stop_count:
        owner = earlier.owners[earlier.stops[start]]
        end = start
        while end < earlier.stop_count and earlier.owners[earlier.stops[end]] == owner:
            end += 1
        if owner < state.problem.type_count and (all_that_fit or earlier.begun_counts[owner]):
            route = _route_of_type(state, owner, state.search.max_routes)
            if route != NO_ROUTE:
                _extend_route(state, route, start + earlier.begun_counts[owner], end, all_that_fit)
        start = end
    _unlist_served(state)


@inline
def _extend_route(state: State, number: int, start: int, end: int, all_that_fit: bool) -> None:
    """Appends a range of the earlier plan's stops to a route: first all of them, and failing that those that fit."""
    route = state.plan.routes[number]
    last = state.plan.visits[tail(state, number)]
    stops = state.problem.earlier.stops
    for index in range(start, end):
        if route.feasible and not all_that_fit:
            return
        _put_back(state, stops[index], last.prev)
    if route.feasible or start == end:
        return
    for index in range(start, end):
        _take_out(state, stops[index])
    for index in range(start, end):
        _put_back(state, stops[index], last.prev)
        if not route.feasible:
            _take_out(state, stops[index])


@kernel
def _put_back(state: State, customer: int, before: int) -> None:
    """Inserts a stop after a node, with a reload between them if the earlier plan has them on different trips."""
    trips = state.problem.earlier.trips
    state.plan.in_trip[customer].starts_trip = is_customer(state, before) and trips[before] != trips[customer]
    insert_after(state, customer, before)


@inline
def _take_out(state: State, customer: int) -> None:
    """Removes a customer that is still listed as unassigned."""
    remove(state, customer, 1)
    state.plan.unassigned_count -= 1


@kernel
def _route_of_type(state: State, vehicle_type: int, max_routes: int) -> int:
    """The route of a type's one vehicle. If it has none, that is an empty one, or NO_ROUTE if no more may be opened."""
    for route in range(state.plan.span):
        if state.plan.routes[route].size and state.plan.routes[route].vehicle_type == vehicle_type:
            return route
    return spare_route(state, vehicle_type) if state.plan.used < max_routes else NO_ROUTE


@kernel
def _unlist_served(state: State) -> None:
    plan = state.plan
    count = 0
    for index in range(plan.unassigned_count):
        plan.unassigned[count] = plan.unassigned[index]
        count += not is_served(state, plan.unassigned[index])
    plan.unassigned_count = count
