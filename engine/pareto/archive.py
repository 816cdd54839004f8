"""The Pareto archive that kernels offer their plans to."""

from typing import NamedTuple

import numpy as np

from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.counters import note_entry
from momgrasp.engine.solution.giant_tour import new_tours, store_tour
from momgrasp.engine.solution.measuring import level
from momgrasp.engine.solution.records import State
from momgrasp.engine.solution.rng import random_below, swap
from momgrasp.engine.solution.routes import spend


class ParetoArchive(NamedTuple):
    """Plans of which none dominates or equals another. Members move often, so their tours stay in fixed slots."""

    points: np.ndarray  # There is a row for each member.
    slots: np.ndarray  # Each member's row of `tours`, followed by the free rows.
    tours: np.ndarray
    size: np.ndarray  # The number of members and their `level`, in an array so that kernels can change them.


def new_archive(problem: Problem, width: int, room: int) -> ParetoArchive:
    return ParetoArchive(np.zeros((room, width)), np.arange(room), new_tours(problem, room), np.zeros(2, np.int64))


def enlarged(archive: ParetoArchive) -> ParetoArchive:
    """The same members, with twice the room."""
    points, tours = (np.concatenate([array, np.zeros_like(array)]) for array in (archive.points, archive.tours))
    slots = np.concatenate([archive.slots, np.arange(len(archive.slots), len(points))])
    return ParetoArchive(points, slots, tours, archive.size)


def keep_only(archive: ParetoArchive, members: np.ndarray) -> None:
    others = np.ones(len(archive.slots), bool)
    others[members] = False
    archive.points[: len(members)] = archive.points[members]
    archive.slots[:] = np.concatenate([archive.slots[members], archive.slots[others]])
    archive.size[0] = len(members)


@inline
def is_full(archive: ParetoArchive) -> bool:
    """A kernel must return when the archive is full, so that Python can enlarge or thin it."""
    return archive.size[0] == len(archive.slots)


@inline
def random_slot(archive: ParetoArchive, state: State) -> int:
    """The row of `tours` that holds a random member."""
    return archive.slots[random_below(state, archive.size[0])]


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


@entry_point
def offer(archive: ParetoArchive, state: State) -> bool:
    """Adds a measured plan, unless a member covers it, and drops the members that it dominates."""
    if level(state) != archive.size[1]:
        if archive.size[0] and level(state) > archive.size[1]:
            return False
        archive.size[0] = 0
        archive.size[1] = level(state)
    if is_covered(archive, state):
        return False
    add(archive, state)
    return True


@kernel
def is_covered(archive: ParetoArchive, state: State) -> bool:
    for member in range(archive.size[0]):
        if covers(archive.points[member], state.plan.point, state.goals.width):
            spend(state, member)
            swap_members(archive, member, member // 8)  # The next plan will be like this one, so look there sooner.
            return True
    spend(state, archive.size[0])
    return False


@kernel
def add(archive: ParetoArchive, state: State) -> None:
    """Adds a plan that no member covers, as the last member."""
    for member in range(archive.size[0] - 1, -1, -1):
        if covers(state.plan.point, archive.points[member], state.goals.width):
            drop(archive, member)
    member = archive.size[0]
    archive.size[0] += 1
    note_entry(state)
    spend(state, member)
    copy_row(state.plan.point, archive.points[member], state.goals.width)
    store_tour(state, archive.tours[archive.slots[member]])


@inline
def drop(archive: ParetoArchive, member: int) -> None:
    """Removes a member. The last one takes its place."""
    archive.size[0] -= 1
    swap_members(archive, member, archive.size[0])


@kernel
def swap_members(archive: ParetoArchive, one: int, other: int) -> None:
    for axis in range(archive.points.shape[1]):
        archive.points[one, axis], archive.points[other, axis] = archive.points[other, axis], archive.points[one, axis]
    swap(archive.slots, one, other)
