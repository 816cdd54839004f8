"""Solving one problem."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from momgrasp.engine.errors import InputError
from momgrasp.engine.problem import Problem
from momgrasp.engine.result import Front, Result, Snapshot
from momgrasp.runner.planning.obstacles import obstacles
from momgrasp.runner.planning.request import Request


def solve(
    problem: Problem | str | Path,
    *,
    objectives: str | Sequence[str] = "D",
    algorithm: str | Callable[..., Any] = "molns",
    parameters: Mapping[str, Any] | None = None,
    seed: int = 1,
    seconds: float | None = None,
    steps: int | None = None,
    front_size: int = 100,
    jobs: int = 1,
    at_most: Mapping[str, float] | None = None,
    **read_options: Any,
) -> Result:
    """Searches for the plans that trade the objectives off best.

    `problem` is a `Problem`, or a path or benchmark name that `load_problem` reads with `read_options`. The budget
    is CPU `seconds` (ten by default) or `steps`, which repeat exactly. `jobs` searches run side by side from
    consecutive seeds, each with the whole budget. `at_most` keeps only plans within limits such as
    `{"makespan": 480}`. The front is cut to `front_size` plans, unless that is 0, and is empty if none was found.

    Raises InputError for a wrong argument, and for a problem that provably has no plan.

    >>> result = solve("R101", objectives="distance,waiting", steps=200)
    >>> result.front.values.shape[1]
    2
    """
    request = Request.checked(
        objectives=objectives,
        algorithm=algorithm,
        parameters=parameters or {},
        seed=seed,
        seconds=seconds,
        steps=steps,
        front_size=front_size,
        jobs=jobs,
        at_most=at_most or {},
    )
    if not isinstance(problem, Problem):
        from momgrasp.scenarios import load_problem

        problem = load_problem(problem, **read_options)
    elif read_options:
        raise InputError(f"{', '.join(read_options)} can be given with a file or a name, but not with a Problem")
    refuse_impossible(problem)
    from momgrasp.runner.planning.seeds import run_seeds  # loads numba

    return combine(request, run_seeds(request.bind_fleet(problem), request, None))


def refuse_impossible(problem: Problem) -> None:
    """Raises InputError with every reason why the problem can have no plan."""
    if reasons := obstacles(problem):
        raise InputError("\n  - ".join([f"{problem.name} can have no plan:", *reasons]))


def combine(request: Request, runs: Sequence[Result]) -> Result:
    """The best of the runs' plans within the limits, as one result whose steps and seconds are totals."""
    if len(runs) == 1 and not request.limits:
        return runs[0]
    from momgrasp.engine.merging import merge_fronts

    chosen = len(request.objectives)
    within = [(run.front, request.excess(run.front.values) == 0) for run in runs]
    fronts = [Front(np.ascontiguousarray(front.values[keep, :chosen]), front.tours[keep]) for front, keep in within]
    front = merge_fronts(fronts, request.front_size)
    steps, seconds = sum(run.steps for run in runs), sum(run.seconds for run in runs)
    return Result(
        objectives=request.objectives,
        front=front,
        steps=steps,
        seconds=seconds,
        initial=np.vstack([run.initial[:, :chosen] for run in runs]),
        snapshots=(Snapshot(seconds, steps, front.values),),
        replayable=len(runs) == 1 and runs[0].replayable,
        unserved=() if any(len(run.front) for run in runs) else min((run.unserved for run in runs), key=len),
    )
