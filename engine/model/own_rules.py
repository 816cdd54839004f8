"""The constraints and the limits of a user's own variant of a problem."""

import hashlib
import json
import marshal
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.objectives import BUILT_IN, Choice, Objective, resolve_constraints, resolve_objectives
from momgrasp.engine.model.own_code.user_code import UserCode


@dataclass(frozen=True)
class OwnRules:
    """No user's file is executed until `constraints` or `limits` is read."""

    instance: str
    given_constraints: Sequence[Choice]
    at_most: Mapping[Any, float]
    is_trusted: bool

    @property
    def functions(self) -> list[Choice]:
        """All of them that are a user's code."""
        return [each for each in (*self.given_constraints, *self.at_most) if not isinstance(each, str)]

    @cached_property
    def constraints(self) -> tuple[Objective, ...]:
        self._check_trust()
        return resolve_constraints(self.given_constraints)

    @cached_property
    def limits(self) -> dict[Objective, float]:
        self._check_trust()
        return dict(zip(resolve_objectives(self.at_most), self.at_most.values(), strict=True))

    @property
    def identity(self) -> str:
        """A text that changes with whatever they allow, but not with their order. It is empty where there are none."""
        constraints = sorted(map(_identity, self.given_constraints))
        limits = sorted((_identity(key), most) for key, most in self.at_most.items())
        return json.dumps([constraints, limits]) if constraints or limits else ""

    def _check_trust(self) -> None:
        if self.functions and not self.is_trusted:
            names = listed(_identity(each).partition("@")[0] for each in self.functions)
            raise InputError(
                f"{self.instance} is checked by {names}, which is code stored in the archive;"
                " if you trust that, give --run-code, or run_code=True in Python"
            )


def checked_constraints(given: Any) -> tuple[Choice, ...]:
    constraints = tuple(given) if isinstance(given, list | tuple) else (given,)
    for each in constraints:
        if not (callable(each) or isinstance(each, UserCode | Objective)):
            advice = "; `solve` and manifests take FILE.py:FUNCTION" if isinstance(each, str) else ""
            raise InputError(f"a problem's constraint is a function of one route, not {each!r:.60}{advice}")
    return constraints


def checked_limits(given: Any) -> dict[Any, float]:
    if not isinstance(given, Mapping):
        raise InputError(f"at_most must map objectives to numbers, not be {given!r:.60}")
    for key, most in given.items():
        name = resolve_objectives([key])[0].name if isinstance(key, str) else _identity(key).partition("@")[0]
        least = 1 if key == "vehicles" else 0 if isinstance(key, str) else -math.inf
        if not (isinstance(most, Real) and math.isfinite(most) and float(most) >= least):
            wanted = "a number" + (f" of at least {least}" if least >= 0 else "")
            raise InputError(f"the limit on {name} must be {wanted}, not {most!r:.60}")
    return {key: float(most) for key, most in given.items()}


def _identity(choice: Any) -> str:
    """A built-in's name, or a function's with a hash of it. Only a hash of source text is the same everywhere."""
    if isinstance(choice, Objective):
        choice = choice.name if choice.name in BUILT_IN else choice.code or choice.measure
    if isinstance(choice, str):
        return choice
    if isinstance(choice, UserCode):
        return f"{choice.function}@{choice.digest}"
    code = getattr(getattr(choice, "py_func", choice), "__code__", None)
    return f"{getattr(choice, '__name__', '')}@{hashlib.sha256(marshal.dumps(code)).hexdigest()}"
