"""Pareto local search (Paquete, Chiarandini and Stützle, 2004), which fills the holes of a front."""

import numpy as np

from momgrasp.engine.algorithms.molns.cross_exchange import PARETO, exchange_near
from momgrasp.engine.algorithms.molns.recombination import try_components
from momgrasp.engine.jit import entry_point, inline
from momgrasp.engine.pareto.archive import EXPLORED, ParetoArchive, copy_row, is_full
from momgrasp.engine.solution.giant_tour import load_tour
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.state import STEP_WORK, Record, State

MATES = 10  # whose components a member tries
MOST_OVERRUN = 10 * STEP_WORK  # after which the rest of a very large plan is passed over


@entry_point
def explore_members(state: State, burst: Record, archive: ParetoArchive, mate: np.ndarray) -> None:
    """Offers the neighbours of members that are not yet explored, for a step's work. `mate` is room for a tour."""
    pause, burst.seed_count = state.work + STEP_WORK, state.rows - state.depots
    for index in range(burst.seed_count):
        burst.seeds[index] = state.depots + index
    while state.work < pause and not is_full(archive):
        slot = _unexplored_slot(state, archive)
        if slot < 0:
            return
        archive.seen[slot, EXPLORED] = True
        load_tour(state, archive.tours[slot])
        for _ in range(min(MATES, archive.size[0] - 1)):
            copy_row(archive.tours[archive.slots[random_below(state, archive.size[0])]], mate, len(mate))
            try_components(state, burst, archive, mate, False)
        first = random_below(state, burst.seed_count)
        for index in range(first, first + burst.seed_count if burst.exchanges else 0):
            if state.work < pause + MOST_OVERRUN:
                exchange_near(state, burst, archive, burst.seeds[index % burst.seed_count], PARETO)


@inline
def _unexplored_slot(state: State, archive: ParetoArchive) -> int:
    """That of a random member, or -1 if all are explored."""
    size = archive.size[0]
    first = random_below(state, size)
    for member in range(first, first + size):
        slot = archive.slots[member % size]
        if not archive.seen[slot, EXPLORED]:
            return slot
    return -1
