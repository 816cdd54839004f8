"""Solving one problem."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Result
from momgrasp.runner.solving.request import Request
from momgrasp.scenarios.instances.own_data import DataSource, with_data


def solve(
    problem: Problem | str | Path,
    *,
    objectives: str | Callable[..., Any] | Sequence[str | Callable[..., Any]] = "D",
    algorithm: str | Path | Callable[..., Any] = "molns",
    parameters: Mapping[str, Any] | None = None,
    seed: int = 1,
    seconds: float | None = None,
    steps: int | None = None,
    evaluations: int | None = None,
    front_size: int = 100,
    jobs: int = 1,
    at_most: Mapping[Any, float | str] | None = None,
    constraints: str | Callable[..., Any] | Sequence[str | Callable[..., Any]] = (),
    data: DataSource | None = None,
    **read_options: Any,
) -> Result:
    """Searches for the plans that trade the objectives off best.

    `problem` is a `Problem`, or a path or benchmark name that `load_problem` reads with `read_options`. The budget
    is CPU `seconds` (ten by default) or else `steps` or `evaluations`, which repeat exactly.
    `jobs` searches run side by side from
    consecutive seeds, each with the whole budget, and those of `molns` share their plans. An objective is a name, or
    a function of one route. `at_most` limits any of those, as in `{"makespan": 480, "finish": "16:30", longest: 140}`.
    The front is cut to `front_size` plans, unless that is 0, and is empty if none was found.

    `constraints` are functions of one route, or `FILE.py:FUNCTION`, and hold beside those that the problem has.
    `data` is a .npz file or a mapping, for the functions that take it. The parameters `ruins` and `operators` take
    a list of built-in names and such functions.

    Raises InputError for a wrong argument, and for a problem that provably has no plan.

    >>> result = solve("R101", objectives="distance,waiting", steps=200)
    >>> result.front.values.shape[1]
    2
    """
    if not isinstance(problem, Problem):
        from momgrasp.scenarios import load_problem

        problem = load_problem(problem, **read_options)
    elif read_options:
        raise InputError(f"{', '.join(read_options)} can be given with a file or a name, but not with a Problem")
    request = Request(
        problem if data is None else with_data(problem, data),
        objectives=objectives,
        algorithm=algorithm,
        parameters=parameters or {},
        seed=seed,
        seconds=seconds,
        steps=steps,
        evaluations=evaluations,
        front_size=front_size,
        jobs=jobs,
        at_most=at_most or {},
        constraints=() if constraints is None else constraints,
    )
    from momgrasp.runner.solving.multistart import combine, run_seeds  # loads numba

    return combine(request, list(run_seeds(request, None).values()))
