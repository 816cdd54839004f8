"""The one driver: it owns the clock, the snapshots and stopping."""

import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numba.core import event

from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.errors import InputError
from momgrasp.engine.front import mark_covered
from momgrasp.engine.parameters import ALGORITHMS, resolve_parameters
from momgrasp.engine.problem import Problem
from momgrasp.engine.rehearsal import rehearse
from momgrasp.engine.result import Budget, Front, Result, Snapshot
from momgrasp.engine.run import Run, Steps
from momgrasp.engine.thinning import by_hypervolume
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


def warm_up(algorithms: Iterable[str], on_compile: Callable[[], None] | None = None) -> None:
    """Loads the kernels of some algorithms. If they must be compiled first, `on_compile` is called once."""

    class Announcer(event.Listener):
        def on_start(self, _: event.Event) -> None:
            nonlocal on_compile
            announce, on_compile = on_compile, None
            if announce:
                announce()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        for name in algorithms:
            rehearse(name if name in SEARCHES else None)


def merge_fronts(fronts: Sequence[Front], size: int) -> Front:
    """The plans that no other dominates, cut to `size` (unless that is 0) so as to keep most hypervolume."""
    found = [front for front in fronts if len(front)]
    if not found:
        return fronts[0]
    length = max(front.tours.shape[1] for front in found)
    values = np.concatenate([front.values for front in found])
    tours = np.concatenate([np.pad(front.tours, ((0, 0), (0, length - front.tours.shape[1]))) for front in found])
    rows, covered = np.lexsort(values.T[::-1]), np.zeros(len(values), bool)
    mark_covered(values[rows], covered)
    rows = rows[~covered]
    if size:
        rows = rows[np.sort(by_hypervolume(values[rows], size))]
    return Front(values[rows], tours[rows])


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
