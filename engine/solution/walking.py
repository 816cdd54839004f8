"""What cannot be had in O(1): functions of a route, and limits on each route. They are settled by walking it.

Each has a column of `state.amounts`, whose rows are the routes. Two more rows hold routes that a move would make.
"""

from momgrasp.engine.jit import call_at, inline, kernel
from momgrasp.engine.model.route import LARGEST_AMOUNT
from momgrasp.engine.solution.objective_ids import FIRST_FUNCTION, MAX, RANGE, SUM, VARIANCE
from momgrasp.engine.solution.routes import distance, head
from momgrasp.engine.solution.schedule import NO_BREAK, drive, list_trip, schedule
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, OTHER_TRIAL, TRIAL, State
from momgrasp.engine.solution.vehicles import node_of, type_at


@kernel
def walk(state: State, row: int, position: int, first: int, count: int, after: int) -> None:
    """Fills a row of amounts for a prefix that ends at a position, `count` customers from `first`, and a suffix."""
    kind = type_at(state, position)
    length = list_trip(state, kind, node_of(position), first, count, after)[0] + 1 if not state.fault else 0
    state.counted[row] = length > 2
    if length > 2 and not _lay_out(state, kind, length - 1):
        state.counted[row] = False
    elif length > 2:
        for column in range(state.columns):
            address = state.addresses[column]
            arrivals = state.walk.arrival
            amount = call_at(address, state.walk_at, length) if address else arrivals[length - 1] - arrivals[0]
            if not abs(amount) <= LARGEST_AMOUNT:
                state.fault, state.counted[row] = state.column_objectives[column], False  # the route stays laid out
                break
            state.amounts[row, column] = amount
    state.work += 4 + length * (1 + state.columns) // 2


@inline
def _lay_out(state: State, kind: int, last: int) -> bool:
    """The listed trip as a function sees it, on the problem's own clock. False if it has no time for its break."""
    route, trip, vehicle = state.walk, state.trip, state.types[kind]
    opening, pause = vehicle.opening, NO_BREAK
    if vehicle.break_duration:
        best = schedule(state, kind, last)
        if not best.feasible:
            return False
        opening, pause = best.departure, best.pause
    timed = drive(state, vehicle, last, pause, opening, True)
    route.arrival[0] = route.start[0] = timed.departure
    route.arrival[last] = route.start[last] = timed.departure + timed.duration
    route.capacity, route.fuel_empty, route.fuel_full = vehicle.full_load, vehicle.fuel_empty, vehicle.fuel_full
    route.vehicle_type, route.leg[last], route.load[last], load = vehicle.origin, 0.0, 0.0, 0.0
    for place in range(last - 1, -1, -1):
        route.leg[place], route.load[place] = distance(state, trip[place], trip[place + 1]), load
        load += 0.0 if state.pickup[trip[place]] else state.stops[trip[place]].demand
    load = 0.0
    for place in range(last + 1):
        route.rows[place] = row = trip[place] if trip[place] < state.rows else vehicle.start
        stop = state.stops[row]
        load += stop.demand if state.pickup[row] else 0.0
        route.load[place] += load if place < last else 0.0
        route.arrival[place] += state.origin
        route.start[place] += state.origin
        route.service[place], route.ready[place], route.due[place] = (
            stop.service,
            stop.ready + state.origin,
            state.dues[row],
        )
    return True


@kernel
def update_amounts(state: State) -> None:
    """Walks the routes that have changed. No function ever sees an infeasible one."""
    for number in range(state.span):
        route, start = state.routes[number], head(state, number)
        if route.stale:
            route.stale, state.counted[number] = False, False
            if route.feasible:
                walk(state, number, start, 0, 0, state.visits[start].next)


@kernel
def combined(state: State, column: int, one: int, other: int) -> float:
    """A column's value for the plan in which the trials stand for two routes. NO_ROUTE stands for none."""
    count, total, most, least, squares, base = 0, 0.0, -NEVER, NEVER, 0.0, 0.0
    for number in range(state.span + 2):
        row = number if number < state.span else TRIAL + number - state.span
        wanted = (one, other)[row - TRIAL] != NO_ROUTE if row >= TRIAL else row != one and row != other
        if wanted and state.counted[row]:
            amount = state.amounts[row, column]
            base = base if count else amount  # counting from it keeps the digits of a variance
            count, total, most, least = count + 1, total + amount, max(most, amount), min(least, amount)
            squares += (amount - base) ** 2
    state.work += state.span // 2
    combine = state.combines[state.column_objectives[column]]
    if combine == SUM or count == 0:
        return total
    if combine == VARIANCE:
        return max(0.0, squares / count - (total / count - base) ** 2)
    return most - least if combine == RANGE else most


@kernel
def trial_cost(state: State, one: int, other: int) -> float:
    """What the columns add to the cost of a plan in which the trials stand for two routes, up to a constant."""
    cost = 0.0
    for column in range(state.columns):
        objective = state.column_objectives[column]
        weight = state.weights[objective] if objective >= FIRST_FUNCTION else 0.0
        if weight and state.combines[objective] == SUM:
            cost += weight * (_amount(state, TRIAL, column) - _amount(state, one, column))
            if other != NO_ROUTE:
                cost += weight * (_amount(state, OTHER_TRIAL, column) - _amount(state, other, column))
        elif weight:
            cost += weight * combined(state, column, one, other)
    return cost + state.penalty * added_excess(state, one, other) if state.route_limits else cost


@inline
def _amount(state: State, row: int, column: int) -> float:
    return state.amounts[row, column] if state.counted[row] else 0.0


@kernel
def added_excess(state: State, one: int, other: int) -> float:
    """How much further the trials go over the limits on each route than the two routes do."""
    more = route_excess(state, TRIAL) - route_excess(state, one)
    return more if other == NO_ROUTE else more + route_excess(state, OTHER_TRIAL) - route_excess(state, other)


@kernel
def route_excess(state: State, row: int) -> float:
    """By what shares a route exceeds the limits on objectives that are the largest of any route."""
    excess = 0.0
    for column in range(state.columns if state.counted[row] else 0):
        objective = state.column_objectives[column]
        if state.combines[objective] == MAX:
            excess += excess_of(state, objective, state.amounts[row, column])
    return excess


@inline
def excess_of(state: State, objective: int, value: float) -> float:
    return max(0.0, value - state.limits[objective]) / state.limit_scales[objective]


@kernel
def goes_over_limit(state: State, customer: int, position: int) -> bool:
    """Whether a customer at a position would take a route that has others further over a limit."""
    before = state.visits[node_of(position)]
    update_amounts(state)
    walk(state, TRIAL, position, customer, 1, before.next)
    return state.routes[before.route].size > 0 and added_excess(state, before.route, NO_ROUTE) > 0
