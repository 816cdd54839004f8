"""What a planner calls each value, each driver, each trip and the rules of each stop."""

from collections.abc import Iterable

import numpy as np

from momgrasp.engine.common.wording import count
from momgrasp.engine.model.evaluator.timetables import Timetable, show_time
from momgrasp.engine.model.fleet import MOST_LOADS
from momgrasp.engine.model.objectives import Objective, unit_of
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.descriptions import driver_name, is_clock, number, vehicle_label
from momgrasp.runner.solving.output.lines import Trip
from momgrasp.scenarios.instances.hours.midnight import DAY

NO_UNIT = "no unit given"

# A title and a meaning, in the order of the page's rows. Any other objective follows under its own.
_VALUES = {
    "cost": ("Cost", "of the vehicles, and the penalties of stops left out"),
    "changes": ("Stops moved", "to another vehicle than in the earlier plan"),
    "unserved": ("Stops left out", ""),
    "vehicles": ("Vehicles used", ""),
    "distance": ("Distance", "all routes together"),
    "total_time": ("Working time", "all drivers together, with waiting"),
    "makespan": ("Longest shift", "from leaving to the end of the route"),
    "finish": ("End of the day", "when the last vehicle is back"),
    "waiting": ("Waiting", "for stops to open"),
    "delay": ("Lateness", "at all stops together"),
    "time_variance": ("Spread of shifts", "how far a shift's length typically is from the average"),
    "time_mad": ("Deviation of shifts", "how far a shift's length is from the average, on average"),
    "time_gini": ("Inequality of shifts", "Gini's index of their lengths, which is 0 where all are equal"),
    "distance_imbalance": ("Gap in distance", "the longest route less the shortest"),
    "load_imbalance": ("Gap in load", "the largest load less the smallest"),
    "fuel": ("Fuel", "all vehicles together"),
    "latency": ("Sum of service times", "the times at which service starts, added up"),
    "dissatisfaction": ("Time into windows", "0 at a stop's opening and 1 at its closing, added up"),
}


def title_and_meaning(objective: Objective) -> tuple[str, str]:
    return _VALUES.get(objective.name, (objective.name.replace("_", " "), objective.meaning))


def row_order(objective: Objective) -> int:
    return list(_VALUES).index(objective.name) if objective.name in _VALUES else len(_VALUES)


def is_shown_by_root(objective: Objective) -> bool:
    """Square minutes mean nothing to a planner, so the page gives the standard deviation."""
    return objective.name == "time_variance"


def unit_words(problem: Problem, objective: Objective) -> str:
    """The unit, or that the files give none. A count, a score and a time of day need no word."""
    if is_clock(problem, objective) or not (objective.unit or objective.name in ("cost", "fuel")):
        return ""
    unit = unit_of(objective, problem.distance_unit, problem.time_unit)
    return (unit.removesuffix("²") if is_shown_by_root(objective) else unit) or NO_UNIT


def units_notice(problem: Problem) -> str:
    lacking = [name for name, unit in (("times", problem.time_unit), ("distances", problem.distance_unit)) if not unit]
    return f"The file gives no unit for {' or '.join(lacking)}, so they are its own plain numbers." if lacking else ""


def driver_title(problem: Problem, vehicle: int) -> str:
    """Such as "Ana (Van 2)", "Van 2" or "Driver 2"."""
    driver, label = driver_name(problem, vehicle), vehicle_label(problem, vehicle)
    if label.isdecimal():
        return driver or f"Driver {label}"
    return label if driver in ("", label) else f"{driver} ({label})"


def moment_words(problem: Problem, time: float) -> str:
    """A time as a clock shows it. The files have 25:00 where this has 01:00 (+1), which is on the next day."""
    days = round(time) // DAY if problem.clock_times else 0
    return f"{show_time(problem, round(time) % DAY)} (+{days:.0f})" if days else show_time(problem, time)


