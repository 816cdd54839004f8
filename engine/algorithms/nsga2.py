"""NSGA-II with route-based crossover and one mutation for each objective."""

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.jit import entry_point, inline
from momgrasp.engine.model.parameters import Momgrasp, Nsga2
from momgrasp.engine.operators.construction import construct_by_insertion, construct_grasp
from momgrasp.engine.operators.crossover import cross
from momgrasp.engine.operators.objective_mutation import mutate_for
from momgrasp.engine.pareto.archive import ParetoArchive, copy_row, covers, is_full, offer
from momgrasp.engine.pareto.truncation import crowding
from momgrasp.engine.solution.giant_tour import load_tour, new_tours, store_tour
from momgrasp.engine.solution.insertion import aim
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.state import STEP_WORK, State


def search(context: Context, parameters: Nsga2) -> Steps:
    """The parents are the first half of `tours` and `points`, fittest first, and the children the second."""
    state, size = context.state, parameters.population
    tours, points = new_tours(state, 2 * size), np.zeros((2 * size, state.width))
    for index in range(size):
        yield from context.construct(_construct, index % 2)
        store_tour(state, tours[index])
        points[index] = state.point[: state.width]
        context.offer()
        yield

    count = size
    while True:
        survivors = fittest(points[:count], size)
        tours[:size], points[:size], count = tours[survivors], points[survivors], size
        while count < 2 * size:
            context.make_room()
            count = breed(state, context.archive, tours, points, count, parameters.crossover, parameters.removals)
            yield


def _construct(state: State, by_grasp: int) -> bool:
    return (bool(by_grasp) and construct_grasp(state, Momgrasp.pl, Momgrasp.rls)) or construct_by_insertion(state)


def fittest(points: np.ndarray, size: int) -> np.ndarray:
    """The best `size` points in order: by rank of non-domination, and then the least crowded."""
    order, ranks = np.lexsort(points.T[::-1]), np.zeros(len(points), np.int64)
    rank_sorted(points[order], ranks)
    chosen: list[int] = []
    for rank in range(len(points)):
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
    parents, pause = len(tours) // 2, state.work + STEP_WORK
    while child < len(tours) and state.work < pause and not is_full(archive):
        parent = tours[_tournament(state, parents)]
        if uniform(state) < crossover:
            cross(state, parent, tours[_tournament(state, parents)])
        else:
            load_tour(state, parent)
        mutate_for(state, aim(state, random_below(state, state.width)), removals)
        store_tour(state, tours[child])
        copy_row(state.point, points[child], state.width)
        offer(archive, state)
        child += 1
    return child


@inline
def _tournament(state: State, parents: int) -> int:
    return min(random_below(state, parents), random_below(state, parents))
