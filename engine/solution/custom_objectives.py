"""Objectives and constraints that are functions of a route. Each route keeps their amounts beside the others."""

import numpy as np

from momgrasp.engine.jit import call_at, inline, kernel
from momgrasp.engine.model.route import LARGEST_AMOUNT, ROUNDING_AMOUNT
from momgrasp.engine.solution.own_code import IN_MEASURE, note_fault
from momgrasp.engine.solution.records import FIRST_CUSTOM, NODES, Record, State
from momgrasp.engine.solution.routes import head, is_customer, spend
from momgrasp.engine.solution.rules import earlier_plan, windows
from momgrasp.engine.solution.rules.breaks import drive
from momgrasp.engine.solution.timing import empty_prefix, stop_of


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
    if search.fault.kind or not route.feasible:
        return
    if route.size:
        _lay_out(state, number)
    for index in range(state.goals.custom_count):
        function = state.goals.functions[index]
        amount = 0.0
        if route.size:
            amount = call_at(function.address, search.walk_address, route.size + route.reloads + 2, function.data)
        if not abs(amount) <= LARGEST_AMOUNT:
            note_fault(state, IN_MEASURE, FIRST_CUSTOM + index, 0)
            return
        # The plain evaluator rounds otherwise, so the search forgives less than that does.
        is_kept = function.is_constraint and amount <= ROUNDING_AMOUNT / 2
        route.amounts[FIRST_CUSTOM + index] = 0.0 if is_kept else amount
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

    last = route.size + route.reloads + 1
    drive(state, number, empty_prefix(route.departure, route.departure), route.break_place)
    walk.arrival[last] = walk.start[last]
    node = np.uint64(head(state, number))  # An unsigned index spares the check for a negative one.
    for place in range(last + 1):
        visit = state.plan.visits[node]
        row = visit.row if is_customer(state, visit.row) else vehicle.start  # An open end has no row.
        stop = stop_of(problem.stops[row])
        walk.rows[place] = row
        walk.reload[place] = node >= NODES
        walk.leg[place] = visit.leg_distance
        walk.service[place] = problem.stops[visit.stop].service
        walk.due[place] = problem.stated_dues[row]
        if route.has_gaps:
            stop = windows.met(state, row, stop, walk.start[place])
            if stop.due < problem.stops[row].due:
                walk.due[place] = stop.due + problem.time_origin
        walk.ready[place] = stop.ready + problem.time_origin
        walk.arrival[place] += problem.time_origin
        walk.start[place] += problem.time_origin
        node = np.uint64(visit.onward)
    _lay_out_loads(state, route, last)


@inline
def _lay_out_loads(state: State, route: Record, last: int) -> None:
    """Deliveries are summed from a trip's end and pickups from its start, so no rounding error is left on board."""
    loads = state.problem.loads
    walk = state.search.walk
    carried = loads.carried[route.vehicle_type, 0]
    trip = route.reloads + 1
    to_deliver = walk.load[last] = 0.0
    for place in range(last - 1, -1, -1):
        if place == last - 1 or walk.reload[place + 1]:
            trip -= 1
            to_deliver = carried if earlier_plan.is_under_way(state, route.vehicle_type, trip) else 0.0
        walk.load[place] = to_deliver
        to_deliver += loads.deliveries[walk.rows[place], 0]
    if loads.dimensions:
        taken_on = 0.0
        for place in range(last):
            change = loads.collections[walk.rows[place], 0] + loads.shipped[walk.rows[place], 0]
            taken_on = 0.0 if walk.reload[place] else taken_on + change
            walk.load[place] = max(0.0, walk.load[place] + taken_on)
