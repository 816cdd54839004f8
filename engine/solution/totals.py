"""Adding up a measure over the routes of a plan. Every objective is worked out here, built-in or custom."""

from typing import NamedTuple

from momgrasp.engine.jit import call_at, inline, kernel
from momgrasp.engine.model.route import LARGEST_AMOUNT
from momgrasp.engine.solution.own_code import IN_COMBINE, note_fault
from momgrasp.engine.solution.records import MAX, NEVER, NO_ROUTE, RANGE, SUM, State
from momgrasp.engine.solution.routes import spend, trial_route


class RouteTally(NamedTuple):
    """Some routes' amounts of one measure. It keeps enough to take one route out again in O(1)."""

    routes: float
    base: float  # The sums are counted from this amount, which keeps the digits of a variance.
    total: float
    squares: float
    most: float
    second_most: float
    least: float
    second_least: float


@inline
def total_of(state: State, measure: int) -> float:
    """The sum over all routes."""
    total = 0.0
    for number in range(state.plan.span):
        total += state.plan.routes[number].amounts[measure]
    return total


@kernel
def tally_of(state: State, measure: int, skipped: int) -> RouteTally:
    """The tally of all routes that have customers, but for a skipped one."""
    tally = RouteTally(0.0, 0.0, 0.0, 0.0, -NEVER, -NEVER, NEVER, NEVER)
    for number in range(state.plan.span):
        route = state.plan.routes[number]
        if route.size and number != skipped:
            tally = with_amount(tally, route.amounts[measure])
    spend(state, state.plan.span)
    return tally


@inline
def with_amount(tally: RouteTally, amount: float) -> RouteTally:
    base = tally.base if tally.routes else amount
    return RouteTally(
        tally.routes + 1,
        base,
        tally.total + (amount - base),
        tally.squares + (amount - base) * (amount - base),
        max(tally.most, amount),
        max(tally.second_most, min(tally.most, amount)),
        min(tally.least, amount),
        min(tally.second_least, max(tally.least, amount)),
    )


@inline
def without_amount(tally: RouteTally, amount: float) -> RouteTally:
    """The tally less one of its amounts. No second one can be taken out of the result."""
    return RouteTally(
        tally.routes - 1,
        tally.base,
        tally.total - (amount - tally.base),
        tally.squares - (amount - tally.base) * (amount - tally.base),
        tally.second_most if amount == tally.most else tally.most,
        -NEVER,
        tally.second_least if amount == tally.least else tally.least,
        NEVER,
    )


@inline
def combined(tally: RouteTally, combine: int) -> float:
    """The value of an objective that combines the amounts in this way. It is 0 for a plan with no route."""
    if not tally.routes:
        return 0.0
    if combine == MAX:
        return tally.most
    if combine == RANGE:
        return tally.most - tally.least
    if combine == SUM:
        return tally.total + tally.routes * tally.base
    share = 1 / tally.routes
    mean = tally.total * share
    return max(0.0, tally.squares * share - mean * mean)


@kernel
def by_function(state: State, objective: int, replaced: int, other_replaced: int) -> float:
    """The value of an objective whose routes a function combines, with the trials in place of up to two routes."""
    search = state.search
    routes = state.plan.routes
    goal = state.goals.objectives[objective]
    if search.fault.kind:
        return 0.0
    count = 0
    for number in range(state.plan.span):
        search.amounts[count] = routes[number].amounts[goal.measure]
        count += routes[number].size > 0 and number != replaced and number != other_replaced
    for which, number in enumerate((replaced, other_replaced)):
        search.amounts[count] = routes[trial_route(state, which)].amounts[goal.measure]
        count += number != NO_ROUTE and routes[trial_route(state, which)].size > 0
    spend(state, 20 + 6 * count)
    value = call_at(goal.combine_address, search.amounts_address, count, 0) if count else 0.0
    if not abs(value) <= LARGEST_AMOUNT:
        note_fault(state, IN_COMBINE, objective, count)
        return 0.0
    return value


@inline
def outside(amount: float, floor: float, ceiling: float) -> float:
    """How far an amount lies outside a band."""
    return max(0.0, floor - amount, amount - ceiling)


@kernel
def total_outside(state: State, measure: int, floor: float, ceiling: float) -> float:
    """How far the routes' amounts lie outside a band, added up."""
    total = 0.0
    for number in range(state.plan.span):
        route = state.plan.routes[number]
        if route.size:
            total += outside(route.amounts[measure], floor, ceiling)
    return total
