"""A plain evaluator, written from the definitions. It shares no code with the kernels, so it can check them."""

import math
import warnings
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.earlier_plan import NOBODY
from momgrasp.engine.model.evaluator.itinerary import loads_along, trips_of, without_empty_trips
from momgrasp.engine.model.evaluator.timetables import TOLERANCE, Timetable, TimetableRule, timetable, tolerance
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.objectives import OBJECTIVES, Choice, Objective, resolve_objectives
from momgrasp.engine.model.own_code.data import no_data_called
from momgrasp.engine.model.own_code.user_code import describe_error, place_of
from momgrasp.engine.model.precision import DECIMALS, unit_for
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Routes, by_vehicle
from momgrasp.engine.model.route import LARGEST_AMOUNT, ROUNDING_AMOUNT, Route


@dataclass(frozen=True)
class Evaluation:
    """What `evaluate` finds out about a plan.

    Attributes:
        objectives: The plan's values, by name.
        violations: A sentence for each rule that the plan breaks.
        routes: The timetable and the figures of each route that is not empty.
        unserved: The rows of the stops that the plan leaves out.

    Example:
        >>> from momgrasp.engine import Problem, evaluate
        >>> problem = Problem.from_coordinates([(0, 0), (3, 0), (3, 4)])
        >>> scored = evaluate(problem, [[2]])
        >>> scored.feasible, scored.violations, scored.unserved
        (False, ('customer 1 is not served',), (1,))
        >>> scored.routes[0].visits[0].arrival
        5.0
    """

    objectives: dict[str, float]
    violations: tuple[str, ...]
    routes: tuple[Timetable, ...] = field(default=(), repr=False)
    unserved: tuple[int, ...] = ()

    @property
    def feasible(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations

    @property
    def plan(self) -> Routes:
        """The routes, each in the place of its vehicle."""
        return by_vehicle(
            [[visit.row for visit in each.visits] for each in self.routes], [each.vehicle for each in self.routes]
        )


def evaluate(
    problem: Problem,
    routes: Sequence[Sequence[int]],
    objectives: Iterable[Choice] = (),
    at_most: Mapping[Any, float] | None = None,
) -> Evaluation:
    """Scores a plan on all built-in objectives, and checks it against the problem's rules.

    Given the `objectives` and the limits `at_most` of a search, each route gets the timetable that it had there.

    Args:
        problem: The instance and its rules.
        routes: A list of rows for each route, without its ends. Empty routes are ignored, and a depot's row within a
            route is a reload. Where vehicles differ, route k is vehicle k's.
        objectives: Names and functions of one route. The functions are scored beside the built-in objectives.
        at_most: The limits of a search, as numbers. A plan over one of these is still feasible, unlike one that breaks
            the problem's own `constraints` or `at_most`.

    Returns:
        The plan's values, its violations and its timetables.

    Raises:
        InputError: If a route holds a row that is no customer's, a route has no vehicle, or a function fails.

    Example:
        >>> from momgrasp.engine import Problem, evaluate
        >>> problem = Problem.from_coordinates([(0, 0), (3, 0), (3, 4)], demand=[0, 4, 3], capacity=5)
        >>> evaluate(problem, [[1], [2]]).objectives["distance"]
        16.0
        >>> evaluate(problem, [[1, 2]]).violations
        ('route 1 carries 7, and a vehicle holds 5',)
    """
    chosen = resolve_objectives(objectives)
    limits = {_name_of(key): limit for key, limit in (at_most or {}).items()}
    return score_plan(problem, routes, chosen, timetable_rule([each.name for each in chosen], limits))


def _name_of(choice: Choice) -> str:
    return resolve_objectives([choice])[0].name


def timetable_rule(objectives: Collection[str], limits: Mapping[str, float]) -> TimetableRule:
    """What objectives and limits, both by name, ask of each route's timetable."""
    for name, limit in limits.items():
        if not isinstance(limit, Real):
            raise InputError(f"the limit on {name} must be a number, not {limit!r:.60}")
    return TimetableRule("finish" in objectives, limits.get("finish", math.inf), limits.get("makespan", math.inf))


def score_plan(
    problem: Problem, routes: Sequence[Sequence[int]], objectives: Iterable[Objective], rule: TimetableRule
) -> Evaluation:
    """As `evaluate`, with the rule for timetables given apart from the objectives that are worked out."""
    limits = problem.own_rules.limits
    if limits:
        own = timetable_rule((), {each.name: most for each, most in limits.items()})
        rule = rule._replace(latest_end=min(rule.latest_end, own.latest_end), longest=min(rule.longest, own.longest))
    tables_by_number = _timetables(problem, routes, rule)
    tables = tuple(tables_by_number.values())
    served = Counter(row for route in routes for row in route)
    unserved = tuple(row for row in problem.customer_rows if row not in served)

    values = dict.fromkeys(OBJECTIVES, 0.0) | (_built_in_values(problem, tables) if tables else {})
    values["cost"] += sum(map(problem.prices.item, unserved))
    values["unserved"] = float(len(unserved))
    if custom := [each for each in (*objectives, *limits) if each.name not in values]:
        arrays = [as_route(problem, table) for table in tables]
        for each in custom:
            values[each.name] = combined(each, [measure(each, route, problem) for route in arrays])
    violations = list(_violations(problem, tables_by_number, served))
    for each, most in limits.items():
        if is_over(values[each.name], most):
            violations.append(f"{each.name} is {values[each.name]:g}, over the limit of {most:g}")
    return Evaluation(values, tuple(violations), tables, unserved)


def is_over(value: float, limit: float) -> bool:
    """Whether a value exceeds its limit by more than rounding can explain."""
    return value > limit + TOLERANCE * unit_for(abs(limit))


def _timetables(problem: Problem, routes: Sequence[Sequence[int]], rule: TimetableRule) -> dict[int, Timetable]:
    """The timetable of each route that is not empty, by the route's number from 1."""
    rows = problem.customer_rows
    vehicles_are_fixed = problem.vehicles_differ or 0 < len(routes) <= len(problem.drivers)
    tables: dict[int, Timetable] = {}
    least = 0 if problem.has_reloads else problem.depots
    for number, given in enumerate(routes, 1):
        for row in given:
            if not (isinstance(row, Integral) and least <= int(row) <= rows[-1]):
                raise InputError(f"route {number} holds {row!r}, but customers are numbered {rows[0]} to {rows[-1]}")
        if not (route := without_empty_trips(problem, given)):
            continue
        if vehicles_are_fixed and number > problem.vehicles:
            raise InputError(f"route {number} has no vehicle, since the fleet has {problem.vehicles}")
        tables[number] = timetable(problem, route, number - 1 if vehicles_are_fixed else len(tables), rule)
    return tables


def rounded_value(problem: Problem, objective: Objective, value: float) -> float:
    """A value as finely as a search keeps it, so that sums in another order are equal."""
    if isinstance(objective.measure, str):
        unit = problem.units.of_measure(objective.measure, objective.combine)
    else:
        unit = unit_for(abs(value))
    scale = 10**DECIMALS / unit
    return round(value * scale) / scale


def as_route(problem: Problem, table: Timetable) -> Route:
    """A route as the function of an objective takes it. One with an open end has its start's row there."""
    vehicle_type = problem.type_of(table.vehicle)
    visits = table.visits
    rows = np.array(
        [
            vehicle_type.start,
            *(visit.row for visit in visits),
            vehicle_type.start if vehicle_type.end is None else vehicle_type.end,
        ]
    )
    arrays = {
        "rows": rows,
        "leg": np.array([*(visit.distance for visit in visits), _last_leg(problem, table), 0.0]),
        "load": np.array([table.load, *(visit.load for visit in visits), 0.0]),
        "arrival": np.array([table.departure, *(visit.arrival for visit in visits), table.back]),
        "start": np.array([table.departure, *(visit.start for visit in visits), table.back]),
        "reload": np.array([0, *(visit.reload for visit in visits), 0], np.int64),
    } | {name: getattr(problem, name)[rows] for name in ("service", "ready", "due")}
    for at, visit in enumerate(visits, 1):
        if visit.reload:
            arrays["service"][at] = vehicle_type.reload or 0
        else:
            arrays["ready"][at], arrays["due"][at] = visit.window
    for array in arrays.values():
        array.flags.writeable = False
    empty, full = problem.fuel_rates(vehicle_type)
    number = problem.place_in_fleet(problem.type_number(table.vehicle))
    return Route(
        **arrays, capacity=problem.full_load(vehicle_type), fuel_empty=empty, fuel_full=full, vehicle_type=number
    )


def _last_leg(problem: Problem, table: Timetable) -> float:
    vehicle_type = problem.type_of(table.vehicle)
    end = vehicle_type.last_row
    return 0.0 if end is None else problem.legs_of(vehicle_type).between(table.visits[-1].row, end)[0]


def measure(objective: Objective, route: Route, problem: Problem) -> float:
    """What a function gives for one route, in plain Python. Raises InputError unless that is a usable number."""
    function: Any = objective.measure
    data = problem.data_named(objective.names_read)
    try:
        with np.errstate(all="ignore"):
            amount = function(route, data) if objective.takes_data else function(route)
    except Exception as error:
        if isinstance(error, AttributeError) and error.obj is data:
            lacking = no_data_called(str(error.name), problem.data)
            raise InputError(
                f"{place_of(objective)}: {objective.title} reads data that {problem.name} lacks: {lacking}"
            ) from None
        advice = "; write data.NAME, and not data['NAME']" if "tuple indices" in str(error) else ""
        raise fault(objective, route.rows, problem, f"raised {describe_error(error)}", advice) from error
    if objective.is_constraint and isinstance(amount, bool | np.bool_):
        advice = "; that could mean either, so give 0 where the route is allowed, and otherwise by how much it is not"
        raise fault(objective, route.rows, problem, f"gave {bool(amount)}", advice)
    if not (isinstance(amount, Real | np.bool_) and abs(float(amount)) <= LARGEST_AMOUNT):
        shown = f"{float(amount):g}" if isinstance(amount, Real) else f"{amount!r:.60}"
        raise fault(
            objective, route.rows, problem, f"gave {shown}", f"; it must give a number within ±{LARGEST_AMOUNT:g}"
        )
    return float(amount)


def combined(objective: Objective, amounts: Sequence[float]) -> float:
    """A plan's value, from its routes' amounts. It is 0 for a plan with no route."""
    if not len(amounts) or isinstance(objective.combine, str):
        return _COMBINE[objective.combine](amounts) if len(amounts) else 0.0
    what = f"{place_of(objective.combine)}: the function that combines {objective.name}"
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            value = objective.combine(np.sort(np.array(amounts, float)))
    except Exception as error:
        raise InputError(f"{what} raised {describe_error(error)}") from error
    if not (isinstance(value, Real) and abs(float(value)) <= LARGEST_AMOUNT):
        shown = f"{float(value):g}" if isinstance(value, Real) else f"{value!r:.60}"
        given = listed(f"{amount:g}" for amount in sorted(amounts))
        routes = f"{count(len(amounts), 'route')} with {given}"
        raise InputError(f"{what} gave {shown} for {routes}; it must give a number within ±{LARGEST_AMOUNT:g}")
    return float(value)


def fault(objective: Objective, rows: Iterable[int], problem: Problem, what: str, advice: str = "") -> InputError:
    stops = listed(problem.label(int(row)) for row in rows if row >= problem.depots)
    where = f"on {problem.name}, for a route to {stops}"
    return InputError(f"{place_of(objective)}: {objective.title} {what} {where}{advice}")


def _variance(amounts: Sequence[float]) -> float:
    mean = sum(amounts) / len(amounts)
    return sum((amount - mean) ** 2 for amount in amounts) / len(amounts)


def _range(amounts: Sequence[float]) -> float:
    return max(amounts) - min(amounts)


def _gini(amounts: Sequence[float]) -> float:
    """Half of the mean difference between two amounts, over the mean."""
    differences = np.abs(np.subtract.outer(amounts, amounts)).sum()
    return float(differences / (2 * len(amounts) * sum(amounts))) if any(amounts) else 0.0


def _mean_absolute_deviation(amounts: Sequence[float]) -> float:
    mean = sum(amounts) / len(amounts)
    return sum(abs(amount - mean) for amount in amounts) / len(amounts)


_COMBINE: dict[Any, Any] = {"sum": sum, "max": max, "range": _range, "variance": _variance}


def _built_in_values(problem: Problem, tables: Sequence[Timetable]) -> dict[str, float]:
    durations = [table.duration for table in tables]
    distances = [table.distance for table in tables]
    visits = [visit for table in tables for visit in table.stops]
    windows = [(visit.start, *visit.window) for visit in visits]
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
        "time_gini": _gini(durations),
        "time_mad": _mean_absolute_deviation(durations),
    }


