"""What `solve` is asked for, checked before any search begins."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Integral
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.objectives import BUILT_IN, Choice, resolve_objectives
from momgrasp.engine.model.own_code.own_operators import OperatorChoice, own_operators
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.parameters import check_applicable
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget, budget_of
from momgrasp.engine.search.faults import try_functions
from momgrasp.runner.execution.process_limits import check_jobs
from momgrasp.runner.solving.infeasibility import refuse_impossible
from momgrasp.runner.solving.limits import timetable_rule_for
from momgrasp.scenarios.experiments.limits import read_limits
from momgrasp.scenarios.experiments.operators import with_operators
from momgrasp.scenarios.experiments.tuning import parse_value
from momgrasp.scenarios.experiments.user_code import parse_constraints, parse_objectives, read_code
from momgrasp.scenarios.experiments.variant import check_one_use, with_constraints
from momgrasp.scenarios.instances.own_data import explaining_lack_of_data

DEFAULT_SECONDS = 10.0

Algorithm = str | UserCode | Callable[..., Any]


class Request:
    """The checked arguments of one solve.

    Parameters and limits may be given as text. Making a request runs the files of the user's functions.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        objectives: str | Sequence[Choice] | Callable[..., Any],
        algorithm: str | Path | Callable[..., Any],
        parameters: Mapping[str, Any],
        seed: int,
        seconds: float | None,
        steps: int | None,
        evaluations: int | None = None,
        front_size: int,
        jobs: int,
        at_most: Mapping[Any, float | str],
        constraints: Any = (),
        as_text: bool = False,  # This says that the parameters were typed on the command line.
    ) -> None:
        for name, value, most in (("seed", seed, 2**63 - 1), ("front size", front_size, 10**9)):
            if not (isinstance(value, Integral) and 0 <= value <= most):
                raise InputError(f"{name} must be a whole number from 0 to {most:,}, not {value!r}")
        check_jobs(jobs)
        problem = with_constraints(problem, parse_constraints(constraints))
        self.problem = problem
        self.seed = seed
        self.front_size = front_size
        self.jobs = jobs
        self.algorithm, self.parameters, self.operators = _configured(algorithm, parameters, as_text)
        check_applicable(self.algorithm_name, problem)
        self.budget = budget_of(seconds, steps, evaluations) or Budget(DEFAULT_SECONDS)
        self.objectives = resolve_objectives(parse_objectives(objectives))
        self.limits = read_limits(at_most, self.objectives, problem)
        self.concerns = tuple(dict.fromkeys((*self.objectives, *self.limits)))  # These are minimised or limited.
        self.timetable_rule = timetable_rule_for(self.objectives, self.limits)
        if BUILT_IN["changes"] in self.concerns and as_text and not problem.earlier:
            raise InputError("changes counts the stops that move from an earlier plan; give that with --from")
        check_one_use(problem, [each.name for each in self.concerns])
        refuse_impossible(problem)
        operators = own_operators(self.parameters, self.operators) if self.operators else ()
        with explaining_lack_of_data(problem):
            try_functions([problem], self.concerns, operators)

    @property
    def algorithm_name(self) -> str:
        if isinstance(self.algorithm, UserCode):
            return f"{Path(self.algorithm.filename).name}:{self.algorithm.function}"
        return self.algorithm if isinstance(self.algorithm, str) else ""


def _configured(
    algorithm: str | Path | Callable[..., Any], parameters: Mapping[str, Any], as_text: bool
) -> tuple[Algorithm, Mapping[str, Any], Sequence[OperatorChoice]]:
    """The algorithm, its parameters, and the user's operators that a built-in one's parameters name."""
    if callable(algorithm):
        return algorithm, parameters, ()
    name = str(algorithm).strip()
    if ":" not in name and not name.lower().endswith(".py"):
        if as_text:
            parameters = {key.lower(): value for key, value in parameters.items()}
        parameters, operators = with_operators(name.lower(), parameters)
        return name.lower(), parameters, operators
    code = read_code(name)
    code.check_parameters(parameters)
    if as_text:
        parameters = {key: parse_value(value) for key, value in parameters.items()}
    return code, parameters, ()
