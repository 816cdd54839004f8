"""The limits of `--at-most` and `[at_most]`: which objective each is on, and its value in that objective's unit."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.model.evaluator.timetables import show_time
from momgrasp.engine.model.objectives import (
    BUILT_IN,
    Choice,
    Objective,
    check_names,
    resolve_objectives,
    unit_of,
)
from momgrasp.engine.model.own_code.user_code import UserCode, definitions
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.experiments.user_code import name_of, parse_objective
from momgrasp.scenarios.instances.hours.midnight import DAY
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.times import MINUTES_IN, parse_bare_clock, parse_clock, parse_duration

Limits = dict[Objective, float]


def read_limits(at_most: Mapping[Any, float | str], chosen: Sequence[Objective], problem: Problem) -> Limits:
    """The limits on one problem. This executes the files of users' functions."""
    given = limited(at_most, chosen)
    pairs = zip(resolve_objectives(given), given.values(), strict=True)
    return {objective: limit_on(objective, value, problem) for objective, value in pairs}


def limited(at_most: Mapping[Any, Any], chosen: Sequence[Choice], folder: Path = Path()) -> dict[Choice, Any]:
    """The same values, by the objective that each key names. This runs no file.

    A key is a function, `FILE.py:FUNCTION`, or the name of a built-in or of a function in a file already named.
    """
    known = list(chosen)
    found: dict[Choice, Any] = {}
    for key in sorted(at_most, key=_is_bare_name):  # Bare names come last, when all the files are known.
        named = _by_name(key.strip(), known) if _is_bare_name(key) else parse_objective(key, folder)
        choice = next((each for each in known if _origin(each) == _origin(named)), named)
        if choice in found:
            raise InputError(f"there are two limits on {name_of(choice)}")
        found[choice] = at_most[key]
        if choice not in known:
            known.append(choice)
    check_names(list(map(name_of, known)), list(map(_origin, known)))
    return found


def _is_bare_name(key: Any) -> bool:
    return isinstance(key, str) and ":" not in key and not key.lower().endswith(".py")


def _origin(choice: Choice) -> Any:
    """A built-in's name, or else a user's code or function."""
    if not isinstance(choice, Objective):
        return choice
    return choice.name if choice.name in BUILT_IN else choice.code or choice.measure


def _by_name(name: str, known: Sequence[Choice]) -> Choice:
    for each in (*known, *BUILT_IN):
        if name_of(each).lower() == name.lower():
            return each
    for code in map(_origin, known):
        if isinstance(code, UserCode) and name in definitions(code.source, code.filename):
            return replace(code, function=name)
    names = dict.fromkeys([*BUILT_IN, *map(name_of, known)])
    raise InputError(unknown_name("value to limit", name, names) + "; one of your own is written FILE.py:FUNCTION")


def limit_on(objective: Objective, given: float | str, problem: Problem) -> float:
    """A limit as it was typed, in the unit that its objective has on a problem."""
    with errors_at(f"the limit on {objective.name}"):
        try:
            limit = _amount(given.strip(), objective, problem) if isinstance(given, str) else float(given)
        except (TypeError, ValueError) as error:
            raise InputError(f"{given!r} {error if isinstance(given, str) else 'is not a number'}") from None
        least = _least_limit(objective)
        if not (math.isfinite(limit) and limit >= least):
            bound = f" of at least {least}" if least >= 0 else ""
            raise InputError(f"it must be a number{bound}, not {given!r}")
        opens_at = problem.ready[: problem.depots].min()
        if objective.is_moment and limit < opens_at:
            opening = show_time(problem, opens_at)
            raise InputError(f"{given} is before the depot opens, at {opening}; it is a time of day, and no duration")
    return limit


def _least_limit(objective: Objective) -> float:
    if objective.name == "vehicles":
        return 1
    return 0 if objective.name in BUILT_IN else -math.inf


def _amount(text: str, objective: Objective, problem: Problem) -> float:
    """A number, with or without the objective's unit, or a time in any unit. Raises ValueError with the cause."""
    unit = unit_of(objective, problem.distance_unit, problem.time_unit)
    clock = parse_bare_clock(text) if objective.is_moment and problem.clock_times else None
    if clock is not None:
        # Bare digits count as minutes where that gives a plausible time, and otherwise as a time on the clock.
        is_plausible = problem.ready[0] <= float(text) <= max(DAY, problem.ready.max())
        return float(text) if is_plausible else clock
    with suppress(ValueError):
        return float(text)
    minutes = parse_clock(text) if objective.is_moment else None
    if minutes is None:
        minutes = parse_duration(text, ".")
    if minutes is not None and unit in MINUTES_IN:
        return minutes / MINUTES_IN[unit]
    if minutes is not None and not (unit and text.endswith(unit)):
        known = f"is in {unit}" if unit else "has no unit of time here"
        raise ValueError(f"is a time, and {objective.name} {known}; give a plain number")
    return parse_number(text.removesuffix(unit).strip())