def route_summary(problem: Problem, day: Timetable) -> str:
    distance = f"distance {number(day.distance)} {problem.distance_unit}".rstrip()
    hours = f"From {moment_words(problem, day.departure)} to {moment_words(problem, day.back)}"
    trips = f" on {day.trips} trips" if day.trips > 1 else ""
    return f"{hours}, {count(len(day.stops), 'stop')}{trips}, {distance}"


def trip_summary(problem: Problem, trip: Trip, trips: int) -> str:
    """Such as "Trip 2 of 3: load 96, leave at 11:20, 12 stops"."""
    amounts = _amount_words(problem, trip.loads)
    load = f"load {amounts}" if amounts else "nothing to load"
    departure = moment_words(problem, trip.departure)
    return f"Trip {trip.number} of {trips}: {load}, leave at {departure}, {count(len(trip.stops), 'stop')}"


def window_words(problem: Problem, row: int) -> list[str]:
    """Words for each of a row's windows."""
    return [_one_window(problem, opens, closes) for opens, closes in problem.as_listed.windows_of(row)]


def _one_window(problem: Problem, opens: float, closes: float) -> str:
    if closes < float("inf"):
        return f"{moment_words(problem, opens)}–{moment_words(problem, closes)}"
    return f"from {moment_words(problem, opens)}" if opens else "any"


def stop_rules(problem: Problem, row: int) -> dict[str, str]:
    """A row's windows, release, needs and shipment, by header. Every row of a problem has the same headers."""
    problem = problem.as_listed
    rules = {}
    if problem.windows:
        rules["windows"] = ", ".join(window_words(problem, row)) if row >= problem.depots else ""
    if problem.release is not None:
        rules["release"] = show_time(problem, problem.release.item(row)) if problem.release[row] else ""
    if problem.skills:
        rules["needs"] = _need_words(problem, set(problem.skills[row]))
    if problem.deliver_to is not None:
        partner = problem.partners.item(row)
        direction = "to" if problem.deliver_to[row] else "from"
        rules["shipment"] = f"{direction} {problem.stop_name(partner)}" if partner else ""
    return rules


def _need_words(problem: Problem, needs: set[str]) -> str:
    """A stop's `tail lift` is matched word by word, and is put together again as the fleet spells it."""
    phrases = {skill for each in problem.fleet for skill in each.skills if " " in skill and {*skill.split()} <= needs}
    return ", ".join(sorted(phrases | needs.difference(*map(str.split, phrases))))


def stop_remarks(problem: Problem, row: int) -> list[str]:
    """What the page says under a stop's name. Its windows have a column of their own."""
    rules = stop_rules(problem, row)
    problem = problem.as_listed
    shipped = problem.shipped[row]
    rules["deliver"] = _amount_words(problem, problem.deliveries[row] + np.maximum(-shipped, 0))
    rules["collect"] = _amount_words(problem, problem.collections[row] + np.maximum(shipped, 0))
    if rules.get("release") and problem.release is not None:
        rules["release"] = moment_words(problem, problem.release.item(row))
    openings = {"deliver": "Deliver", "collect": "Collect", "needs": "Needs", "shipment": "Shipment"}
    openings["release"] = "Released at"
    return [f"{opening} {rules[name]}" for name, opening in openings.items() if rules.get(name)]


def _amount_words(problem: Problem, amounts: Iterable[float]) -> str:
    """Such as "120 kg, pallets 2". A load without a unit is called by its name, if there are several."""
    units = {each["name"]: each["unit"] for each in problem.reading.get("loads", ())}
    words = []
    for name, amount in zip([*problem.load_names, *["demand"] * MOST_LOADS], amounts, strict=False):
        label = name if problem.more_loads is not None and not units.get(name) else ""
        words += [f"{label} {number(amount, 3)} {units.get(name, '')}".strip()] * bool(round(amount, 6))
    return ", ".join(words)
