"""Judging moves of several customers, or in two routes, without making them."""

from typing import NamedTuple

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.layout import NEVER, Plan
from momgrasp.engine.objectives import (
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
from momgrasp.engine.schedule import clamp, delay_from, distance, travel


class Outline(NamedTuple):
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


INFEASIBLE = Outline(False, False, 0.0, 0.0, 0.0, 0.0, 0.0)
EMPTY = Outline(True, False, 0.0, 0.0, 0.0, 0.0, 0.0)


@kernel
def splice(plan: Plan, before: int, first: int, count: int, after: int) -> Outline:
    """The route made of a prefix that ends at `before`, `count` customers from `first`, and a suffix from `after`."""
    plan.work += 2
    a, b = plan.visits[before], plan.visits[after]
    if a.row == b.row and count == 0:
        return EMPTY
    row, leave, busy, length, delay = a.row, a.leave, a.busy, a.distance, a.delay
    load = a.load + plan.routes[b.route].load - plan.visits[b.prev].load
    low, high = a.depart_low, a.depart_high
    customer = first
    for _ in range(count):
        stop, leg = plan.stops[customer], travel(plan, row, customer)
        arrival = leave + leg
        if arrival > stop.limit:
            return INFEASIBLE
        low, high = clamp(stop.ready - busy - leg, low, high), clamp(stop.due - busy - leg, low, high)
        leave = max(arrival, stop.ready) + stop.service
        busy += leg + stop.service
        length += distance(plan, row, customer)
        load += stop.demand
        delay += max(0.0, arrival - stop.due)
        row, customer = customer, plan.visits[customer].next

    leg = travel(plan, row, b.row)
    if leave + leg > b.latest or load > plan.capacity:
        return INFEASIBLE
    departure = max(plan.opening, clamp(b.harmless - busy - leg, low, high)) if plan.depart_latest else plan.opening
    duration = max(leave + leg + b.busy_after, b.earliest_end) - departure
    length += distance(plan, row, b.row) + plan.routes[b.route].distance - b.distance
    if plan.soft:
        delay += delay_from(plan, after, leave + leg)
    plan.work += 4 + count
    return Outline(True, True, length, duration, duration - busy - leg - b.busy_after, delay, load)


@kernel
def totals_without(plan: Plan, one: int, other: int) -> Totals:
    """The totals of all routes but two."""
    totals = Totals(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, NEVER, 0.0, NEVER)
    for number in range(plan.span):
        route = plan.routes[number]
        used = route.size > 0 and number != one and number != other
        outline = Outline(True, used, route.distance, route.duration, route.waiting, route.delay, route.load)
        totals = _include(plan, totals, outline)
    plan.work += plan.span
    return totals


@kernel
def cost_with(plan: Plan, others: Totals, one: Outline, other: Outline) -> float:
    """The weighted objectives of a plan made of the other routes and these two."""
    totals, weights = _include(plan, _include(plan, others, one), other), plan.weights
    return (
        totals.sums
        + weights[TIME_VARIANCE] * (totals.squares / totals.routes - (totals.time / totals.routes) ** 2)
        + weights[MAKESPAN] * totals.makespan
        + weights[DISTANCE_IMBALANCE] * (totals.longest - totals.shortest)
        + weights[LOAD_IMBALANCE] * (totals.heaviest - totals.lightest)
    )


@inline
def _include(plan: Plan, totals: Totals, route: Outline) -> Totals:
    if not route.used:
        return totals
    weights = plan.weights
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
