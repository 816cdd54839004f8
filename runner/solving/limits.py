"""The limits of `--at-most`: which objective each is on, and its value in that objective's unit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.model.evaluation import is_over, timetable_rule
from momgrasp.engine.model.objectives import BUILT_IN, Choice, Objective, check_names, resolve_objectives, unit_of
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import TimetableRule, show_time
from momgrasp.engine.model.user_code import definitions
from momgrasp.runner.solving.descriptions import written
from momgrasp.scenarios.experiments.user_code import parse_objective
from momgrasp.scenarios.instances.stop_list.midnight import DAY
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.times import MINUTES_IN, parse_bare_clock, parse_clock, parse_duration

Limits = dict[Objective, float]


def read_limits(at_most: Mapping[Any, float | str], chosen: Sequence[Objective], problem: Problem) -> Limits:
    """A key is a function, `FILE.py:FUNCTION`, or the name of a built-in or of a function in a file already named."""
    known, limits = list(chosen), Limits()
    for key in sorted(at_most, key=_is_bare_name):
        objective = _by_name(key.strip(), known) if _is_bare_name(key) else _resolve(key, known)
        if objective in limits:
            raise InputError(f"there are two limits on {objective.name}")
        limits[objective] = _limit(objective, at_most[key], problem)
        known += [] if objective in known else [objective]
    check_names([each.name for each in known], [each.code or each.measure for each in known])
    return limits


def timetable_rule_for(objectives: Sequence[Objective], limits: Limits) -> TimetableRule:
    return timetable_rule([each.name for each in objectives], {each.name: limit for each, limit in limits.items()})


def broken_limits(problem: Problem, limits: Limits, values: Mapping[Objective, float]) -> Iterator[str]:
    """A sentence for each limit that a plan's values exceed."""
    for objective, limit in limits.items():
        if is_over(values[objective], limit):
            value, most = written(problem, objective, [values[objective], limit], 2, trim=True)
            yield f"{objective.name} is {value}, over the limit of {most}"


def excess(limits: Limits, values: Mapping[Objective, float]) -> float:
    """The shares by which a plan's values exceed their limits, added up."""
    return sum(max(0.0, values[each] - limit) / (abs(limit) or 1) for each, limit in limits.items())


def _is_bare_name(key: Any) -> bool:
    return isinstance(key, str) and ":" not in key and not key.lower().endswith(".py")


def _by_name(name: str, known: Sequence[Objective]) -> Objective:
    for each in (*known, *BUILT_IN.values()):
        if each.name.lower() == name.lower():
            return each
    for code in filter(None, (each.code for each in known)):
        if name in definitions(code.source, code.filename):
            return _resolve(replace(code, function=name), known)
    names = dict.fromkeys([*BUILT_IN, *(each.name for each in known)])
    raise InputError(unknown_name("value to limit", name, names) + "; one of your own is written FILE.py:FUNCTION")


def _resolve(choice: Choice, known: Sequence[Objective]) -> Objective:
    (found,) = resolve_objectives([parse_objective(choice)])
    same = (
        each
        for each in known
        if each.name == found.name and (each.code or each.measure) == (found.code or found.measure)
    )
    return next(same, found)


def _limit(objective: Objective, given: float | str, problem: Problem) -> float:
    with errors_at(f"the limit on {objective.name}"):
        try:
            limit = _amount(given.strip(), objective, problem) if isinstance(given, str) else float(given)
        except (TypeError, ValueError) as error:
            raise InputError(f"{given!r} {error if isinstance(given, str) else 'is not a number'}") from None
        least = 1 if objective.name == "vehicles" else 0 if objective.name in BUILT_IN else -math.inf
        if not (math.isfinite(limit) and limit >= least):
            raise InputError(
                "it must be a number" + (f" of at least {least}" if least >= 0 else "") + f", not {given!r}"
            )
        if objective.is_moment and limit < problem.ready[: problem.depots].min():
            opening = show_time(problem, problem.ready[: problem.depots].min())
            raise InputError(f"{given} is before the depot opens, at {opening}; it is a time of day, and no duration")
    return limit


def _amount(text: str, objective: Objective, problem: Problem) -> float:
    """A number, with or without the objective's unit, or a time in any unit. Raises ValueError with the cause."""
    unit = unit_of(objective, problem.distance_unit, problem.time_unit)
    if objective.is_moment and problem.clock_times and (clock := parse_bare_clock(text)) is not None:
        return float(text) if problem.ready[0] <= float(text) <= max(DAY, problem.ready.max()) else clock
    with suppress(ValueError):
        return float(text)
    minutes = parse_clock(text) if objective.is_moment else None
    minutes = parse_duration(text, ".") if minutes is None else minutes
    if minutes is not None and unit in MINUTES_IN:
        return minutes / MINUTES_IN[unit]
    if minutes is not None and not (unit and text.endswith(unit)):
        known = f"is in {unit}" if unit else "has no unit of time here"
        raise ValueError(f"is a time, and {objective.name} {known}; give a plain number")
    return parse_number(text.removesuffix(unit).strip())
