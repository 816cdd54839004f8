"""What `solve` is asked for, checked before any search begins."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.evaluation import TOLERANCE
from momgrasp.engine.model.objectives import OBJECTIVES, parse_objectives
from momgrasp.engine.model.parameters import resolve_parameters
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget
from momgrasp.runner.execution.process_limits import check_jobs

DEFAULT_SECONDS = 10.0


class Request:
    """Made from a user's values. Parameters and limits may be text."""

    def __init__(
        self,
        *,
        objectives: str | Sequence[str],
        algorithm: str | Callable[..., Any],
        parameters: Mapping[str, Any],
        seed: int,
        seconds: float | None,
        steps: int | None,
        front_size: int,
        jobs: int,
        at_most: Mapping[str, float | str],
    ) -> None:
        for name, value, most in (("seed", seed, 2**63 - 1), ("front size", front_size, 10**9)):
            if not (isinstance(value, Integral) and 0 <= value <= most):
                raise InputError(f"{name} must be a whole number from 0 to {most:,}, not {value!r}")
        check_jobs(jobs)
        if isinstance(algorithm, str):
            algorithm = algorithm.strip().lower()
            parameters = resolve_parameters(algorithm, parameters)
        self.algorithm, self.parameters = algorithm, parameters
        self.seed, self.front_size, self.jobs = seed, front_size, jobs
        self.objectives = parse_objectives(objectives)
        self.budget = Budget(DEFAULT_SECONDS if seconds is None and steps is None else seconds, steps)
        self.limits = {name: _limit(name, value) for name, value in at_most.items()}

    @property
    def searched(self) -> tuple[str, ...]:
        """The objectives, and after them whatever else is limited, so that the search looks for plans within it."""
        return (*self.objectives, *(name for name in self.limits if name not in (*self.objectives, "vehicles")))

    def bind_fleet(self, problem: Problem) -> Problem:
        """The problem with no more vehicles than the limit on them."""
        most = self.limits.get("vehicles", math.inf)
        return replace(problem, vehicles=int(most)) if most < problem.vehicles else problem

    def excess(self, values: np.ndarray) -> np.ndarray:
        """For each row of values of the searched objectives, its largest relative breach of a limit, or 0."""
        limits = np.array([self.limits.get(name, np.inf) for name in self.searched])
        over = np.where(values > limits + TOLERANCE, values - limits, 0.0)
        return (over / np.maximum(limits, 1)).max(axis=1)


def _limit(name: str, value: float | str) -> float:
    if name not in OBJECTIVES:
        raise InputError(unknown_name("value to limit", name, OBJECTIVES))
    least = 1 if name == "vehicles" else 0
    try:
        limit = float(value)
    except (TypeError, ValueError):
        limit = math.nan
    if not least <= limit < math.inf:
        raise InputError(f"the limit on {name} must be a number of at least {least}, not {value!r}")
    return limit
