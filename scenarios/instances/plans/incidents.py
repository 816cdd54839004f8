"""`--now`, `--breakdown` and `--late`: the time of day, and what has happened to the vehicles by then."""

import math
from collections.abc import Mapping

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.earlier_plan import Incident
from momgrasp.engine.model.evaluator.timetables import show_time
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.hours.midnight import DAY
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.plans.printed import time_in
from momgrasp.scenarios.instances.plans.stops import ListedRoute
from momgrasp.scenarios.instances.plans.vehicles import vehicle_called
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.times import parse_duration


def read_incidents(
    problem: Problem, routes: Mapping[int, ListedRoute], options: ReadOptions, now: float
) -> dict[int, Incident]:
    """By vehicle. A timetable remembers its vehicle's breakdown or delay, so that needs saying only once."""
    breakdowns: dict[int, float | str | None] = {}
    for name, time in options.breakdowns().items():
        with errors_at("--breakdown"):
            breakdowns[vehicle_called(problem, name)] = time
    breakdowns |= {vehicle: each.breakdown for vehicle, each in routes.items() if each.breakdown}
    incidents = {}
    for vehicle, time in breakdowns.items():
        moment = now if time is None else moment_of(problem, time, "--breakdown")
        if moment > now:
            times = f"{show_time(problem, moment)}, which is after --now {show_time(problem, now)}"
            raise InputError(f"--breakdown: {problem.vehicle_name(vehicle)} would break down at {times}")
        incidents[vehicle] = Incident(breakdown=moment)
    for name, delay in options.late.items():
        with errors_at("--late"):
            if (vehicle := vehicle_called(problem, str(name))) in incidents:
                raise InputError(f"{name} is named twice, or has broken down")
            incidents[vehicle] = Incident(late=_delay(problem, delay))
    for vehicle, route in routes.items():
        held_until = time_in(problem, route.held_until) or 0
        if held_until > now:
            incidents.setdefault(vehicle, Incident(held_until=held_until))
    return {vehicle: each for vehicle, each in incidents.items() if vehicle < problem.vehicles and each != Incident()}


def _delay(problem: Problem, given: float | str) -> float:
    try:
        with_unit = parse_duration(str(given), ".") if problem.time_unit else None
        delay = parse_number(str(given), ".") if with_unit is None else with_unit
    except ValueError:
        delay = -1
    if not 0 <= delay <= (DAY if problem.time_unit else math.inf):
        raise InputError(f"{given!r} is not a delay such as 30" + " or 1h15" * bool(problem.time_unit))
    return delay


def moment_of(problem: Problem, given: float | str, option: str) -> float:
    """A time before a night shift starts is of the morning after."""
    with errors_at(option):
        time = time_in(problem, given.strip()) if isinstance(given, str) else given
        if time is None or not 0 <= time < math.inf:
            form = "a time of day such as 12:15" if problem.clock_times else f"a plain number, as {problem.name}'s are"
            raise InputError(f"{given!r} is not {form}")
    opening, closing = problem.ready[: problem.depots].min(), problem.due[: problem.depots].max()
    return time + DAY * bool(problem.clock_times and time < opening and time + DAY <= closing < math.inf)
