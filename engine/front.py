"""The Pareto archive that kernels offer their plans to."""

from typing import NamedTuple

import numpy as np

from momgrasp.engine.jit import entry, inline, kernel
from momgrasp.engine.layout import Plan
from momgrasp.engine.tours import new_tours, store_tour


class Pool(NamedTuple):
    """Plans of which none dominates or equals another. Members move often, so their tours stay in fixed slots."""

    points: np.ndarray  # a row for each member
    slots: np.ndarray  # each member's row of `tours`, followed by the free rows
    tours: np.ndarray
    size: np.ndarray  # one number, in an array so that kernels can change it


def new_pool(plan: Plan, room: int) -> Pool:
    return Pool(np.zeros((room, plan.width)), np.arange(room), new_tours(plan, room), np.zeros(1, np.int64))


def enlarged(pool: Pool) -> Pool:
    """The same members, with twice the room."""
    points, tours = (np.concatenate([array, np.zeros_like(array)]) for array in (pool.points, pool.tours))
    return Pool(points, np.concatenate([pool.slots, np.arange(len(pool.slots), len(points))]), tours, pool.size)


def keep_only(pool: Pool, members: np.ndarray) -> None:
    others = np.ones(len(pool.slots), bool)
    others[members] = False
    pool.points[: len(members)] = pool.points[members]
    pool.slots[:] = np.concatenate([pool.slots[members], pool.slots[others]])
    pool.size[0] = len(members)


@inline
def is_full(pool: Pool) -> bool:
    """A kernel must return when the pool is full, so that Python can enlarge or thin it."""
    return pool.size[0] == len(pool.slots)


@inline
def covers(one: np.ndarray, other: np.ndarray, width: int) -> bool:
    """Whether a point dominates or equals another."""
    covered = True
    for axis in range(width):
        covered &= one[axis] <= other[axis]
    return covered


@inline
def dominates(one: np.ndarray, other: np.ndarray, width: int) -> bool:
    return covers(one, other, width) and not covers(other, one, width)


@inline
def copy_row(source: np.ndarray, destination: np.ndarray, width: int) -> None:
    for index in range(width):
        destination[index] = source[index]


@entry
def offer(pool: Pool, plan: Plan) -> bool:
    """Adds a measured plan, unless a member covers it, and drops the members that it dominates."""
    if is_covered(pool, plan):
        return False
    add(pool, plan)
    return True


@kernel
def is_covered(pool: Pool, plan: Plan) -> bool:
    for member in range(pool.size[0]):
        if covers(pool.points[member], plan.point, plan.width):
            plan.work += member
            swap_members(pool, member, member // 8)  # the next plan will be like this one, so look there sooner
            return True
    plan.work += pool.size[0]
    return False


@kernel
def add(pool: Pool, plan: Plan) -> None:
    """Adds a plan that no member covers, as the last member."""
    for member in range(pool.size[0] - 1, -1, -1):
        if covers(plan.point, pool.points[member], plan.width):
            drop(pool, member)
    member = pool.size[0]
    pool.size[0] += 1
    plan.work += member
    copy_row(plan.point, pool.points[member], plan.width)
    store_tour(plan, pool.tours[pool.slots[member]])


@inline
def drop(pool: Pool, member: int) -> None:
    """Removes a member. The last one takes its place."""
    pool.size[0] -= 1
    swap_members(pool, member, pool.size[0])


@kernel
def swap_members(pool: Pool, one: int, other: int) -> None:
    for axis in range(pool.points.shape[1]):
        pool.points[one, axis], pool.points[other, axis] = pool.points[other, axis], pool.points[one, axis]
    pool.slots[one], pool.slots[other] = pool.slots[other], pool.slots[one]