def _fuel(problem: Problem, table: Timetable) -> float:
    vehicle_type = problem.type_of(table.vehicle)
    legs = [*(visit.distance for visit in table.visits), _last_leg(problem, table)]
    loads = [table.load, *(visit.load for visit in table.visits)]
    empty, full = problem.fuel_rates(vehicle_type)
    hauled = sum(leg * load for leg, load in zip(legs, loads, strict=True))
    return empty * table.distance + (full - empty) * hauled / problem.full_load(vehicle_type)


def _cost(vehicle_type: VehicleType, table: Timetable) -> float:
    return (
        vehicle_type.fixed_cost + vehicle_type.distance_cost * table.distance + vehicle_type.time_cost * table.duration
    )


def _changes(problem: Problem, table: Timetable) -> int:
    if not problem.earlier:
        return 0
    owners = problem.earlier.owners
    own = problem.type_number(table.vehicle)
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
        for each in problem.own_rules.constraints:
            if (amount := measure(each, as_route(problem, table), problem)) > ROUNDING_AMOUNT:
                yield f"{name} breaks the constraint {each.name}, by {amount:g}"


def faults_of(problem: Problem, table: Timetable) -> Iterator[str]:
    """For each rule that one route breaks, words that can follow its name."""
    vehicle_type = problem.type_of(table.vehicle)
    rows = [visit.row for visit in table.visits]
    for dimension, limit in enumerate(vehicle_type.capacity):
        loads = loads_along(problem, rows, dimension, table.vehicle)
        peak = max(loads)
        if peak > limit + TOLERANCE * problem.units.loads[dimension]:
            holder = "its vehicle" if problem.fleet else "a vehicle"
            trip = 1 + sum(visit.reload for visit in table.visits[: loads.index(peak)])
            where = f" on trip {trip}" if table.trips > 1 else ""
            yield f"carries {peak:g}{problem.load_name(dimension)}{where}, and {holder} holds {limit:g}"
    stops = [visit.row for visit in table.stops]
    if len(stops) > vehicle_type.max_stops:
        yield f"has {len(stops)} stops, and its limit is {vehicle_type.max_stops:g}"
    yield from _faults_of_trips(problem, table, rows)
    for row in stops:
        if problem.skills and (lacking := set(problem.skills[row]) - set(vehicle_type.skills)):
            yield f"lacks the skill {listed(sorted(lacking))} for {problem.label(row)}"
        elif problem.earlier and not problem.allowed[row, number := problem.type_number(table.vehicle)]:
            yield f"serves {problem.label(row)}, which {problem.why_barred(number, row)}"
    if (progress := problem.progress_of(table.vehicle)) and tuple(rows[: len(progress.stops)]) != progress.stops:
        yield f"does not start with what it has begun: {listed(map(problem.label, progress.stops))}"
    if table.distance > vehicle_type.max_distance + TOLERANCE * problem.units.distance:
        yield f"is {table.distance:g} long, and its limit is {vehicle_type.max_distance:g}"
    work = table.duration - table.waiting - (vehicle_type.break_duration if table.rest else 0)
    if work > vehicle_type.max_work + tolerance(problem):
        yield f"drives and serves for {work:g}, and its limit is {vehicle_type.max_work:g}"
    yield from table.faults


