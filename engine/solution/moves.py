"""Judging moves of several customers, or in two routes, without making them."""

from typing import NamedTuple

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.objective_ids import (
    DELAY,
    DISTANCE,
    DISTANCE_IMBALANCE,
    LOAD_IMBALANCE,
    MAKESPAN,
    TIME_VARIANCE,
    TOTAL_TIME,
    VEHICLES,
    WAITING,
)
from momgrasp.engine.solution.routes import delay_from, distance, travel
from momgrasp.engine.solution.state import NEVER, State
from momgrasp.engine.solution.timing import clamp, delay_at, departure_time, end_time, leave_time
from momgrasp.engine.solution.walking import update_amounts


class RouteSummary(NamedTuple):
    """What the objectives need to know of a route."""

    feasible: bool
    used: bool
    distance: float
    duration: float
    waiting: float
    delay: float
    load: float


class Totals(NamedTuple):
    """What they need to know of some routes."""

    routes: float
    time: float
    squares: float
    sums: float  # the weighted objectives that are sums over routes
    makespan: float
    longest: float
    shortest: float
    heaviest: float
    lightest: float


INFEASIBLE = RouteSummary(False, False, 0.0, 0.0, 0.0, 0.0, 0.0)
EMPTY = RouteSummary(True, False, 0.0, 0.0, 0.0, 0.0, 0.0)


@inline
def splice(state: State, before: int, first: int, count: int, after: int) -> RouteSummary:
    """The route made of a prefix that ends at `before`, `count` customers from `first`, and a suffix from `after`."""
    state.work += 2
    a, b = state.visits[before], state.visits[after]
    if a.row == b.row and count == 0:
        return EMPTY
    row, leave, busy, length, delay = a.row, a.leave, a.busy, a.distance, a.delay
    load = a.load + state.routes[b.route].load - state.visits[b.prev].load
    low, high = a.depart_low, a.depart_high
    customer = first
    for _ in range(count):
        stop, leg = state.stops[customer], travel(state, row, customer)
        arrival = leave + leg
        if arrival > stop.limit:
            return INFEASIBLE
        low, high = clamp(stop.ready - busy - leg, low, high), clamp(stop.due - busy - leg, low, high)
        leave = leave_time(arrival, stop.ready, stop.service)
        busy += leg + stop.service
        length += distance(state, row, customer)
        load += stop.demand
        delay += delay_at(stop, arrival)
        row, customer = customer, state.visits[customer].next

    leg = travel(state, row, b.row)
    if leave + leg > b.latest or load > state.capacity:
        return INFEASIBLE
    duration = end_time(b, leave + leg) - departure_time(state, b.harmless - busy - leg, low, high)
    length += distance(state, row, b.row) + state.routes[b.route].distance - b.distance
    if state.soft:
        delay += delay_from(state, after, leave + leg)
    state.work += 4 + count
    return RouteSummary(True, True, length, duration, duration - busy - leg - b.busy_after, delay, load)


@kernel
def totals_without(state: State, one: int, other: int) -> Totals:
    """The totals of all routes but two. Call it before `trial_cost`, too."""
    if state.columns:
        update_amounts(state)
    totals = Totals(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, NEVER, 0.0, NEVER)
    for number in range(state.span):
        route = state.routes[number]
        used = route.size > 0 and number != one and number != other
        summary = RouteSummary(True, used, route.distance, route.duration, route.waiting, route.delay, route.load)
        totals = _include(state, totals, summary)
    state.work += state.span
    return totals


@inline
def cost_with(state: State, others: Totals, one: RouteSummary, other: RouteSummary) -> float:
    """The first nine weighted objectives of a plan made of the other routes and these two."""
    totals, weights = _include(state, _include(state, others, one), other), state.weights
    return (
        totals.sums
        + weights[TIME_VARIANCE] * (totals.squares / totals.routes - (totals.time / totals.routes) ** 2)
        + weights[MAKESPAN] * totals.makespan
        + weights[DISTANCE_IMBALANCE] * (totals.longest - totals.shortest)
        + weights[LOAD_IMBALANCE] * (totals.heaviest - totals.lightest)
    )


@inline
def _include(state: State, totals: Totals, route: RouteSummary) -> Totals:
    if not route.used:
        return totals
    weights = state.weights
    sums = weights[VEHICLES] + weights[TOTAL_TIME] * route.duration + weights[WAITING] * route.waiting
    return Totals(
        totals.routes + 1,
        totals.time + route.duration,
        totals.squares + route.duration**2,
        totals.sums + sums + weights[DISTANCE] * route.distance + weights[DELAY] * route.delay,
        max(totals.makespan, route.duration),
        max(totals.longest, route.distance),
        min(totals.shortest, route.distance),
        max(totals.heaviest, route.load),
        min(totals.lightest, route.load),
    )
