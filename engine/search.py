"""The one driver: it owns the clock, the snapshots and stopping."""

import os
import time
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.errors import InputError
from momgrasp.engine.parameters import ALGORITHMS, resolve_parameters
from momgrasp.engine.problem import Problem
from momgrasp.engine.rehearsal import rehearse
from momgrasp.engine.result import Budget, Result, Snapshot
from momgrasp.engine.run import Run, Steps
from momgrasp.engine.toolkit import Search, user_steps

SNAPSHOTS = 12  # each at twice the budget of the one before
WATCH_SECONDS = 0.1


class Progress(NamedTuple):
    seconds: float
    steps: int
    plans: int


def run_search(
    problem: Problem,
    objectives: tuple[str, ...],
    algorithm: str | Callable[..., Any],
    parameters: Mapping[str, Any],
    *,
    seed: int,
    budget: Budget,
    front_size: int = 100,
    watch: Callable[[Progress], bool] | None = None,
) -> Result:
    """Runs a built-in algorithm, by name, or a user's function. `watch` can stop it early by returning True."""
    if seed < 0 or front_size < 0:
        raise InputError("the seed and the front size must not be negative")
    run = Run(problem, objectives, seed, front_size)
    if isinstance(algorithm, str):
        resolved = resolve_parameters(algorithm, parameters)
        rehearse(algorithm)
        return _drive(run, SEARCHES[algorithm](run, ALGORITHMS[algorithm](**resolved)), budget, _Clock(), watch)
    rehearse(None)
    clock = _Clock(children=True)
    search = Search(run, lambda: (budget.seconds or np.inf) - clock())
    return _drive(run, user_steps(search, algorithm, parameters), budget, clock, watch)


class _Clock:
    """CPU seconds since it was made, with those of finished child processes if they count."""

    def __init__(self, children: bool = False) -> None:
        self._children, self._start = children, 0.0
        self._start = self()

    def __call__(self) -> float:
        return time.process_time() + (sum(os.times()[2:4]) if self._children else 0.0) - self._start


def _drive(run: Run, search: Steps, budget: Budget, clock: _Clock, watch: Callable[[Progress], bool] | None) -> Result:
    limit = budget.steps or budget.seconds or 0
    snapshots: list[Snapshot] = []
    steps, watched = 0, 0.0
    for steps, _ in enumerate(search, 1):
        seconds = clock()
        spent = (steps if budget.steps else seconds) / limit
        if spent >= 1:
            break
        if spent >= _mark(len(snapshots)):
            snapshot = Snapshot(seconds, steps, run.points[run.members(run.quick_cut)])
            while spent >= _mark(len(snapshots)):
                snapshots.append(snapshot)
        if watch and seconds >= watched + WATCH_SECONDS:
            watched = seconds
            if watch(Progress(seconds, steps, len(run.points))):
                break

    front = run.front()
    last = Snapshot(clock(), steps, front.values)
    return Result(
        objectives=run.objectives,
        front=front,
        steps=steps,
        seconds=last.seconds,
        initial=np.array(run.initial).reshape(-1, len(run.objectives)),
        snapshots=(*snapshots, *[last] * (SNAPSHOTS - len(snapshots))),
        replayable=run.replayable,
        unserved=() if len(front) else run.unserved,
    )


def _mark(snapshot: int) -> float:
    """The share of the budget at which a snapshot is due."""
    return 2.0 ** (snapshot + 1 - SNAPSHOTS)