def _faults_of_trips(problem: Problem, table: Timetable, rows: Sequence[int]) -> Iterator[str]:
    vehicle_type = problem.type_of(table.vehicle)
    trips = trips_of(problem, rows)
    if len(trips) > vehicle_type.trips:
        limit = "its vehicle cannot reload" if vehicle_type.reload is None else f"its limit is {vehicle_type.trips:g}"
        yield f"makes {len(trips)} trips, and {limit}"
    for row in dict.fromkeys(rows):
        if row < problem.depots and row != vehicle_type.start:
            yield f"reloads at {problem.label(row)}, and its own depot is {problem.label(vehicle_type.start)}"
    for number, trip in enumerate(trips):
        if problem.deliver_to is not None:
            yield from _faults_of_shipments(problem, trip)
        if problem.earlier:
            yield from _faults_under_way(problem, table.vehicle, number, trip)


def _faults_of_shipments(problem: Problem, trip: Sequence[int]) -> Iterator[str]:
    """A shipment that is already on board may still lack its delivery, which is then missing from the plan."""
    places = {row: place for place, row in enumerate(trip)}
    for place, row in enumerate(trip):
        if not (partner := problem.partners.item(row)):
            continue
        is_pickup = problem.deliver_to is not None and problem.deliver_to[row]
        if not is_pickup and places.get(partner, place) >= place:
            yield f"serves {problem.label(row)}, and that trip has not been to {problem.label(partner)} for its load"
        elif is_pickup and partner not in places and not (problem.earlier and problem.earlier.bound[row]):
            yield f"picks up at {problem.label(row)}, and that trip does not go on to {problem.label(partner)}"


def _faults_under_way(problem: Problem, vehicle: int, number: int, trip: Sequence[int]) -> Iterator[str]:
    """A trip that has left keeps what it has on board, and can take on only what needs no loading."""
    plan = problem.earlier
    progress = problem.progress_of(vehicle)
    if not (plan and progress and progress.stops):
        return
    for row in trip:
        if not problem.allowed[row, problem.type_number(vehicle)]:
            continue
        if plan.bound[row]:
            if plan.trips[row] != number:
                yield f"serves {problem.label(row)} on another trip than the one that has its goods on board"
        elif number <= progress.trip and (progress.done or problem.needs_loading[row]):
            yield f"serves {problem.label(row)} without reloading first"
