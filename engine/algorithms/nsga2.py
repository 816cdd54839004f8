"""NSGA-II with route-based crossover and one mutation for each objective."""

import numpy as np

from momgrasp.engine.chance import below, uniform
from momgrasp.engine.construction import construct_by_insertion, construct_grasp
from momgrasp.engine.front import Pool, copy_row, covers, is_full, offer
from momgrasp.engine.jit import entry, inline
from momgrasp.engine.layout import STEP_WORK, Plan
from momgrasp.engine.operators.aimed import mutate_for
from momgrasp.engine.operators.crossover import cross
from momgrasp.engine.parameters import Momgrasp, Nsga2
from momgrasp.engine.run import Run, Steps
from momgrasp.engine.thinning import crowding
from momgrasp.engine.tours import load_tour, new_tours, store_tour


def search(run: Run, parameters: Nsga2) -> Steps:
    """The parents are the first half of `tours` and `points`, fittest first, and the children the second."""
    plan, size = run.plan, parameters.population
    tours, points = new_tours(plan, 2 * size), np.zeros((2 * size, plan.width))
    for index in range(size):
        yield from run.construct(_construct, index % 2)
        store_tour(plan, tours[index])
        points[index] = run.initial[-1]
        run.offer()
        yield

    count = size
    while True:
        survivors = fittest(points[:count], size)
        tours[:size], points[:size], count = tours[survivors], points[survivors], size
        while count < 2 * size:
            run.make_room()
            count = breed(plan, run.pool, tours, points, count, parameters.crossover, parameters.removals)
            yield


def _construct(plan: Plan, by_grasp: int) -> bool:
    return (bool(by_grasp) and construct_grasp(plan, Momgrasp.pl, Momgrasp.rls)) or construct_by_insertion(plan)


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


@entry
def rank_sorted(points: np.ndarray, ranks: np.ndarray) -> None:
    """Ranks points that are in lexicographic order. A repeated point ranks behind its twin, so clones die out."""
    for index in range(len(points)):
        for earlier in range(index):
            if covers(points[earlier], points[index], points.shape[1]):
                ranks[index] = max(ranks[index], ranks[earlier] + 1)


@entry
def breed(
    plan: Plan, pool: Pool, tours: np.ndarray, points: np.ndarray, child: int, crossover: float, removals: int
) -> int:
    """Makes children from row `child` on, for at most a step's work. Returns the next row."""
    parents, pause = len(tours) // 2, plan.work + STEP_WORK
    while child < len(tours) and plan.work < pause and not is_full(pool):
        parent = tours[_tournament(plan, parents)]
        if uniform(plan) < crossover:
            cross(plan, parent, tours[_tournament(plan, parents)])
        else:
            load_tour(plan, parent)
        mutate_for(plan, plan.objectives[below(plan, plan.width)], removals)
        store_tour(plan, tours[child])
        copy_row(plan.point, points[child], plan.width)
        offer(pool, plan)
        child += 1
    return child


@inline
def _tournament(plan: Plan, parents: int) -> int:
    return min(below(plan, parents), below(plan, parents))
