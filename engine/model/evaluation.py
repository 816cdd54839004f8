"""A plain evaluator, written from the definitions. It shares no code with the kernels, so it can check them."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.earlier_plan import NOBODY
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.objectives import OBJECTIVES, Choice, Objective, resolve_objectives
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Routes, by_vehicle
from momgrasp.engine.model.route import LARGEST_AMOUNT, Route
from momgrasp.engine.model.timetables import TOLERANCE, Timetable, loads_along, timetable, tolerance
from momgrasp.engine.model.user_code import describe_error, place_of


@dataclass(frozen=True)
class Evaluation:
    """A plan's values by name, a sentence for each rule that it breaks, and the figures of its non-empty routes."""

    objectives: dict[str, float]
    violations: tuple[str, ...]
    routes: tuple[Timetable, ...] = field(default=(), repr=False)
    unserved: tuple[int, ...] = ()  # the rows of the stops that it leaves out

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def plan(self) -> Routes:
        """The routes, each in the place of its vehicle."""
        return by_vehicle(
            [[visit.row for visit in each.visits] for each in self.routes], [each.vehicle for each in self.routes]
        )


def evaluate(problem: Problem, routes: Sequence[Sequence[int]], objectives: Iterable[Choice] = ()) -> Evaluation:
    """Scores a plan on all built-in objectives, and on the functions among `objectives`.

    Routes hold row numbers, without depots; empty ones are ignored. Where vehicles differ, route k is vehicle k's.
    """
    rows, differ = problem.customer_rows, problem.vehicles_differ or 0 < len(routes) <= len(problem.drivers)
    for number, route in enumerate(routes, 1):
        for row in route:
            if not (isinstance(row, Integral) and row in rows):
                raise InputError(f"route {number} holds {row!r}, but customers are numbered {rows[0]} to {rows[-1]}")
        if differ and len(route) and number > problem.vehicles:
            raise InputError(f"route {number} has no vehicle, since the fleet has {problem.vehicles}")
    used = {number: route for number, route in enumerate(routes) if len(route)}
    numbered = {at + 1: timetable(problem, used[at], at if differ else place) for place, at in enumerate(used)}
    tables, served = tuple(numbered.values()), Counter(row for route in routes for row in route)
    unserved = tuple(row for row in rows if row not in served)
    values = dict.fromkeys(OBJECTIVES, 0.0) | (_built_in_values(problem, tables) if tables else {})
    values["cost"] += sum(map(problem.prices.item, unserved))
    values["unserved"] = float(len(unserved))
    if own := [each for each in resolve_objectives(objectives) if each.name not in values]:
        arrays = [as_route(problem, table) for table in tables]
        for each in own:
            values[each.name] = _COMBINE[each.combine]([measure(each, route, problem) for route in arrays] or [0.0])
    return Evaluation(values, tuple(_violations(problem, numbered, served)), tables, unserved)


def as_route(problem: Problem, table: Timetable) -> Route:
    """A route as the function of an objective takes it. One with an open end has its start's row there."""
    kind, visits = problem.type_of(table.vehicle), table.visits
    rows = np.array([kind.start, *(visit.row for visit in visits), kind.start if kind.end is None else kind.end])
    arrays = {
        "rows": rows,
        "leg": np.array([*(visit.distance for visit in visits), _last_leg(problem, table), 0.0]),
        "load": np.array([table.load, *(visit.load for visit in visits), 0.0]),
        "arrival": np.array([table.departure, *(visit.arrival for visit in visits), table.back]),
        "start": np.array([table.departure, *(visit.start for visit in visits), table.back]),
    } | {name: getattr(problem, name)[rows] for name in ("service", "ready", "due")}
    for array in arrays.values():
        array.flags.writeable = False
    empty, full = problem.fuel_rates(kind)
    number = problem.place_in_fleet(problem.type_number(table.vehicle))
    return Route(**arrays, capacity=problem.full_load(kind), fuel_empty=empty, fuel_full=full, vehicle_type=number)


def _last_leg(problem: Problem, table: Timetable) -> float:
    end = problem.type_of(table.vehicle).last_row
    return 0.0 if end is None else problem.distance.item(table.visits[-1].row, end)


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
    stops = listed(problem.label(int(row)) for row in rows if row >= problem.depots)
    where = f"on {problem.name}, for a route to {stops}"
    return InputError(f"{place_of(objective)}: the objective {objective.name} {what} {where}{advice}")


def _variance(amounts: Sequence[float]) -> float:
    mean = sum(amounts) / len(amounts)
    return sum((amount - mean) ** 2 for amount in amounts) / len(amounts)


