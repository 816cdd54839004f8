"""Which of a user's plans beat the best-known fronts."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from momgrasp.archive.best_known.fronts import COVERS, KnownFront, in_set_order, letter_of, read_fronts
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluator.evaluation import evaluate
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Routes

SAME = 1e-6  # Values are kept to seven decimals, so smaller differences are rounding.


class Challenger(NamedTuple):
    """A feasible plan that no best-known one equals or dominates."""

    known: KnownFront
    origin: str  # This names the plan's run or file.
    values: np.ndarray
    routes: Routes
    dominated: int  # It dominates so many best-known plans. With none, it extends the front or lies in a gap.


def uncovered(known: KnownFront, points: np.ndarray) -> list[int]:
    """The rows of the points that no best-known plan equals or dominates."""
    return [row for row, point in enumerate(points) if not (known.values <= point + SAME).all(axis=1).any()]


def challengers(known: KnownFront, problem: Problem, plans: Iterable[tuple[str, Routes]]) -> Iterator[Challenger]:
    """The challengers among some plans, which each come with their origin. All plans are evaluated anew."""
    for origin, routes in plans:
        measured = evaluate(problem, routes)
        point = np.array([measured.objectives[name] for name in known.objectives])
        if measured.feasible and uncovered(known, point[np.newaxis]):
            dominated = (point <= known.values + SAME).all(axis=1)
            yield Challenger(known, origin, point, routes, int(dominated.sum()))


def archive_challengers(path: Path, store: Store) -> tuple[int, list[Challenger]]:
    """How many plans of an archive have a front in the set at `path`, and the challengers among them."""
    fronts: dict[tuple[str, str | None], KnownFront] = {(each.digest, each.letter): each for each in read_fronts(path)}
    problem_of = cache(store.problem)
    checked = 0
    found: list[Challenger] = []
    entries = {entry.key: (each.name, entry) for each in store.campaigns for entry in each.entries}
    for key, (campaign, entry) in entries.items():
        if key not in store:
            continue
        row = store.row(key)
        known = fronts.get((row.digest, letter_of(row.axes)))
        if known is None:
            continue
        run = store.run(key)
        if run.unchecked:
            continue
        front = run.result.front
        origin = f"{entry.label} in {campaign}, seed {entry.seed}, plan"
        places = uncovered(known, in_set_order(known.letter, row.axes, front.values))
        plans = ((f"{origin} {at + 1}", front.routes(at)) for at in places)
        found += challengers(known, problem_of(row.digest), plans)
        checked += len(front)
    if not checked:
        raise InputError(f"{store.path} has no plan with routes on {COVERS}")
    return checked, found
