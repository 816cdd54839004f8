"""LSMOVRPTW's archive: one plan for each non-dominated box of a logarithmic grid, and each objective's best.

`corners` holds, for each slot of the pool, its plan's position on the grid: the whole part is the box, and the
fraction is how far it lies from the box's best corner.
"""

import math

import numpy as np

from momgrasp.engine.front import Pool, add, copy_row, covers, drop, is_covered
from momgrasp.engine.jit import entry, kernel
from momgrasp.engine.layout import Plan, Record, record
from momgrasp.engine.objectives import OBJECTIVES

_WIDTH = len(OBJECTIVES)
BOXES = record(
    side=float,  # ln(1 + epsilon)
    position=(float, _WIDTH),  # of the plan being offered
    holders=(np.int64, _WIDTH),  # the slot of each objective's best plan
    bests=(float, (_WIDTH, _WIDTH)),  # and its point
)


@entry
def offer_boxed(pool: Pool, corners: np.ndarray, boxes: Record, plan: Plan) -> bool:
    """Offers a measured plan, and says whether it got in."""
    if is_covered(pool, plan):
        return False
    first, is_best = pool.size[0] == 0, False
    for axis in range(plan.width):
        boxes.position[axis] = math.log1p(plan.point[axis]) / boxes.side
        is_best |= first or _takes_over(boxes, plan, axis)
    if not is_best and _is_beaten(pool, corners, boxes.position, plan):
        return False

    add(pool, plan)
    slot = pool.slots[pool.size[0] - 1]
    copy_row(boxes.position, corners[slot], plan.width)
    for axis in range(plan.width):
        if first or _takes_over(boxes, plan, axis):
            former, boxes.holders[axis] = boxes.holders[axis], slot
            copy_row(plan.point, boxes.bests[axis], plan.width)
            _drop_former_best(pool, corners, boxes, plan, former)
    for member in range(pool.size[0] - 1, -1, -1):
        other = pool.slots[member]
        if _beats(corners[slot], corners[other], plan.width) and not _holds_a_best(boxes, other, plan.width):
            drop(pool, member)
    return True


@kernel
def _takes_over(boxes: Record, plan: Plan, axis: int) -> bool:
    return plan.point[axis] < boxes.bests[axis, axis] or covers(plan.point, boxes.bests[axis], plan.width)


@kernel
def _holds_a_best(boxes: Record, slot: int, width: int) -> bool:
    holds = False
    for axis in range(width):
        holds |= boxes.holders[axis] == slot
    return holds


@kernel
def _drop_former_best(pool: Pool, corners: np.ndarray, boxes: Record, plan: Plan, slot: int) -> None:
    """A plan that stayed only as an objective's best goes when it is that no longer."""
    if not _holds_a_best(boxes, slot, plan.width):
        for member in range(pool.size[0]):
            if pool.slots[member] == slot and _is_beaten(pool, corners, corners[slot], plan):
                drop(pool, member)
                return


@kernel
def _is_beaten(pool: Pool, corners: np.ndarray, position: np.ndarray, plan: Plan) -> bool:
    for member in range(pool.size[0]):
        plan.work += 2
        if _beats(corners[pool.slots[member]], position, plan.width):
            return True
    return False


@kernel
def _beats(one: np.ndarray, other: np.ndarray, width: int) -> bool:
    """Whether a position is in a dominating box, or in the same box and nearer to its best corner."""
    same, nearer = True, 0.0
    for axis in range(width):
        box, other_box = np.floor(one[axis]), np.floor(other[axis])
        if box > other_box:
            return False
        same &= box == other_box
        nearer += (other[axis] - box) ** 2 - (one[axis] - box) ** 2
    return nearer > 0 or not same
