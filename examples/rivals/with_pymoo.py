"""pymoo's NSGA-II, NSGA-III and MOEA/D, with an encoding and operators that suit routing.

An individual is a `Solution`, which is a feasible plan. Crossover inherits whole routes. Mutation removes some
neighbouring customers, and repairs the plan by cheapest insertion. Those operators are the engine's compiled ones,
so pymoo loses no time in them, and every evaluation is counted. pymoo decides who mates and who survives.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.algorithm import Algorithm
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.util.ref_dirs import get_reference_directions

from momgrasp.engine import InputError, Search, Solution

PENALTY = 1e6  # pymoo's MOEA/D takes no constraints, so a plan over a limit is made worse than any other.


def nsga2(search: Search, population: int = 50, crossover: float = 0.1, removals: int = 12) -> Iterator[None]:
    algorithm = partial(NSGA2, population, eliminate_duplicates=False)
    yield from _evolve(search, algorithm, population, crossover, removals)


def nsga3(search: Search, population: int = 50, crossover: float = 0.1, removals: int = 12) -> Iterator[None]:
    directions = _directions(search, population)
    algorithm = partial(NSGA3, directions, eliminate_duplicates=False)
    yield from _evolve(search, algorithm, len(directions), crossover, removals)


def moead(
    search: Search, population: int = 50, crossover: float = 0.1, removals: int = 12, neighbours: int = 10
) -> Iterator[None]:
    directions = _directions(search, population)
    algorithm = partial(MOEAD, directions, neighbours, Tchebicheff())
    yield from _evolve(search, algorithm, len(directions), crossover, removals)


def _evolve(
    search: Search, make: Callable[..., Algorithm], size: int, crossover: float, removals: int
) -> Iterator[None]:
    first: list[Solution] = []
    while len(first) < size:
        if solution := search.solution():
            search.offer(solution)
            first.append(solution)
        yield
    algorithm = make(sampling=_column(first), crossover=RouteCrossover(crossover), mutation=Reinsertion(removals))
    algorithm.setup(Routing(search, first), termination=NoTermination(), seed=int(search.rng.integers(2**31)))
    while True:
        algorithm.next()
        yield


def _directions(search: Search, population: int) -> np.ndarray:
    """The smallest of Das and Dennis's sets that has so many directions."""
    axes = len(search.objectives)
    if axes < 2:
        raise InputError("NSGA-III and MOEA/D need at least two objectives")
    parts = next(parts for parts in count(1) if math.comb(parts + axes - 1, parts) >= population)
    return get_reference_directions("das-dennis", axes, n_partitions=parts)


def _column(solutions: Sequence[Solution]) -> np.ndarray:
    """To pymoo, each individual has one variable."""
    return np.array(solutions, dtype=object).reshape(-1, 1)


class Routing(Problem):
    """Each objective is divided by its range in the first population, since MOEA/D does not scale them itself."""

    def __init__(self, search: Search, first: Sequence[Solution]) -> None:
        super().__init__(n_var=1, n_obj=len(search.objectives))
        self.search = search
        ranges = np.ptp([solution.values for solution in first], axis=0)
        self.scale = np.where(ranges > 0, ranges, 1)

    def _evaluate(self, individuals: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        points = []
        for (solution,) in individuals:
            self.search.offer(solution)
            points.append(self.search.values(solution) / self.scale + PENALTY * (solution.excess + solution.shortfall))
        out["F"] = np.array(points)


class RouteCrossover(Crossover):
    """It draws for itself which pairs to cross. pymoo would cross all of them, and waste evaluations."""

    def __init__(self, share: float) -> None:
        super().__init__(n_parents=2, n_offsprings=1, prob=1.0)
        self.share = share

    def _do(self, problem: Routing, parents: np.ndarray, *_: Any, **__: Any) -> np.ndarray:
        children = []
        for (parent,), (mate,) in zip(*parents, strict=True):
            children.append(parent.crossover(mate) if problem.search.rng.random() < self.share else parent)
        return _column(children)[np.newaxis]


class Reinsertion(Mutation):
    """Puts up to `removals` neighbouring customers back where they add least to a random sum of the objectives."""

    def __init__(self, removals: int) -> None:
        super().__init__()
        self.removals = removals

    def _do(self, problem: Routing, individuals: np.ndarray, *_: Any, **__: Any) -> np.ndarray:
        return _column([self._mutant(problem, solution) for (solution,) in individuals])

    def _mutant(self, problem: Routing, solution: Solution) -> Solution:
        rng = problem.search.rng
        instance = problem.search.problem
        centre = instance.depots + rng.integers(instance.customers)
        nearest = instance.depots + instance.distance[centre, instance.depots :].argsort()
        removed = rng.permutation(nearest[: rng.integers(1, self.removals + 1)])
        weights = rng.dirichlet(np.ones(problem.n_obj)) / problem.scale
        return solution.copy().reinsert(removed, weights, offer=False)
