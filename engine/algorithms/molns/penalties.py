"""Adaptive penalties, which let a burst cross plans with time warp and excess load (Vidal et al., 2013).

Each rises with every move that leaves its rule broken, and falls with the others, so the search keeps crossing the
border of the feasible plans.
"""

import numpy as np

from momgrasp.engine.jit import inline
from momgrasp.engine.solution.state import NEVER, SLACK, Record, State, record

WARP, LOAD = range(2)
FIRST_FACTOR, LEAST_FACTOR, MOST_FACTOR = 3.0, 0.1, 1e4
KEPT = 0.6  # the share of the moves after which a rule should hold
PACE = 0.015  # how fast a factor follows: it doubles in about 80 moves that leave its rule broken

PENALTIES = record(
    units=(float, 2),  # what a unit of warp, and of load, is worth at a factor of 1
    factors=(float, 2),
    broken=(np.int64, 2),  # how many routes of the committed plan break each rule
    pending=(np.int64, 2),  # and of the working plan
    astray=np.int64,  # moves since the committed plan was feasible
)


@inline
def tighten(state: State, penalties: Record) -> None:
    """Forbids what the penalties allow, for a plan that is feasible."""
    penalties.broken[WARP] = penalties.broken[LOAD] = penalties.astray = 0
    state.relaxed, state.warp_penalty, state.load_penalty = False, NEVER, NEVER


@inline
def adapt(state: State, penalties: Record) -> None:
    """Call it before each move that may break the rules."""
    for rule in (WARP, LOAD):
        change = 1 + PACE * (KEPT - (penalties.broken[rule] == 0))
        penalties.factors[rule] = min(max(penalties.factors[rule] * change, LEAST_FACTOR), MOST_FACTOR)
    penalties.astray = penalties.astray + 1 if penalties.broken[WARP] + penalties.broken[LOAD] else 0
    state.relaxed = True
    state.warp_penalty = penalties.factors[WARP] * penalties.units[WARP]
    state.load_penalty = penalties.factors[LOAD] * penalties.units[LOAD]


@inline
def judge(state: State, penalties: Record) -> tuple[bool, float]:
    """Whether the working plan is feasible, and by how much its penalty exceeds that of the committed one."""
    late, overloaded, change = penalties.broken[WARP], penalties.broken[LOAD], 0.0
    for index in range(state.touched_count if state.relaxed else 0):
        now, then = state.routes[state.touched[index]], state.saved_routes[state.touched[index]]
        late += (now.warp > SLACK) - (then.warp > SLACK)
        overloaded += (now.load > state.capacity + SLACK) - (then.load > state.capacity + SLACK)
        change += penalty_change(state, now, then)
    penalties.pending[WARP], penalties.pending[LOAD] = late, overloaded
    return late + overloaded == 0, change


@inline
def keep_verdict(penalties: Record) -> None:
    """The plan last judged has been committed."""
    penalties.broken[WARP], penalties.broken[LOAD] = penalties.pending[WARP], penalties.pending[LOAD]


@inline
def penalty_change(state: State, now: Record, then: Record) -> float:
    excess = max(now.load, state.capacity) - max(then.load, state.capacity)
    return state.warp_penalty * (now.warp - then.warp) + state.load_penalty * excess
