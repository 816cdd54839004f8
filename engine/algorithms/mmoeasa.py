"""MMOEASA (Baños et al., 2013): a population in which each individual anneals at its own temperature."""

import math
from typing import NamedTuple

import numpy as np

from momgrasp.engine.chance import below, uniform
from momgrasp.engine.construction import construct_by_due_time, construct_by_insertion
from momgrasp.engine.front import Pool, copy_row, dominates, is_full, offer
from momgrasp.engine.jit import entry, kernel
from momgrasp.engine.layout import STEP_WORK, Plan
from momgrasp.engine.objectives import DISTANCE, SETS
from momgrasp.engine.operators.choice import mutate
from momgrasp.engine.operators.crossover import cross
from momgrasp.engine.parameters import OPERATOR_SETS, Mmoeasa
from momgrasp.engine.run import Run, Steps
from momgrasp.engine.tours import load_tour, store_tour


class Population(NamedTuple):
    tours: np.ndarray
    points: np.ndarray
    temperatures: np.ndarray
    first_temperatures: np.ndarray
    scales: np.ndarray  # what a unit of each objective adds to the size of a change


class Rates(NamedTuple):
    operators: int
    crossover: float
    mutation: float
    cooling: float
    reheat_at: float


def search(run: Run, parameters: Mmoeasa) -> Steps:
    plan, size = run.plan, parameters.population
    if construct_by_due_time(plan):
        run.note_initial()
    else:  # the authors' start is deterministic, so where it exceeds the fleet only another construction can help
        yield from run.construct(construct_by_insertion)
    run.offer()

    temperatures = np.linspace(parameters.hottest, parameters.coolest, size)
    population = Population(
        tours=np.tile(run.tour(0), (size, 1)),
        points=np.tile(run.points[0], (size, 1)),
        temperatures=temperatures.copy(),
        first_temperatures=temperatures,
        scales=change_scales(run.objectives, run.points[0], plan.values[DISTANCE]),
    )
    operators = OPERATOR_SETS.index(parameters.operators)
    rates = Rates(operators, parameters.crossover, parameters.mutation, parameters.cooling, parameters.reheat_at)
    individual = 0
    while True:
        run.make_room()
        individual = evolve(plan, run.pool, population, rates, individual)
        yield


def change_scales(objectives: tuple[str, ...], start: np.ndarray, start_distance: float) -> np.ndarray:
    """The authors' scales for their own two sets. For others, 1% of an objective weighs what 1% of distance does."""
    if set(objectives) in (set(SETS["B"]), set(SETS["C"])):
        return start / 2
    return (0.01 * start_distance) * (start_distance / 2) / np.maximum(0.01 * start, 1)


@entry
def evolve(plan: Plan, pool: Pool, population: Population, rates: Rates, individual: int) -> int:
    """Takes the individuals in turn, generation after generation, for a step's work. Returns who is next."""
    tours, points, temperatures = population.tours, population.points, population.temperatures
    pause = plan.work + STEP_WORK
    while plan.work < pause and not is_full(pool):
        crossed, mutated = uniform(plan) < rates.crossover, uniform(plan) < rates.mutation
        if crossed:
            mate = (individual + 1 + below(plan, len(tours) - 1)) % len(tours)
            cross(plan, tours[individual], tours[mate])
        elif mutated:
            load_tour(plan, tours[individual])
        if mutated:
            mutate(plan, rates.operators, below(plan, plan.width))

        if (crossed or mutated) and _accepts(plan, points[individual], population.scales, temperatures[individual]):
            store_tour(plan, tours[individual])
            copy_row(plan.point, points[individual], plan.width)
            offer(pool, plan)

        temperatures[individual] *= rates.cooling
        if temperatures[individual] < rates.reheat_at:
            temperatures[individual] = population.first_temperatures[individual]
        individual = (individual + 1) % len(tours)
        plan.work += 5
    return individual


@kernel
def _accepts(plan: Plan, parent: np.ndarray, scales: np.ndarray, temperature: float) -> bool:
    """A child that does not dominate its parent is judged by the size of the change: gains count like losses."""
    squares = 0.0
    for axis in range(plan.width):
        squares += ((plan.point[axis] - parent[axis]) * scales[axis]) ** 2
    return dominates(plan.point, parent, plan.width) or uniform(plan) < math.exp(-math.sqrt(squares) / temperature**2)
