"""NSGA-II with route-based crossover and one mutation for each objective."""

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns.construction import Attempt
from momgrasp.engine.jit import entry_point, inline
from momgrasp.engine.model.parameters import Momgrasp, Nsga2, beyond_the_paper
from momgrasp.engine.operators.construction import construct_by_insertion, construct_grasp
from momgrasp.engine.operators.crossover import cross
from momgrasp.engine.operators.objective_mutation import mutate_for
from momgrasp.engine.pareto.archive import ParetoArchive, copy_row, covers, is_full, offer
from momgrasp.engine.pareto.truncation import crowding
from momgrasp.engine.solution.counters import note_acceptance
from momgrasp.engine.solution.giant_tour import load_tour, new_tours, store_tour
from momgrasp.engine.solution.measuring import aim, level
from momgrasp.engine.solution.records import STEP_WORK, State
from momgrasp.engine.solution.rng import random_below, uniform


def search(context: Context, parameters: Nsga2) -> Steps:
    """The parents are the first half of `tours` and `points`, fittest first, and the children the second.

    A point's last entry is its plan's `level`.
    """
    size = parameters.population
    tours = new_tours(context.problem, 2 * size)
    points = np.zeros((2 * size, len(context.objectives) + 1))
    construction = _Construction(context)
    for index in range(size):
        yield from context.construct(construction, index % 2)
        note_member(context.state, tours[index], points[index])
        context.offer()
        yield

    count = size
    while True:
        survivors = _survivors(points[:count], size)
        tours[:size] = tours[survivors]
        points[:size] = points[survivors]
        count = size
        while count < 2 * size:
            context.make_room()
            count = breed(
                context.state, context.archive, tours, points, count, parameters.crossover, parameters.removals
            )
            yield


class _Construction:
    """The paper's constructions, or that of `molns` where those do not apply or have failed to fit the fleet."""

    def __init__(self, context: Context) -> None:
        self._uses_papers = not beyond_the_paper(context.problem)
        self._greedy = Attempt(context, context.state)

    def __call__(self, state: State, by_grasp: int) -> bool:
        if not self._uses_papers:
            return self._greedy.advance()
        self._uses_papers = (
            by_grasp and construct_grasp(state, Momgrasp.pl, Momgrasp.rls, True)
        ) or construct_by_insertion(state, False)
        return self._uses_papers


def _survivors(points: np.ndarray, size: int) -> np.ndarray:
    """The fittest points, level by level."""
    chosen: list[int] = []
    for each in np.unique(points[:, -1]):
        if len(chosen) < size:
            members = np.flatnonzero(points[:, -1] == each)
            chosen += members[fittest(points[members, :-1], size - len(chosen))].tolist()
    return np.array(chosen)


@entry_point
def note_member(state: State, tour: np.ndarray, point: np.ndarray) -> None:
    store_tour(state, tour)
    copy_row(state.plan.point, point, state.goals.width)
    point[state.goals.width] = level(state)


def fittest(points: np.ndarray, size: int) -> np.ndarray:
    """The best `size` points in order: by rank of non-domination, and then the least crowded."""
    order = np.lexsort(points.T[::-1])
    ranks = np.zeros(len(points), np.int64)
    rank_sorted(points[order], ranks)
    chosen: list[int] = []
    for rank in range(ranks.max() + 1):
        members = order[ranks == rank]
        chosen.extend(members[np.argsort(-crowding(points[members]), kind="stable")].tolist())
        if len(chosen) >= size:
            break
    return np.array(chosen[:size])


@entry_point
def rank_sorted(points: np.ndarray, ranks: np.ndarray) -> None:
    """Ranks points that are in lexicographic order. Unlike in moocore, a clone ranks behind its twin, and dies out."""
    for index in range(len(points)):
        for earlier in range(index):
            if covers(points[earlier], points[index], points.shape[1]):
                ranks[index] = max(ranks[index], ranks[earlier] + 1)


@entry_point
def breed(
    state: State,
    archive: ParetoArchive,
    tours: np.ndarray,
    points: np.ndarray,
    child: int,
    crossover: float,
    removals: int,
) -> int:
    """Makes children from row `child` on, for at most a step's work. Returns the next row."""
    parents = len(tours) // 2
    pause = state.search.work + STEP_WORK
    while child < len(tours) and state.search.work < pause and not is_full(archive):
        parent = tours[_tournament(state, parents)]
        if uniform(state) < crossover:
            cross(state, parent, tours[_tournament(state, parents)], False)
        else:
            load_tour(state, parent)
        mutate_for(state, aim(state, random_below(state, state.goals.width)), removals)
        note_acceptance(state)
        note_member(state, tours[child], points[child])
        offer(archive, state)
        child += 1
    return child


@inline
def _tournament(state: State, parents: int) -> int:
    """The fitter of two random parents."""
    return min(random_below(state, parents), random_below(state, parents))
