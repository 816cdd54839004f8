"""A plain evaluator, written from the definitions. It shares no code with the kernels, so it can check them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import NamedTuple

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.engine.model.problem import Problem

TOLERANCE = 1e-6


class Call(NamedTuple):
    """A vehicle's call at a customer."""

    row: int
    arrival: float
    wait: float
    start: float
    leave: float
    delay: float
    load: float  # still on board when it leaves


class Timetable(NamedTuple):
    """One route, from leaving the depot to being back."""

    departure: float
    calls: tuple[Call, ...]
    back: float
    distance: float
    load: float


@dataclass(frozen=True)
class Evaluation:
    """All nine values of a plan, by name, and a sentence for each rule that it breaks."""

    objectives: dict[str, float]
    violations: tuple[str, ...]

    @property
    def feasible(self) -> bool:
        return not self.violations


def evaluate(problem: Problem, routes: Sequence[Sequence[int]]) -> Evaluation:
    """Scores a plan. Routes hold row numbers, without the depot; empty ones are ignored."""
    for number, route in enumerate(routes, 1):
        for row in route:
            if not (isinstance(row, Integral) and 1 <= row <= problem.customers):
                raise InputError(f"route {number} holds {row!r}, but customers are numbered 1 to {problem.customers}")
    tables = {number: timetable(problem, route) for number, route in enumerate(routes, 1) if len(route)}
    return Evaluation(_values(list(tables.values())), tuple(_violations(problem, tables)))


def timetable(problem: Problem, route: Sequence[int]) -> Timetable:
    """When a vehicle does what on a non-empty route, under the problem's departure rule."""
    departure = clock = _departure(problem, route)
    load = on_board = math.fsum(problem.demand.item(row) for row in route)
    here, distance, calls = 0, 0.0, []
    for row in route:
        distance += problem.distance.item(here, row)
        arrival = clock + problem.time.item(here, row)
        start, clock = service_times(problem, row, arrival)
        on_board = max(0.0, on_board - problem.demand.item(row))
        delay = max(0.0, arrival - problem.due.item(row))
        calls.append(Call(int(row), arrival, start - arrival, start, clock, delay, on_board))
        here = row
    back = clock + problem.time.item(here, 0)
    return Timetable(departure, tuple(calls), back, distance + problem.distance.item(here, 0), load)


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


def _values(tables: list[Timetable]) -> dict[str, float]:
    if not tables:
        return dict.fromkeys(OBJECTIVES, 0.0)
    durations = [table.back - table.departure for table in tables]
    distances = [table.distance for table in tables]
    loads = [table.load for table in tables]
    mean = sum(durations) / len(tables)
    return {
        "total_time": sum(durations),
        "waiting": sum(call.wait for table in tables for call in table.calls),
        "time_variance": sum((duration - mean) ** 2 for duration in durations) / len(tables),
        "vehicles": float(len(tables)),
        "distance": sum(distances),
        "makespan": max(durations),
        "delay": sum(call.delay for table in tables for call in table.calls),
        "distance_imbalance": max(distances) - min(distances),
        "load_imbalance": max(loads) - min(loads),
    }


def _violations(problem: Problem, tables: dict[int, Timetable]) -> list[str]:
    found, slack = [], tolerance(problem)
    served = Counter(call.row for table in tables.values() for call in table.calls)
    for row in range(1, problem.customers + 1):
        if served[row] != 1:
            found.append(f"{problem.label(row)} is " + (f"served {served[row]} times" if served[row] else "not served"))
    if len(tables) > problem.vehicles:
        found.append(f"the plan has {len(tables)} routes, and the fleet is {problem.vehicles}")
    for number, table in tables.items():
        if table.load > problem.capacity + TOLERANCE:
            found.append(f"route {number} carries {table.load:g}, and a vehicle holds {problem.capacity:g}")
        arrivals = [(call.row, call.arrival, problem.max_delay) for call in table.calls] + [(0, table.back, 0.0)]
        for row, arrival, grace in arrivals:
            if arrival > (limit := problem.due.item(row) + grace) + slack:
                times = f"at {show_time(problem, arrival)}, after its limit of {show_time(problem, limit)}"
                found.append(f"route {number} reaches {problem.label(row)} {times}")
    return found
