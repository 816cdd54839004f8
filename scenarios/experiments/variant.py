"""A campaign's own variant of the problem: the constraints, the limits and the data that each instance gets."""

import ast
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.objectives import Choice, resolve_objectives
from momgrasp.engine.model.own_code.own_operators import own_operators
from momgrasp.engine.model.own_code.user_code import UserCode, place_of, with_frozen_values
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.experiments.limits import limit_on


@dataclass(frozen=True, kw_only=True)
class Variant:
    """What a manifest adds to each instance.

    It follows from the manifest alone, so that all roles, shards and selections give an instance one digest.
    """

    constraints: tuple[UserCode, ...] = ()
    at_most: Mapping[Choice, Any] = field(default_factory=dict, hash=False)  # The values are as they were typed.
    place: str = "at_most"  # Messages name this as the place of those values.
    # The rest is all other code that may read data, whether or not this command runs it.
    objectives: tuple[UserCode, ...] = ()
    operators: tuple[UserCode, ...] = ()
    algorithms: tuple[UserCode, ...] = ()

    def marked(self) -> Self:
        """A copy whose constraints and limits are marked with their frozen values. This executes their files."""
        at_most = {marked(key): value for key, value in self.at_most.items()}
        return replace(self, constraints=tuple(map(with_frozen_values, self.constraints)), at_most=at_most)

    def applied_to(self, problem: Problem) -> Problem:
        """The problem with the constraints and the limits, and with no data or column that nothing reads."""
        at_most = dict(problem.at_most)
        for key, given in self.at_most.items():
            (objective,) = resolve_objectives([key])
            with errors_at(f"{self.place}, for {problem.name}"):
                limit = limit_on(objective, given, problem)
            at_most[key] = min(limit, at_most.get(key, limit))
        if self.constraints or self.at_most or problem.stop_details or problem.reading:
            problem = replace(with_constraints(problem, self.constraints), at_most=at_most, stop_details={}, reading={})
        if not problem.data:
            return problem
        rules = problem.own_rules
        names = self._names_read.union(*(each.names_read for each in (*rules.constraints, *rules.limits)))
        return problem.with_data_for(names)

    @cached_property
    def _names_read(self) -> frozenset[str]:
        names: set[str] = set()
        for code in self.objectives:
            names |= resolve_objectives([code])[0].names_read
        for code in self.operators:
            names |= _names_read_by_operator(code)
        for code in self.algorithms:
            names.update(_words_in(code.source))
        return frozenset(names)


def marked(choice: Choice) -> Choice:
    return with_frozen_values(choice) if isinstance(choice, UserCode) else choice


def with_constraints(problem: Problem, constraints: Sequence[Choice]) -> Problem:
    """A copy with some more constraints. One that it has already counts once."""
    new = [each for each in constraints if each not in problem.constraints]
    return replace(problem, constraints=(*problem.constraints, *new)) if new else problem


def check_one_use(problem: Problem, objectives: Iterable[str]) -> None:
    """Refuses a constraint with the name of an objective or a limit, which a search could not tell from it."""
    rules = problem.own_rules
    taken = {name.lower() for name in (*objectives, *(each.name for each in rules.limits))}
    for constraint in rules.constraints:
        if constraint.name.lower() in taken:
            raise InputError(
                f"{place_of(constraint)}: {constraint.name} is a constraint, and is also minimised or limited;"
                " give each use a function with a name of its own"
            )


def _names_read_by_operator(code: UserCode) -> frozenset[str]:
    (operator,) = own_operators({"ruins": f"file:{code.function}"}, [code])
    return operator.names_read


def _words_in(source: str) -> Iterable[str]:
    """The identifiers and the string constants of an algorithm, which may reach the data in any way."""
    for node in ast.walk(ast.parse(source)):
        for _, value in ast.iter_fields(node):
            if isinstance(value, str):
                yield value
