"""Numbers and facts as a planner reads them, on the console and on the page alike."""

import math
from collections.abc import Iterable, Iterator, Sequence

from momgrasp.engine.common.wording import count, printable
from momgrasp.engine.model.evaluator.timetables import Timetable, show_time
from momgrasp.engine.model.objectives import BUILT_IN, Objective, unit_of
from momgrasp.engine.model.precision import DECIMALS
from momgrasp.engine.model.problem import Problem

_MOST_DECIMALS = 30  # This is for a user's function, whose values may be tiny.
_ROUNDINGS = {
    "exact": "with unrounded legs",
    "trunc1": "with legs cut to one decimal",
    "nearest": "with legs rounded to whole numbers",
}


def number(value: float, decimals: int = 1) -> str:
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def written(
    problem: Problem, objective: Objective, values: Sequence[float], decimals: int, *, trim: bool = False
) -> list[str]:
    """Values of one objective, written alike."""
    if is_clock(problem, objective):
        return [show_time(problem, value) for value in values]
    decimals = decimals_for(objective, values, decimals)
    return [number(value, max(1, decimals)) if trim else f"{value:,.{decimals}f}" for value in values]


def decimals_for(objective: Objective, values: Iterable[float], least: int) -> int:
    """How many decimals to show. A count has none, and other values enough that the largest shows three digits."""
    if is_count(objective):
        return 0
    most = DECIMALS if objective.name in BUILT_IN else _MOST_DECIMALS
    largest = round(max(map(abs, values)), most)
    if not largest:
        return least
    for_three_digits = 2 - math.floor(math.log10(largest))
    return min(most, max(least, for_three_digits))


def is_count(objective: Objective) -> bool:
    return objective.name in ("vehicles", "unserved", "changes")


def is_clock(problem: Problem, objective: Objective) -> bool:
    return objective.is_moment and problem.clock_times


def with_unit(problem: Problem, objective: Objective) -> str:
    """An objective's name, as `--at-most` spells it, and its unit where that is known."""
    unit = "" if is_clock(problem, objective) else unit_of(objective, problem.distance_unit, problem.time_unit)
    return printable(f"{objective.name} ({unit})" if unit else objective.name)


def summary(problem: Problem) -> str:
    """The size of the problem, and its rules."""
    rules = f", up to {problem.max_delay:g} late" if problem.max_delay else ""
    if problem.rounding != "exact" or (problem.straight_lines and not straight_line_notice(problem)):
        rules += f", {_ROUNDINGS[problem.rounding]}"
    if problem.earlier:
        now = problem.earlier.now
        rules += ", from an earlier plan" + ("" if now is None else f" as it stands at {show_time(problem, now)}")
    sorts = ", ".join(_sorts_of_stops(problem))
    stops = count(problem.customers, "stop") + (f" ({sorts})" if sorts else "")
    if problem.fleet:
        types = f" of {len(problem.fleet)} types" if len(problem.fleet) > 1 else ""
        depots = count(problem.depots, "depot") + (", with reloading" if problem.has_reloads else "")
        return f"{stops}, {count(problem.vehicles, 'vehicle')}{types}, {depots}{rules}"
    fleet = "any number of vehicles" if problem.vehicles == problem.customers else count(problem.vehicles, "vehicle")
    holding = f" of capacity {number(problem.capacity, 3)}" if problem.capacity < float("inf") else ""
    leaving = "as late as is harmless" if problem.depart == "latest" else "when the depot opens"
    return f"{stops}, {fleet}{holding}, leaving {leaving}{rules}"


def _sorts_of_stops(problem: Problem) -> Iterator[str]:
    is_pickup = ~problem.from_depot & (problem.partners == 0)
    if collections := (is_pickup | problem.collections.any(axis=1)).sum():
        yield f"{collections:,} to collect"
    if problem.deliver_to is not None:
        yield count(int((problem.deliver_to > 0).sum()), "shipment")
    if optional := problem.as_listed.optional.sum():
        yield f"{optional:,} optional"


def straight_line_notice(problem: Problem) -> str:
    """A warning for stop lists without a matrix of distances. Benchmarks are meant to be straight lines."""
    if not (problem.straight_lines and (problem.stop_names or problem.geographic or problem.clock_times)):
        return ""
    return "Distances are straight lines; roads are longer."


def vehicles_are_named(problem: Problem) -> bool:
    """Whether it matters which vehicle takes a route."""
    return problem.vehicles_differ or bool(problem.drivers)


def vehicle_label(problem: Problem, vehicle: int) -> str:
    """The vehicle's name where that matters and a fleet gives one, and otherwise its number."""
    return problem.vehicle_name(vehicle) if problem.fleet and vehicles_are_named(problem) else str(vehicle + 1)


def driver_name(problem: Problem, vehicle: int) -> str:
    """The name of a vehicle's driver. It is "" where the fleet names nobody, as for a route beyond its last vehicle."""
    return problem.drivers[vehicle] if vehicle < len(problem.drivers) else ""


def path_of(problem: Problem, day: Timetable) -> list[int]:
    """A route's rows with its depots and reloads. One that may end anywhere ends with its last stop."""
    vehicle_type = problem.type_of(day.vehicle)
    rows = [vehicle_type.start, *(visit.row for visit in day.visits)]
    if vehicle_type.last_row is not None:
        rows.append(vehicle_type.last_row)
    return rows
