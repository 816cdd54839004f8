"""A local search with the operators of a set, toward one weighting of the objectives."""

import numpy as np

from momgrasp.engine.jit import entry_point, inline
from momgrasp.engine.operators.moves import try_move_as_weighted
from momgrasp.engine.pareto.archive import ParetoArchive, is_full, offer
from momgrasp.engine.solution.costs import TIE_BREAK, add_objective, weigh_distance
from momgrasp.engine.solution.edit import commit, rollback
from momgrasp.engine.solution.measuring import aim, measure
from momgrasp.engine.solution.records import STEP_WORK, Record, State
from momgrasp.engine.solution.rng import random_below


@entry_point
def descend(
    state: State, archive: ParetoArchive, weights: np.ndarray, operators: Record, moves: int, offers: bool
) -> int:
    """Keeps each move that lowers the weighted values. Pauses after a step's work, and returns the moves left."""
    width = state.goals.width
    largest = 0.0
    for axis in range(width):
        largest = max(largest, weights[axis] * state.goals.objectives[axis].unit)
    weigh_distance(state, TIE_BREAK)
    for axis in range(width):
        add_objective(state, axis, weights[axis] / largest)

    pause = state.search.work + STEP_WORK
    least = _standing(state, weights)
    while moves and state.search.work < pause and not is_full(archive):
        moves -= 1
        if try_move_as_weighted(state, operators, aim(state, random_below(state, width))):
            if offers:
                offer(archive, state)
            standing = _standing(state, weights)
            if standing < least:
                least = standing
                commit(state)
        rollback(state)
    measure(state)
    return moves


@inline
def _standing(state: State, weights: np.ndarray) -> tuple[float, int, float]:
    """What a measured plan is judged by, the weightiest first."""
    total = 0.0
    for axis in range(state.goals.width):
        total += weights[axis] * state.plan.values[axis]
    return state.plan.excess, state.plan.shortfall, total
