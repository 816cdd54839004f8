"""The one driver: it owns the clock, the snapshots and stopping."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.algorithms.context import Context, Steps, Trade
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.objectives import Choice, Objective, resolve_objectives
from momgrasp.engine.model.parameters import ALGORITHMS, check_applicable, resolve_parameters
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget, Result, Snapshot
from momgrasp.engine.search.faults import check_functions
from momgrasp.engine.search.user_api import Search, user_steps
from momgrasp.engine.search.warm_up import load_kernels
from momgrasp.engine.solution.giant_tour import routes_of
from momgrasp.engine.solution.goals import Goals

SNAPSHOTS = 12  # each at twice the budget of the one before
WATCH_SECONDS = 0.1


class SearchProgress(NamedTuple):
    seconds: float
    steps: int
    plans: int


def run_search(
    problem: Problem,
    objectives: Sequence[Choice],
    algorithm: str | Callable[..., Any],
    parameters: Mapping[str, Any],
    *,
    seed: int,
    budget: Budget,
    front_size: int = 100,
    limits: Mapping[Objective, float] | None = None,
    watch: Callable[[SearchProgress], bool] | None = None,
    trade: Trade | None = None,
) -> Result:
    """Runs a built-in algorithm, by name, or a user's function. `watch` can stop it early by returning True.

    With `trade`, an algorithm that knows how shares its plans with other searches.
    """
    if seed < 0 or front_size < 0:
        raise InputError("the seed and the front size must not be negative")
    context = Context(problem, Goals(problem, resolve_objectives(objectives), limits or {}), seed, front_size)
    context.trade = trade
    if isinstance(algorithm, str):
        resolved = resolve_parameters(algorithm, parameters)
        check_applicable(algorithm, problem)
        load_kernels(algorithm)
        steps = SEARCHES[algorithm](context, ALGORITHMS[algorithm](**resolved))
        return _drive(context, steps, budget, _Clock(time.thread_time), watch)
    load_kernels(None)
    clock = _Clock(_process_time)
    search = Search(context, lambda: (budget.seconds or np.inf) - clock())
    return _drive(context, user_steps(search, algorithm, parameters), budget, clock, watch)


def _process_time() -> float:
    """A user's algorithm may start threads and programs, so the whole process counts, with its finished children."""
    return time.process_time() + sum(os.times()[2:4])


class _Clock:
    """CPU seconds since it was made."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now, self._start = now, now()

    def __call__(self) -> float:
        return self._now() - self._start


def _drive(
    context: Context, search: Steps, budget: Budget, clock: _Clock, watch: Callable[[SearchProgress], bool] | None
) -> Result:
    limit = budget.steps or budget.seconds or 0
    snapshots: list[Snapshot] = []
    steps, watched, walks = 0, 0.0, bool(context.state["columns"])
    for steps, _ in enumerate(search, 1):
        seconds = clock()
        if walks:
            check_functions(context)
        spent = (steps if budget.steps else seconds) / limit
        if spent >= 1:
            break
        if spent >= _mark(len(snapshots)):
            snapshot = Snapshot(seconds, steps, context.snapshot())
            while spent >= _mark(len(snapshots)):
                snapshots.append(snapshot)
        if watch and seconds >= watched + WATCH_SECONDS:
            watched = seconds
            if watch(SearchProgress(seconds, steps, len(context.points))):
                break

    front = context.front()
    last = Snapshot(clock(), steps, front.values)
    return Result(
        objectives=context.objectives,
        front=front,
        steps=steps,
        seconds=last.seconds,
        initial=np.array(context.initial).reshape(-1, len(context.objectives)),
        snapshots=(*snapshots, *[last] * (SNAPSHOTS - len(snapshots))),
        replayable=context.replayable,
        unserved=() if len(context.points) else context.unserved,
        nearest=routes_of(context.problem, context.tour(0)) if context.over_limits else None,
    )


def _mark(snapshot: int) -> float:
    """The share of the budget at which a snapshot is due."""
    return 2.0 ** (snapshot + 1 - SNAPSHOTS)
