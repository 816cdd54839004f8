"""A working plan's values, and the point by which algorithms compare it with others."""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.model.precision import DECIMALS, VARIANCE_SHARE, unit_for
from momgrasp.engine.solution.costs import forgiving_limit
from momgrasp.engine.solution.custom_objectives import update_custom_amounts
from momgrasp.engine.solution.records import (
    BY_FUNCTION,
    FIRST_CUSTOM,
    MAX,
    NEVER,
    NO_ROUTE,
    OF_COST,
    OF_UNSERVED,
    SUM,
    VARIANCE,
    State,
)
from momgrasp.engine.solution.routes import spend
from momgrasp.engine.solution.rules import optional_stops
from momgrasp.engine.solution.totals import by_function, combined, tally_of, total_of, total_outside

# A plan over a limit has this times (1 + its excess) on every axis. So any plan within the limits dominates it, as does
# any that is nearer to them, and an algorithm that compares points respects limits without knowing of them.
OVER_LIMIT = 1e40
NOISE = 1e-6  # What a function makes of some amounts is rounded as if it were at least this share of the largest.

_unit_for = kernel(unit_for)


@kernel
def measure(state: State) -> None:
    """Fills in the plan's values and its point."""
    plan = state.plan
    goals = state.goals
    update_custom_amounts(state)
    prizes_missed = 0.0
    if state.problem.optional.exist:
        prizes_missed, plan.shortfall = optional_stops.left_out(state)
    for number in range(goals.count):
        objective = goals.objectives[number]
        value = _value_of(state, number)
        if objective.measure == OF_COST:
            value += prizes_missed
        scale = 10.0**DECIMALS / objective.unit
        plan.values[number] = value
        plan.point[number] = np.rint(value * scale) / scale
    if goals.has_limits:
        _check_limits(state)
    spend(state, plan.span + 10)


@inline
def _value_of(state: State, number: int) -> float:
    objective = state.goals.objectives[number]
    if objective.measure == OF_UNSERVED:
        return state.problem.rows - state.problem.depots - state.plan.served
    if objective.combine == SUM and objective.measure < FIRST_CUSTOM:
        return total_of(state, objective.measure)
    tally = tally_of(state, objective.measure, NO_ROUTE)
    magnitude = max(tally.most, -tally.least)
    if objective.combine == BY_FUNCTION:
        value = by_function(state, number, NO_ROUTE, NO_ROUTE)
        if objective.measure >= FIRST_CUSTOM and value:
            objective.unit = _unit_for(max(abs(value), NOISE * magnitude))
        return value
    if objective.measure >= FIRST_CUSTOM and magnitude > 0:  # Only its amounts can tell a function's unit.
        if objective.combine == VARIANCE:
            magnitude *= VARIANCE_SHARE * magnitude
        objective.unit = _unit_for(magnitude)
    return combined(tally, objective.combine)


@kernel
def _check_limits(state: State) -> None:
    plan = state.plan
    plan.excess = most = 0.0
    for number in range(state.goals.count):
        objective = state.goals.objectives[number]
        limit = forgiving_limit(objective)
        excess = (plan.values[number] - limit) / objective.limit_scale
        if excess > most:
            plan.breached = number
            most = excess
        if excess > 0 and objective.combine == MAX:  # Each route adds its own, so that mending one of several counts.
            excess = total_outside(state, objective.measure, -NEVER, limit) / objective.limit_scale
        plan.excess += max(excess, 0.0)
    if plan.excess:
        for axis in range(state.goals.width):
            plan.point[axis] = OVER_LIMIT * (1 + plan.excess)


@inline
def level(state: State) -> int:
    """Where stops have priority, a measured plan on a lower level beats any on a higher one.

    The level is the shortfall, but all plans that are over a limit share the highest.
    """
    total_priority = state.problem.optional.total_priority
    return total_priority + 1 if state.plan.excess and total_priority else state.plan.shortfall


@inline
def aim(state: State, axis: int) -> int:
    """The objective that an operator works on: a chosen one, unless the plan last measured was over a limit."""
    return state.plan.breached if state.plan.excess else axis
