"""LSMOVRPTW's archive: one plan for each non-dominated box of a logarithmic grid, and each objective's best.

`corners` holds, for each slot of the archive, its plan's position on the grid: the whole part is the box, and the
fraction is how far it lies from the box's best corner.
"""

import math

import numpy as np

from momgrasp.engine.jit import entry_point, kernel
from momgrasp.engine.model.objectives import MOST_OBJECTIVES
from momgrasp.engine.pareto.archive import ParetoArchive, add, copy_row, covers, drop, is_covered
from momgrasp.engine.solution.records import Record, State, record
from momgrasp.engine.solution.routes import spend

GRID = record(
    side=float,  # A box is ln(1 + epsilon) wide.
    keeps_incumbent=bool,  # Whether a box keeps its plan against one that is merely nearer to its best corner.
    position=(float, MOST_OBJECTIVES),  # Where the plan that is being offered lies.
    holders=(np.int64, MOST_OBJECTIVES),  # The slot of each objective's best plan.
    bests=(float, (MOST_OBJECTIVES, MOST_OBJECTIVES)),  # The points of those plans.
)


@entry_point
def offer_to_grid(archive: ParetoArchive, corners: np.ndarray, grid: Record, state: State) -> bool:
    """Offers a measured plan, and says whether it got in."""
    if is_covered(archive, state):
        return False
    first = archive.size[0] == 0
    is_best = False
    for axis in range(state.goals.width):
        value = state.plan.point[axis] / state.goals.objectives[axis].unit
        grid.position[axis] = math.copysign(math.log1p(abs(value)), value) / grid.side
        is_best |= first or _takes_over(grid, state, axis)
    if not is_best and _is_refused(archive, corners, grid, state):
        return False

    add(archive, state)
    slot = archive.slots[archive.size[0] - 1]
    copy_row(grid.position, corners[slot], state.goals.width)
    for axis in range(state.goals.width):
        if first or _takes_over(grid, state, axis):
            former = grid.holders[axis]
            grid.holders[axis] = slot
            copy_row(state.plan.point, grid.bests[axis], state.goals.width)
            _drop_former_best(archive, corners, grid, state, former)
    for member in range(archive.size[0] - 1, -1, -1):
        other = archive.slots[member]
        if _beats(corners[slot], corners[other], state.goals.width) and not _holds_a_best(
            grid, other, state.goals.width
        ):
            drop(archive, member)
    return True


@kernel
def _takes_over(grid: Record, state: State, axis: int) -> bool:
    return state.plan.point[axis] < grid.bests[axis, axis] or covers(
        state.plan.point, grid.bests[axis], state.goals.width
    )


@kernel
def _holds_a_best(grid: Record, slot: int, width: int) -> bool:
    holds = False
    for axis in range(width):
        holds |= grid.holders[axis] == slot
    return holds


@kernel
def _drop_former_best(archive: ParetoArchive, corners: np.ndarray, grid: Record, state: State, slot: int) -> None:
    """A plan that stayed only as an objective's best goes when it is that no longer."""
    if not _holds_a_best(grid, slot, state.goals.width):
        for member in range(archive.size[0]):
            if archive.slots[member] == slot and _is_beaten(archive, corners, corners[slot], state):
                drop(archive, member)
                return


@kernel
def _is_refused(archive: ParetoArchive, corners: np.ndarray, grid: Record, state: State) -> bool:
    """Whether a member beats the offered plan, or is an incumbent of its box that it does not dominate."""
    width = state.goals.width
    if grid.keeps_incumbent:
        for member in range(archive.size[0]):
            spend(state, 2)
            same_box = True
            for axis in range(width):
                same_box &= np.floor(corners[archive.slots[member], axis]) == np.floor(grid.position[axis])
            if same_box and not covers(state.plan.point, archive.points[member], width):
                return True
    return _is_beaten(archive, corners, grid.position, state)


@kernel
def _is_beaten(archive: ParetoArchive, corners: np.ndarray, position: np.ndarray, state: State) -> bool:
    for member in range(archive.size[0]):
        spend(state, 2)
        if _beats(corners[archive.slots[member]], position, state.goals.width):
            return True
    return False


@kernel
def _beats(one: np.ndarray, other: np.ndarray, width: int) -> bool:
    """Whether a position is in a dominating box, or in the same box and nearer to its best corner."""
    same = True
    nearer = 0.0
    for axis in range(width):
        box = np.floor(one[axis])
        other_box = np.floor(other[axis])
        if box > other_box:
            return False
        same &= box == other_box
        nearer += (other[axis] - box) ** 2 - (one[axis] - box) ** 2
    return nearer > 0 or not same
