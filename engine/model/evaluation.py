"""A plain evaluator, written from the definitions. It shares no code with the kernels, so it can check them."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.objectives import OBJECTIVES, Choice, Objective, resolve_objectives
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.route import LARGEST_AMOUNT, Route
from momgrasp.engine.model.user_code import describe_error, place_of

TOLERANCE = 1e-6


class Visit(NamedTuple):
    """A vehicle's visit to a customer."""

    row: int
    arrival: float
    wait: float
    start: float
    leave: float
    delay: float
    load: float  # still on board when it leaves
    distance: float  # of the leg that led here


class Timetable(NamedTuple):
    """One route, from leaving the depot to being back."""

    departure: float
    visits: tuple[Visit, ...]
    back: float
    distance: float
    load: float

    @property
    def duration(self) -> float:
        return self.back - self.departure

    @property
    def waiting(self) -> float:
        return sum(visit.wait for visit in self.visits)

    @property
    def delay(self) -> float:
        return sum(visit.delay for visit in self.visits)


@dataclass(frozen=True)
class Evaluation:
    """A plan's values by name, a sentence for each rule that it breaks, and the figures of its non-empty routes."""

    objectives: dict[str, float]
    violations: tuple[str, ...]
    routes: tuple[Timetable, ...] = field(default=(), repr=False)

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(problem: Problem, routes: Sequence[Sequence[int]], objectives: Iterable[Choice] = ()) -> Evaluation:
    """Scores a plan on all built-in objectives, and on the functions among `objectives`.

    Routes hold row numbers, without the depot; empty ones are ignored.
    """
    for number, route in enumerate(routes, 1):
        for row in route:
            if not (isinstance(row, Integral) and 1 <= row <= problem.customers):
                raise InputError(f"route {number} holds {row!r}, but customers are numbered 1 to {problem.customers}")
    numbered = {number: timetable(problem, route) for number, route in enumerate(routes, 1) if len(route)}
    tables = tuple(numbered.values())
    values = _built_in_values(problem, tables) if tables else dict.fromkeys(OBJECTIVES, 0.0)
    if own := [each for each in resolve_objectives(objectives) if each.name not in values]:
        arrays = [as_route(problem, table) for table in tables]
        for each in own:
            values[each.name] = _COMBINE[each.combine]([measure(each, route, problem) for route in arrays] or [0.0])
    return Evaluation(values, tuple(_violations(problem, numbered)), tables)


def timetable(problem: Problem, route: Sequence[int]) -> Timetable:
    """When a vehicle does what on a non-empty route, under the problem's departure rule."""
    departure = clock = _departure(problem, route)
    *on_board, load = accumulate((problem.demand.item(row) for row in reversed(route)), initial=0.0)
    here, distance, visits = 0, 0.0, []
    for row in route:
        distance += (leg := problem.distance.item(here, row))
        arrival = clock + problem.time.item(here, row)
        start, clock = service_times(problem, row, arrival)
        delay = max(0.0, arrival - problem.due.item(row))
        visits.append(Visit(int(row), arrival, start - arrival, start, clock, delay, on_board.pop(), leg))
        here = row
    back = clock + problem.time.item(here, 0)
    return Timetable(departure, tuple(visits), back, distance + problem.distance.item(here, 0), load)


def as_route(problem: Problem, table: Timetable) -> Route:
    """A route as the function of an objective takes it."""
    rows = np.array([0, *(visit.row for visit in table.visits), 0])
    arrays = {
        "rows": rows,
        "leg": np.append(problem.distance[rows[:-1], rows[1:]], 0.0),
        "load": np.array([table.load, *(visit.load for visit in table.visits), 0.0]),
        "arrival": np.array([table.departure, *(visit.arrival for visit in table.visits), table.back]),
        "start": np.array([table.departure, *(visit.start for visit in table.visits), table.back]),
    } | {name: getattr(problem, name)[rows] for name in ("service", "ready", "due")}
    for array in arrays.values():
        array.flags.writeable = False
    return Route(**arrays, capacity=problem.full_load, fuel_empty=problem.fuel_empty, fuel_full=problem.fuel_full)


def measure(objective: Objective, route: Route, problem: Problem) -> float:
    """What a function gives for one route, in plain Python. Raises InputError unless that is a usable number."""
    function: Any = objective.measure
    try:
        with np.errstate(all="ignore"):
            amount = function(route)
    except Exception as error:
        raise fault(objective, route.rows, problem, f"raised {describe_error(error)}") from error
    if not (isinstance(amount, Real | np.bool_) and abs(float(amount)) <= LARGEST_AMOUNT):
        shown = f"{float(amount):g}" if isinstance(amount, Real) else f"{amount!r:.60}"
        raise fault(
            objective, route.rows, problem, f"gave {shown}", f"; it must give a number within ±{LARGEST_AMOUNT:g}"
        )
    return float(amount)


