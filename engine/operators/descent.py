"""A local search with the operators of a set, toward one weighting of the objectives."""

import numpy as np

from momgrasp.engine.jit import entry_point, inline
from momgrasp.engine.operators.sets import apply_as_weighted, random_operator
from momgrasp.engine.pareto.archive import ParetoArchive, is_full, offer
from momgrasp.engine.solution.edit import commit, rollback
from momgrasp.engine.solution.insertion import TIE_BREAK, aim, weigh_only
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.objective_ids import DISTANCE
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.state import STEP_WORK, State


@entry_point
def descend(state: State, archive: ParetoArchive, weights: np.ndarray, operators: int, moves: int, offers: bool) -> int:
    """Keeps each move that lowers the weighted values. Pauses after a step's work, and returns the moves left."""
    weigh_only(state, DISTANCE)
    state.weights[DISTANCE] = TIE_BREAK
    for axis in range(state.width):
        state.weights[state.objectives[axis]] += weights[axis]
    pause, least = state.work + STEP_WORK, (state.excess, state.shortfall, _weighted(state, weights))
    while moves and state.work < pause and not is_full(archive):
        moves -= 1
        objective = aim(state, random_below(state, state.width))
        if apply_as_weighted(state, operators, random_operator(state, operators), objective):
            if offers:
                offer(archive, state)
            standing = state.excess, state.shortfall, _weighted(state, weights)
            if standing < least:
                least = standing
                commit(state)
        rollback(state)
    measure(state)
    return moves


@inline
def _weighted(state: State, weights: np.ndarray) -> float:
    total = 0.0
    for axis in range(state.width):
        total += weights[axis] * state.values[state.objectives[axis]]
    return total
