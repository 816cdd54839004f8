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

    Give at most one of the budgets `seconds`, `steps` and `evaluations`. The default is ten seconds.

    Args:
        problem: A `Problem`, or a path or a benchmark's name for `load_problem`.
        objectives: A list of names and functions of one route, or text with commas between the names. The letters
            "A" to "D" stand for sets of objectives.
        algorithm: A built-in algorithm's name, a generator function that takes a `Search`, or `FILE.py:FUNCTION`.
        parameters: The algorithm's parameters. `ruins` and `operators` take a list of built-in names and functions.
        seed: The seed of the random numbers.
        seconds: A budget in CPU seconds.
        steps: A budget in steps, under which a run repeats exactly.
        evaluations: A budget in evaluated plans, under which a run repeats exactly too.
        front_size: The most plans to return. With 0, the front is not cut.
        jobs: How many searches run side by side from consecutive seeds, each with the whole budget. Those of `molns`
            share their plans.
        at_most: Limits on any objectives, as in `{"makespan": 480, "finish": "16:30", longest: 140}`.
        constraints: Functions of one route, or `FILE.py:FUNCTION`. They hold beside those that the problem has.
        data: A .npz file or a mapping, for the functions that take data.
        **read_options: The options of `load_problem`, where `problem` is a path or a name.

    Returns:
        The result of the search. Its front is empty if no plan was found.

    Raises:
        InputError: If an argument is wrong, or the problem provably has no plan.

    Example:
        >>> from momgrasp.runner import solve
        >>> result = solve("R101", objectives="distance,waiting", steps=5)
        >>> result.objectives
        ('distance', 'waiting')
        >>> shortest = result.front.routes(0)
        >>> sum(len(route) for route in shortest)
        100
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
    from momgrasp.runner.solving.multistart import combine, run_seeds  # This import loads numba.

    return combine(request, list(run_seeds(request, None).values()))
