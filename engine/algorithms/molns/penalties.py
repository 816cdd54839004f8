"""Adaptive penalties, which let a burst cross plans that break a rule or a limit (Vidal et al., 2013).

There is one for time warp, one for overload, and one for the excess over a run's limits. Each rises with every move
after which the plan has some, and falls with the others, so the search keeps crossing the border of the feasible plans.
"""

from momgrasp.engine.jit import inline
from momgrasp.engine.solution.records import OF_OVERLOAD, OF_WARP, Record, State, record
from momgrasp.engine.solution.totals import total_of

WARP, OVERLOAD, EXCESS = range(3)

FIRST_FACTOR = 3.0
LEAST_FACTOR = 0.1
MOST_FACTOR = 1e6
KEPT = 0.6  # A rule should hold after this share of the moves.
PACE = 0.015  # At this pace, a factor doubles in about 80 moves that leave its rule broken.

PENALTIES = record(
    relaxed=bool,  # Whether the burst may have warp and overload at all.
    units=(float, 3),  # What one of each costs at a factor of 1.
    factors=(float, 3),
    committed=(float, 3),  # How much of each the committed plan has,
    working=(float, 3),  # and the working plan, when it was last scored.
)


@inline
def price_of(penalties: Record, violation: int) -> float:
    return penalties.factors[violation] * penalties.units[violation]


@inline
def adapt(state: State, penalties: Record) -> None:
    """Call it before each move."""
    for violation in range(3):
        if state.goals.has_limits if violation == EXCESS else penalties.relaxed:
            factor = penalties.factors[violation] * (1 + PACE * (KEPT - (penalties.committed[violation] == 0)))
            penalties.factors[violation] = min(max(factor, LEAST_FACTOR), MOST_FACTOR)


@inline
def is_stuck(penalties: Record) -> bool:
    """Whether the burst has found no way back to feasible plans, however high the penalty."""
    return max(penalties.factors[WARP], penalties.factors[OVERLOAD]) == MOST_FACTOR


@inline
def penalty_change(state: State, penalties: Record) -> float:
    """By how much the penalties of the measured working plan exceed those of the committed one."""
    penalties.working[WARP] = total_of(state, OF_WARP) if penalties.relaxed else 0.0
    penalties.working[OVERLOAD] = total_of(state, OF_OVERLOAD) if penalties.relaxed else 0.0
    penalties.working[EXCESS] = state.plan.excess
    change = 0.0
    for violation in range(3):
        change += price_of(penalties, violation) * (penalties.working[violation] - penalties.committed[violation])
    return change


@inline
def breaks_rules(violations: Record) -> bool:
    """Whether a plan with these amounts is infeasible. One that is only over a limit is not."""
    return violations[WARP] + violations[OVERLOAD] > 0


@inline
def note_commit(penalties: Record) -> None:
    """The plan that was last scored has been committed."""
    for violation in range(3):
        penalties.committed[violation] = penalties.working[violation]
