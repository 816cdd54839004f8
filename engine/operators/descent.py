"""A local search with the operators of a set, and a single repair. Each aims at one weighting of the objectives."""

import numpy as np

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.construction import commit_if_feasible
from momgrasp.engine.operators.moves import try_move_as_weighted
from momgrasp.engine.operators.reinsertion import ALL_ROUTES, FREELY, reinsert, reset_repair
from momgrasp.engine.pareto.archive import ParetoArchive, is_full, offer
from momgrasp.engine.solution.costs import TIE_BREAK, add_objective, weigh_distance
from momgrasp.engine.solution.counters import REINSERT, note_acceptance, note_call
from momgrasp.engine.solution.edit import commit, remove, rollback, unassign
from momgrasp.engine.solution.measuring import aim, measure
from momgrasp.engine.solution.records import NO_ROUTE, STEP_WORK, Record, State
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import is_served


@entry_point
def descend(
    state: State, archive: ParetoArchive, weights: np.ndarray, operators: Record, moves: int, offers: bool
) -> int:
    """Keeps each move that lowers the weighted values. Pauses after a step's work, and returns the moves left."""
    width = state.goals.width
    _weigh(state, weights)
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
                note_acceptance(state)
                commit(state)
        rollback(state)
    measure(state)
    return moves


@entry_point
def reinsert_given(state: State, weights: np.ndarray, customers: np.ndarray) -> bool:
    """Takes out some distinct customers, and puts each at its cheapest position in turn. False if one has none."""
    note_call(state, REINSERT)
    _weigh(state, weights)
    reset_repair(state, ALL_ROUTES, NO_ROUTE, FREELY)
    state.search.optional.optimism = 1.0
    state.search.optional.reluctance = 0.0
    for customer in customers:
        if is_served(state, customer):
            remove(state, customer, 1)
        else:
            unassign(state, customer)
    if reinsert(state) and commit_if_feasible(state):
        note_acceptance(state)
        return True
    rollback(state)
    measure(state)
    return False


@kernel
def _weigh(state: State, weights: np.ndarray) -> None:
    largest = 0.0
    for axis in range(state.goals.width):
        largest = max(largest, weights[axis] * state.goals.objectives[axis].unit)
    weigh_distance(state, TIE_BREAK)
    for axis in range(state.goals.width):
        add_objective(state, axis, weights[axis] / largest)


@inline
def _standing(state: State, weights: np.ndarray) -> tuple[float, int, float]:
    """What a measured plan is judged by, the weightiest first."""
    total = 0.0
    for axis in range(state.goals.width):
        total += weights[axis] * state.plan.values[axis]
    return state.plan.excess, state.plan.shortfall, total
