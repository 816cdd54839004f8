"""From the runs in some archives, and any earlier set, to best-known fronts."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from momgrasp.archive.best_known.fronts import KnownFront, in_set_order, letter_of
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.model.evaluator.evaluation import evaluate
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.precision import DECIMALS
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Routes, nondominated, to_routes
from momgrasp.engine.pareto.truncation import by_hypervolume

MOST_PLANS = 1000  # One front keeps at most so many plans.
MARGIN = 1.25  # A box is so many times as wide as it must be, to make room for other seeds.


class Source(NamedTuple):
    """A run's front, or an earlier best-known one."""

    values: np.ndarray
    tours: np.ndarray
    seconds: float


def build_fronts(problem: Problem, stores: Sequence[Store], earlier: Sequence[KnownFront]) -> Iterator[KnownFront]:
    """An instance's front on each set that it has runs on. A good plan of one set may also serve another."""
    earlier = [each for each in earlier if each.digest == problem.digest]
    sources = _sources(problem.digest, stores, earlier)
    plans = [plan for each in sources.values() for plan in _best_plans(each)]
    measured = [evaluate(problem, plan) for plan in plans]
    if violations := [each.violations[0] for each in measured if each.violations]:
        raise MomgraspError(f"a stored plan of {problem.name} is infeasible: {violations[0]}")
    for letter, own in sources.items():
        values = np.round([[each.objectives[name] for name in OBJECTIVE_SETS[letter]] for each in measured], DECIMALS)
        rows = _best_rows(values)
        front = Front.from_routes(values[rows], [plans[row] for row in rows])
        tours = front.tours.astype(np.min_scalar_type(problem.customers))
        # Of the weak runs behind an earlier front, only its box is left.
        corners = [each.upper for each in earlier if each.letter == letter]
        upper = np.max([far_corner(front.values, [each.values for each in own]), *corners], axis=0)
        seconds = sum(each.seconds for each in own)
        yield KnownFront(letter, problem.name, problem.digest, seconds, front.values, tours, upper)


def far_corner(front: np.ndarray, runs: Sequence[np.ndarray]) -> np.ndarray:
    """The far corner of a box which holds the front and each run's most central plan, so that all score above 0."""
    ideal = front.min(axis=0)
    extent = np.maximum(np.concatenate([front, *runs]).max(axis=0) - ideal, 10.0**-DECIMALS)
    central = [points[((points - ideal) / extent).max(axis=1).argmin()] for points in runs]
    return ideal + MARGIN * (np.vstack([front, *central]).max(axis=0) - ideal)


def _sources(digest: str, stores: Sequence[Store], earlier: Sequence[KnownFront]) -> dict[str, list[Source]]:
    sources = defaultdict(list)
    for known in earlier:
        sources[known.letter].append(Source(known.values, known.tours, known.seconds))
    for store in stores:
        for row in map(store.row, sorted(store.keys())):
            if row.digest == digest and (letter := letter_of(row.axes)):
                run = store.run(row.key)
                front = run.result.front
                if len(front) and not run.unchecked:
                    values = in_set_order(letter, row.axes, front.values)
                    sources[letter].append(Source(values, front.tours, row.seconds))
    return dict(sorted(sources.items()))


def _best_plans(sources: list[Source]) -> list[Routes]:
    """The best plans of all the sources. Their routes are sorted, so that similar plans compress well."""
    tours = [tour for each in sources for tour in each.tours]
    values = np.concatenate([each.values for each in sources])
    return [sorted(to_routes(tours[row])) for row in _best_rows(values)]


def _best_rows(values: np.ndarray) -> np.ndarray:
    rows = nondominated(values)
    return rows[np.sort(by_hypervolume(values[rows], MOST_PLANS))]
