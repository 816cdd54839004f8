"""What cannot be had in O(1): functions of a route, and limits on each route. They are settled by walking it.

Each has a column of `state.amounts`, whose rows are the routes. Two more rows hold routes that a move would make.
"""

from momgrasp.engine.jit import call_at, inline, kernel
from momgrasp.engine.model.route import LARGEST_AMOUNT
from momgrasp.engine.solution.objective_ids import FIRST_FUNCTION, MAX, RANGE, SUM, VARIANCE
from momgrasp.engine.solution.routes import distance, head, travel
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, OTHER_TRIAL, TRIAL, State
from momgrasp.engine.solution.timing import clamp, leave_time


@kernel
def walk(state: State, row: int, before: int, first: int, count: int, after: int) -> None:
    """Fills a row of amounts for a prefix that ends at `before`, `count` customers from `first`, and a suffix."""
    length = _list_rows(state, before, first, count, after) if not state.fault else 0
    state.counted[row] = length > 2
    if length > 2:
        _lay_out(state, length)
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
def _list_rows(state: State, before: int, first: int, count: int, after: int) -> int:
    rows, length = state.walk.rows, state.visits[before].count + 1
    for place in range(length - 1, -1, -1):
        rows[place], before = state.visits[before].row, state.visits[before].prev
    for _ in range(count):
        rows[length], first = first, state.visits[first].next
        length += 1
    while state.visits[after].row:
        rows[length], after = after, state.visits[after].next
        length += 1
    rows[length] = 0
    return length + 1


@inline
def _lay_out(state: State, length: int) -> None:
    """The arrays that a function sees, on the problem's own clock."""
    route, last = state.walk, length - 1
    load, harmless = 0.0, -NEVER
    route.leg[last] = route.load[last] = 0.0
    for place in range(last - 1, -1, -1):
        row, following = route.rows[place], route.rows[place + 1]
        stop, driving = state.stops[row], travel(state, row, following)
        route.leg[place], route.load[place], route.start[place] = distance(state, row, following), load, driving
        load += stop.demand
        if state.depart_latest and place:
            harmless = clamp(harmless - (stop.service + driving), stop.ready, stop.due)
    leave = max(state.opening, harmless - route.start[0]) if state.depart_latest else state.opening
    arrival = leave
    for place in range(length):
        stop, driving = state.stops[route.rows[place]], route.start[place]  # which held the drive until now
        route.arrival[place], route.start[place] = arrival + state.origin, max(arrival, stop.ready) + state.origin
        route.service[place], route.ready[place] = stop.service, stop.ready + state.origin
        route.due[place] = state.dues[route.rows[place]]
        arrival = leave_time(arrival, stop.ready, stop.service) + driving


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
def goes_over_limit(state: State, customer: int, before: int) -> bool:
    """Whether a customer after a node would take a route that has others further over a limit."""
    route = state.visits[before].route
    update_amounts(state)
    walk(state, TRIAL, before, customer, 1, state.visits[before].next)
    return state.routes[route].size > 0 and added_excess(state, route, NO_ROUTE) > 0