def fault(objective: Objective, rows: Iterable[int], problem: Problem, what: str, advice: str = "") -> InputError:
    stops = listed(problem.label(int(row)) for row in rows if row)
    where = f"on {problem.name}, for a route to {stops}"
    return InputError(f"{place_of(objective)}: the objective {objective.name} {what} {where}{advice}")


def service_times(problem: Problem, row: int, arrival: float) -> tuple[float, float]:
    """When service starts and ends at a stop. A vehicle that is early waits."""
    start = max(arrival, problem.ready.item(row))
    return start, start + problem.service.item(row)


def tolerance(problem: Problem) -> float:
    """By how much rounding may spoil a sum of the problem's times. It grows with them, as with seconds since 1970."""
    return max(TOLERANCE, 4 * problem.customers * math.ulp(problem.ready.max()))


def show_time(problem: Problem, time: float) -> str:
    """A moment as the instance's file would write it: 07:28, or 448.2."""
    if problem.clock_times and math.isfinite(time):
        return "{:02d}:{:02d}".format(*divmod(round(time), 60))
    return f"{time:.2f}".rstrip("0").rstrip(".")


def _departure(problem: Problem, route: Sequence[int]) -> float:
    opening = problem.ready.item(0)
    if problem.depart == "opening":
        return opening
    harmless, following = -math.inf, 0
    for row in reversed(route):
        harmless -= problem.service.item(row) + problem.time.item(row, following)
        harmless, following = min(problem.due.item(row), max(problem.ready.item(row), harmless)), row
    return max(opening, harmless - problem.time.item(0, following))


def _variance(amounts: Sequence[float]) -> float:
    mean = sum(amounts) / len(amounts)
    return sum((amount - mean) ** 2 for amount in amounts) / len(amounts)


def _range(amounts: Sequence[float]) -> float:
    return max(amounts) - min(amounts)


_COMBINE: dict[str, Any] = {"sum": sum, "max": max, "range": _range, "variance": _variance}


def _built_in_values(problem: Problem, tables: Sequence[Timetable]) -> dict[str, float]:
    durations, distances = [table.duration for table in tables], [table.distance for table in tables]
    visits = [visit for table in tables for visit in table.visits]
    hauled = sum(visit.distance * (visit.load + problem.demand.item(visit.row)) for visit in visits)
    windows = [(visit.start, problem.ready.item(visit.row), problem.due.item(visit.row)) for visit in visits]
    return {
        "total_time": sum(durations),
        "waiting": sum(visit.wait for visit in visits),
        "time_variance": _variance(durations),
        "vehicles": float(len(tables)),
        "distance": sum(distances),
        "makespan": max(durations),
        "delay": sum(visit.delay for visit in visits),
        "distance_imbalance": _range(distances),
        "load_imbalance": _range([table.load for table in tables]),
        "fuel": problem.fuel_empty * sum(distances)
        + (problem.fuel_full - problem.fuel_empty) * hauled / problem.full_load,
        "latency": sum(visit.start for visit in visits),
        "dissatisfaction": math.fsum((start - ready) / (due - ready) for start, ready, due in windows if due > ready),
        "finish": max(table.back for table in tables),
    }


def _violations(problem: Problem, tables: dict[int, Timetable]) -> list[str]:
    found, slack = [], tolerance(problem)
    served = Counter(visit.row for table in tables.values() for visit in table.visits)
    for row in range(1, problem.customers + 1):
        if served[row] != 1:
            found.append(f"{problem.label(row)} is " + (f"served {served[row]} times" if served[row] else "not served"))
    if len(tables) > problem.vehicles:
        found.append(f"the plan has {len(tables)} routes, and the fleet is {problem.vehicles}")
    for number, table in tables.items():
        if table.load > problem.capacity + TOLERANCE:
            found.append(f"route {number} carries {table.load:g}, and a vehicle holds {problem.capacity:g}")
        arrivals = [(each.row, each.arrival, problem.max_delay) for each in table.visits] + [(0, table.back, 0.0)]
        for row, arrival, grace in arrivals:
            if arrival > (limit := problem.due.item(row) + grace) + slack:
                times = f"at {show_time(problem, arrival)}, after its limit of {show_time(problem, limit)}"
                found.append(f"route {number} reaches {problem.label(row)} {times}")
    return found
