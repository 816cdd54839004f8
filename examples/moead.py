"""MOEA/D (Zhang and Li, 2007) on the compiled `Solution`: a plan for each weight vector, bred with its neighbours'.

momgrasp solve R101 --algorithm examples/moead.py --set size=30
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from momgrasp.engine import Search


def weight_vectors(objectives: int, size: int) -> np.ndarray:
    """The finest even lattice on the simplex with at most `size` points, or else its corners. No weight is quite 0."""
    parts = 1
    while objectives > 1 and math.comb(parts + objectives, objectives - 1) <= size:
        parts += 1
    shares = itertools.combinations_with_replacement(range(objectives), parts)
    return np.array([np.bincount(each, minlength=objectives) for each in shares]) / parts + 0.01


def moead(
    search: Search,
    size: int = 21,
    neighbours: int = 5,
    moves: int = 500,
    heat: float = 0.3,
    crossover: float = 0.3,
    shrinking: float = 0.03,
) -> Iterator[None]:
    search.cut_front_by("hypervolume")
    weights, rng = weight_vectors(len(search.objectives), size), search.rng
    distances = np.linalg.norm(weights[:, None] - weights, axis=2)
    neighbourhoods = distances.argsort(axis=1, kind="stable")[:, :neighbours]

    population = []
    while len(population) < len(weights):
        if solution := search.solution():
            search.offer(solution)
            population.append(solution)
        yield
    values = np.array([each.values for each in population])
    ideal = values.min(axis=0)

    while True:
        spans = values.max(axis=0) - ideal
        scaled = weights / np.where(spans > 0, spans, np.abs(ideal) + 1)
        for own in rng.permutation(len(weights)):
            near = neighbourhoods[own]
            child = population[own].copy()
            if rng.random() < crossover:
                child = child.crossover(population[rng.choice(near)])
            if rng.random() < shrinking:  # a plan with a route fewer seldom comes about by itself
                child.remove_route(steps=40)
            child.ruin_and_recreate(scaled[own], moves, heat)  # which offers each plan on its way
            ideal = np.minimum(ideal, child.values)

            # The child takes the place of two neighbours that it beats by their own weights.
            gains = ((values[near] - child.values) * scaled[near]).sum(axis=1)
            beaten = [
                other
                for other, gain in zip(near, gains, strict=True)
                if (child.excess, child.shortfall, -gain) < (population[other].excess, population[other].shortfall, 0)
            ]
            for other in beaten[:2]:
                population[other], values[other] = child, child.values
            yield
