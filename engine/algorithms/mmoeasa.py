"""MMOEASA (Baños et al., 2013): a population in which each individual anneals at its own temperature."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.jit import entry_point, kernel
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.parameters import Mmoeasa
from momgrasp.engine.operators.construction import construct_by_insertion, construct_by_time
from momgrasp.engine.operators.crossover import cross
from momgrasp.engine.operators.moves import mutate, new_operator_set
from momgrasp.engine.pareto.archive import ParetoArchive, copy_row, dominates, is_full, offer
from momgrasp.engine.solution.counters import note_acceptance
from momgrasp.engine.solution.giant_tour import load_tour, store_tour
from momgrasp.engine.solution.records import OF_DISTANCE, STEP_WORK, Record, State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.routes import spend


class Population(NamedTuple):
    tours: np.ndarray
    points: np.ndarray
    temperatures: np.ndarray
    first_temperatures: np.ndarray
    coolings: np.ndarray
    scales: np.ndarray  # What a unit of each objective adds to the size of a change.


class Rates(NamedTuple):
    crossover: float
    mutation: float
    reheat_at: float
    append: bool  # Whether the crossover puts its leftover customers at the ends of routes.


def search(context: Context, parameters: Mmoeasa) -> Steps:
    state = context.state
    size = parameters.population
    context.search["most_moved"] = parameters.most_moved
    if construct_by_time(state, parameters.start == "ready"):
        context.note_initial()
    else:  # The authors' start is deterministic, so where it exceeds the fleet only another construction can help.
        yield from context.construct(construct_by_insertion, False)
    context.offer()

    temperatures = np.linspace(parameters.hottest, parameters.coolest, size)
    population = Population(
        tours=np.tile(context.tour(0), (size, 1)),
        points=np.tile(context.points[0], (size, 1)),
        temperatures=temperatures.copy(),
        first_temperatures=temperatures,
        coolings=cooling_rates(temperatures, parameters),
        scales=change_scales(
            context.objectives, abs(context.initial[0]), context.route_total(OF_DISTANCE), context.units
        ),
    )
    operators = new_operator_set(context.problem, parameters.operators, context.goals.operators)
    rates = Rates(parameters.crossover, parameters.mutation, parameters.reheat_at, parameters.leftovers == "appended")
    individual = 0
    while True:
        context.make_room()
        individual = evolve(state, context.archive, population, operators, rates, individual)
        yield


def cooling_rates(temperatures: np.ndarray, parameters: Mmoeasa) -> np.ndarray:
    """To be reheated together, the cooler individuals cool more slowly than the hottest."""
    falls = np.log(np.maximum(temperatures / parameters.reheat_at, 1))
    shares = falls / falls.max() if parameters.reheat == "together" and falls.any() else np.ones(len(falls))
    return parameters.cooling**shares


def change_scales(
    objectives: tuple[str, ...], start: np.ndarray, start_distance: float, units: ArrayLike = 1.0
) -> np.ndarray:
    """The authors' scales for their own two sets. For others, 1% of an objective weighs what 1% of distance does."""
    if set(objectives) in (set(OBJECTIVE_SETS["B"]), set(OBJECTIVE_SETS["C"])):
        return start / 2
    return (0.01 * start_distance) * (start_distance / 2) / np.maximum(0.01 * start, units)


@entry_point
def evolve(
    state: State, archive: ParetoArchive, population: Population, operators: Record, rates: Rates, individual: int
) -> int:
    """Takes the individuals in turn, generation after generation, for a step's work. Returns who is next."""
    tours = population.tours
    points = population.points
    temperatures = population.temperatures
    pause = state.search.work + STEP_WORK
    while state.search.work < pause and not is_full(archive):
        crossed = uniform(state) < rates.crossover
        mutated = uniform(state) < rates.mutation
        if crossed:
            mate = (individual + 1 + random_below(state, len(tours) - 1)) % len(tours)
            cross(state, tours[individual], tours[mate], rates.append)
        elif mutated:
            load_tour(state, tours[individual])
        if mutated:
            mutate(state, operators, random_below(state, state.goals.width))

        if (crossed or mutated) and _accepts(state, points[individual], population.scales, temperatures[individual]):
            note_acceptance(state)
            store_tour(state, tours[individual])
            copy_row(state.plan.point, points[individual], state.goals.width)
            offer(archive, state)

        temperatures[individual] *= population.coolings[individual]
        if temperatures[individual] < rates.reheat_at:
            temperatures[individual] = population.first_temperatures[individual]
        individual = (individual + 1) % len(tours)
        spend(state, 5)
    return individual


@kernel
def _accepts(state: State, parent: np.ndarray, scales: np.ndarray, temperature: float) -> bool:
    """A child that does not dominate its parent is judged by the size of the change: gains count like losses."""
    squares = 0.0
    for axis in range(state.goals.width):
        squares += ((state.plan.point[axis] - parent[axis]) * scales[axis]) ** 2
    probability = math.exp(-math.sqrt(squares) / temperature**2)
    return dominates(state.plan.point, parent, state.goals.width) or uniform(state) < probability
