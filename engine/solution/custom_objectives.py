"""Objectives that are functions of a route. Each route keeps their amounts beside those of the built-in measures."""

from momgrasp.engine.jit import call_at, inline, kernel
from momgrasp.engine.model.route import LARGEST_AMOUNT
from momgrasp.engine.solution.records import FIRST_CUSTOM, State
from momgrasp.engine.solution.routes import head, is_customer, spend
from momgrasp.engine.solution.rules.breaks import drive


@inline
def update_custom_amounts(state: State) -> None:
    """Calls the functions for the routes that have changed."""
    if state.goals.custom_count:
        for number in range(state.plan.span):
            if state.plan.routes[number].stale:
                call_functions(state, number)


@kernel
def call_functions(state: State, number: int) -> None:
    """Works out a settled route's custom amounts. No function sees an infeasible route, which keeps its old ones."""
    search = state.search
    route = state.plan.routes[number]
    route.stale = False
    if search.failed_objective or not route.feasible:
        return
    if route.size:
        _lay_out(state, number)
    for index in range(state.goals.custom_count):
        amount = 0.0
        if route.size:
            amount = call_at(state.goals.custom_addresses[index], search.walk_address, route.size + 2)
        if not abs(amount) <= LARGEST_AMOUNT:
            search.failed_objective = FIRST_CUSTOM + index  # The route stays laid out, for the message.
            return
        route.amounts[FIRST_CUSTOM + index] = amount
    spend(state, 4 + route.size * (1 + state.goals.custom_count) // 2)


@inline
def _lay_out(state: State, number: int) -> None:
    """Writes a route to `search.walk` as a function sees it, on the problem's own clock."""
    problem = state.problem
    route = state.plan.routes[number]
    vehicle = problem.types[route.vehicle_type]
    walk = state.search.walk
    walk.capacity = vehicle.full_load
    walk.fuel_empty = vehicle.fuel_empty
    walk.fuel_full = vehicle.fuel_full
    walk.vehicle_type = vehicle.place_in_fleet

    last = route.size + 1
    drive(state, number, route.departure, route.break_place)
    walk.arrival[last] = walk.start[last]
    visit = state.plan.visits[head(state, number)]
    for place in range(last + 1):
        row = visit.location if is_customer(state, visit.location) else vehicle.start  # An open end has no row.
        walk.rows[place] = row
        walk.leg[place] = visit.leg_distance
        walk.arrival[place] += problem.time_origin
        walk.start[place] += problem.time_origin
        walk.service[place] = problem.stops[row].service
        walk.ready[place] = problem.stops[row].ready + problem.time_origin
        walk.due[place] = problem.stated_dues[row]
        visit = state.plan.visits[visit.next]

    # Deliveries are summed from the end and pickups from the start, so that no rounding error is left on board.
    walk.load[last] = 0.0
    to_deliver = problem.loads.undeliverable[route.vehicle_type]
    for place in range(last - 1, -1, -1):
        walk.load[place] = to_deliver
        to_deliver += problem.loads.deliveries[walk.rows[place], 0]
    collected = 0.0
    for place in range(last):
        collected += problem.loads.collections[walk.rows[place], 0]
        walk.load[place] += collected
