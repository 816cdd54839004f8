"""A working plan's values, and the point by which algorithms compare it with others."""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.objective_ids import (
    CHANGES,
    COST,
    DELAY,
    DISTANCE,
    DISTANCE_IMBALANCE,
    FIRST_FUNCTION,
    LOAD_IMBALANCE,
    MAKESPAN,
    MAX,
    NO_OBJECTIVE,
    TIME_VARIANCE,
    TOTAL_TIME,
    UNSERVED,
    VEHICLES,
    WAITING,
)
from momgrasp.engine.solution.state import NEVER, NO_ROUTE, State
from momgrasp.engine.solution.vehicles import price
from momgrasp.engine.solution.walking import combined, excess_of, route_excess, update_amounts

# Points are rounded to seven decimals. Sums taken in another order then compare equal, and dominance needs no
# tolerance.
PRECISION = 1e7

# A plan over a limit has this times (1 + its excess) on every axis. So any plan within the limits dominates it, as does
# any that is nearer to them, and an algorithm that compares points respects limits without knowing of them.
OVER_LIMIT = 1e40


@kernel
def measure(state: State) -> None:
    """Fills in the plan's values and its point."""
    time = waiting = length = delay = makespan = longest = heaviest = 0.0
    shortest = lightest = NEVER
    for number in range(state.span):
        route = state.routes[number]
        if route.size:
            time += route.duration
            waiting += route.waiting
            length += route.distance
            delay += route.delay
            makespan = max(makespan, route.duration)
            shortest, longest = min(shortest, route.distance), max(longest, route.distance)
            lightest, heaviest = min(lightest, route.load), max(heaviest, route.load)
    mean, squares = time / state.used, 0.0
    for number in range(state.span):
        if state.routes[number].size:
            squares += (state.routes[number].duration - mean) ** 2

    values = state.values
    values[TOTAL_TIME], values[WAITING], values[TIME_VARIANCE] = time, waiting, squares / state.used
    values[VEHICLES], values[DISTANCE], values[MAKESPAN], values[DELAY] = state.used, length, makespan, delay
    values[DISTANCE_IMBALANCE], values[LOAD_IMBALANCE] = longest - shortest, heaviest - lightest
    if state.extended:
        _measure_fleet(state)
    if state.columns:
        update_amounts(state)
        for column in range(state.value_count - FIRST_FUNCTION):
            values[FIRST_FUNCTION + column] = combined(state, column, NO_ROUTE, NO_ROUTE)
    for axis in range(state.width):
        state.point[axis] = np.rint(values[state.objectives[axis]] * PRECISION) / PRECISION
    if state.limited:
        _check_limits(state)
    state.work += state.span + 10


@kernel
def _measure_fleet(state: State) -> None:
    cost, prices, unserved, shortfall = 0.0, state.total_price, state.rows - state.depots, state.total_priority
    state.values[CHANGES] = 0.0
    for number in range(state.span):
        route = state.routes[number]
        if route.size:
            cost += price(state.types[route.kind], route.distance, route.duration)
            prices, shortfall = prices - state.route_prices[number], shortfall - state.route_priorities[number]
            unserved -= route.size
            state.values[CHANGES] += state.route_changes[number]
    for objective in range(0 if state.used else COST):  # a plan may leave out every stop
        state.values[objective] = 0.0
    state.values[COST], state.values[UNSERVED], state.shortfall = cost + max(prices, 0.0), unserved, shortfall


@inline
def level(state: State) -> int:
    """A measured plan on a lower level beats any on a higher one. All that are over a limit share the highest."""
    return state.total_priority + 1 if state.excess > 0 else state.shortfall


@kernel
def _check_limits(state: State) -> None:
    excess, most = 0.0, 0.0
    state.breached = NO_OBJECTIVE
    for objective in range(state.value_count):
        over = excess_of(state, objective, state.values[objective])
        if over > most:
            state.breached, most = objective, over
        if state.combines[objective] != MAX:
            excess += over
    for route in range(state.span if state.route_limits else 0):  # so that mending one of several routes counts
        excess += route_excess(state, route)
    state.excess = excess
    for axis in range(state.width if excess > 0 else 0):
        state.point[axis] = OVER_LIMIT * (1 + excess)