def _range(amounts: Sequence[float]) -> float:
    return max(amounts) - min(amounts)


_COMBINE: dict[str, Any] = {"sum": sum, "max": max, "range": _range, "variance": _variance}


def _built_in_values(problem: Problem, tables: Sequence[Timetable]) -> dict[str, float]:
    durations, distances = [table.duration for table in tables], [table.distance for table in tables]
    visits = [visit for table in tables for visit in table.visits]
    windows = [(visit.start, problem.ready.item(visit.row), problem.due.item(visit.row)) for visit in visits]
    return {
        "total_time": sum(durations),
        "waiting": sum(table.waiting for table in tables),
        "time_variance": _variance(durations),
        "vehicles": float(len(tables)),
        "distance": sum(distances),
        "makespan": max(durations),
        "delay": sum(visit.delay for visit in visits),
        "distance_imbalance": _range(distances),
        "load_imbalance": _range([sum(problem.demand.item(each.row) for each in table.visits) for table in tables]),
        "fuel": sum(_fuel(problem, table) for table in tables),
        "latency": sum(visit.start for visit in visits),
        "dissatisfaction": math.fsum((start - ready) / (due - ready) for start, ready, due in windows if due > ready),
        "finish": max(table.back for table in tables),
        "cost": sum(_cost(problem.type_of(table.vehicle), table) for table in tables),
        "changes": float(sum(_changes(problem, table) for table in tables)),
    }


def _fuel(problem: Problem, table: Timetable) -> float:
    kind = problem.type_of(table.vehicle)
    legs = [*(visit.distance for visit in table.visits), _last_leg(problem, table)]
    loads, (empty, full) = [table.load, *(visit.load for visit in table.visits)], problem.fuel_rates(kind)
    hauled = sum(leg * load for leg, load in zip(legs, loads, strict=True))
    return empty * table.distance + (full - empty) * hauled / problem.full_load(kind)


def _cost(kind: VehicleType, table: Timetable) -> float:
    return kind.fixed_cost + kind.distance_cost * table.distance + kind.time_cost * table.duration


def _changes(problem: Problem, table: Timetable) -> int:
    if not problem.earlier:
        return 0
    owners, own = problem.earlier.owners, problem.type_number(table.vehicle)
    return sum(owners.item(visit.row) not in (NOBODY, own) for visit in table.visits)


def _violations(problem: Problem, tables: dict[int, Timetable], served: Counter[int]) -> Iterator[str]:
    for row in problem.customer_rows:
        if served[row] > 1 or not (served[row] or problem.optional[row]):
            yield f"{problem.label(row)} is " + (f"served {served[row]} times" if served[row] else "not served")
    if len(tables) > problem.vehicles:
        yield f"the plan has {len(tables)} routes, and the fleet is {problem.vehicles}"
    for number, table in tables.items():
        name = f"route {number}" + (f" ({problem.vehicle_name(table.vehicle)})" if problem.vehicles_differ else "")
        yield from (f"{name} {fault}" for fault in faults_of(problem, table))


def faults_of(problem: Problem, table: Timetable) -> Iterator[str]:
    """For each rule that one route breaks, words that can follow its name."""
    kind, rows = problem.type_of(table.vehicle), [visit.row for visit in table.visits]
    for dimension, limit in enumerate(kind.capacity):
        if (peak := max(loads_along(problem, rows, dimension))) > limit + TOLERANCE:
            holder = "its vehicle" if problem.fleet else "a vehicle"
            yield f"carries {peak:g}{problem.load_name(dimension)}, and {holder} holds {limit:g}"
    for row in rows:
        if problem.skills and (lacking := set(problem.skills[row]) - set(kind.skills)):
            yield f"lacks the skill {listed(sorted(lacking))} for {problem.label(row)}"
        elif problem.earlier and not problem.allowed[row, number := problem.type_number(table.vehicle)]:
            yield f"serves {problem.label(row)}, which {problem.why_barred(number, row)}"
    if (progress := problem.progress_of(table.vehicle)) and tuple(rows[: len(progress.stops)]) != progress.stops:
        yield f"does not start with what it has begun: {listed(map(problem.label, progress.stops))}"
    if table.distance > kind.max_distance + TOLERANCE:
        yield f"is {table.distance:g} long, and its limit is {kind.max_distance:g}"
    work = table.duration - table.waiting - (kind.break_duration if table.rest else 0)
    if work > kind.max_work + tolerance(problem):
        yield f"drives and serves for {work:g}, and its limit is {kind.max_work:g}"
    yield from table.faults
