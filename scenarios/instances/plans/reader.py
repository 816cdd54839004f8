"""From a plan's file, or a folder of timetables, to routes in the places of their vehicles."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.itinerary import without_empty_trips
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Routes, by_vehicle
from momgrasp.engine.model.timetables import SHORTEST_DAY, TimetableRule, show_time, timetable
from momgrasp.scenarios.instances.plans.lines import numbered_routes, routes_in_lines
from momgrasp.scenarios.instances.plans.printed import printed_day
from momgrasp.scenarios.instances.plans.stops import OWN_DEPOT, ListedRoute, Stops
from momgrasp.scenarios.instances.plans.tables import read_table
from momgrasp.scenarios.instances.plans.vehicles import by_number, lists_trips_apart, vehicles_of
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.read import is_workbook, read_sheets


def read_sol(path: Path, *, reloads: bool = False) -> Routes:
    """The routes of a `.sol` file, as row numbers without the depot. Route k is the k-th, with empty ones between.

    A 0 within a route parts it in two. With `reloads`, it stays where it is.
    """
    if not (listed := numbered_routes(path)):
        raise InputError(f"{path} has no line such as 'Route #1: 5 3 7'")
    if reloads:
        return by_vehicle([_joined(_trips(each.rows, 1), 0) for each in listed], by_number(listed))
    routes = [route for each in listed for route in _trips(each.rows, 1) or [[]]]
    return by_vehicle(routes, by_number(listed)) if len(routes) == len(listed) else routes


def read_plan(path: Path, problem: Problem, rule: TimetableRule = SHORTEST_DAY) -> Routes:
    """The routes in a `.sol` file, a file of stop names, or a folder of timetables, each in its vehicle's place."""
    listed = list_routes(path, problem, Stops(problem), changed=False)
    if problem.vehicles_differ or problem.drivers or (problem.has_reloads and lists_trips_apart(listed)):
        placed = with_vehicles(listed, problem)
    elif problem.has_reloads:
        days = (_day_of([each], problem, 0) for each in listed)
        placed = dict(enumerate(each for each in days if each.rows))
    else:
        placed = dict(enumerate(each for each in _one_trip_each(listed, problem) if each.rows))
    _note_other_departures(placed, problem, rule)
    return routes_of(placed)


def _note_other_departures(placed: dict[int, ListedRoute], problem: Problem, rule: TimetableRule) -> None:
    for vehicle, each in placed.items():
        if each.rows and vehicle < problem.vehicles and (printed := printed_day(problem, each)):
            departure = timetable(problem, each.rows, vehicle, rule).departure
            if abs(departure - printed.departure) > 2 * printed.rounding:
                given, used = (show_time(problem, time) for time in (printed.departure, departure))
                advice = "give the search's --objectives and --at-most, or --from and --now to keep the departures made"
                note(f"{each.place}: the route is scored as leaving at {used}, and not at {given}; {advice}")


def list_routes(path: Path, problem: Problem, stops: Stops, *, changed: bool) -> list[ListedRoute]:
    """With `changed`, stops may have come and gone since the plan was made."""
    if not path.is_dir():
        listed = _read_file(path, stops)
    elif files := sorted(path.glob("*.csv"), key=lambda file: (len(file.name), file.name)):
        listed = [each._replace(label=each.label or file.stem) for file in files for each in _read_file(file, stops)]
    elif (path / "plan.sol").exists():
        listed = _read_file(path / "plan.sol", stops)
    else:
        raise InputError(f"{path} holds no timetables (*.csv)")
    served = {row for each in listed for row in each.rows}
    stops.tell_unknown(served, changed=changed)
    if not (max(served, default=0) >= problem.depots or (listed and problem.optional.any())):
        raise InputError(f"{path} holds no routes; write a line for each, as in 'Route 1: first stop, second stop'")
    return listed


def with_vehicles(listed: Sequence[ListedRoute], problem: Problem) -> dict[int, ListedRoute]:
    """By vehicle, and without the depots at their ends."""
    apart = listed if problem.has_reloads else _one_trip_each(listed, problem)
    vehicles = vehicles_of(apart, problem)
    for vehicle, each in zip(vehicles, listed, strict=False) if problem.depots > 1 else ():
        _note_other_depots(each, problem, vehicle)
    routes: dict[int, list[ListedRoute]] = {}
    for vehicle, each in zip(vehicles, apart, strict=True):
        routes.setdefault(vehicle, []).append(each)
    return {vehicle: _day_of(each, problem, vehicle) for vehicle, each in routes.items()}


def _day_of(routes: Sequence[ListedRoute], problem: Problem, vehicle: int) -> ListedRoute:
    """One route from all that a file lists for a vehicle, with a reload between each two of them."""
    depot = problem.type_of(vehicle).start
    rows = [depot if row == OWN_DEPOT else row for row in _joined([each.rows for each in routes], depot)]
    printed = [line for each in routes for line in each.printed] if all(each.printed for each in routes) else []
    return routes[0]._replace(rows=without_empty_trips(problem, rows), printed=printed)


def _joined(trips: Routes, depot: int) -> list[int]:
    return [row for trip in trips for row in (depot, *trip)][1:]


def _one_trip_each(listed: Sequence[ListedRoute], problem: Problem) -> list[ListedRoute]:
    """Where vehicles are equal, a route that goes by the depot is several. The later trips follow all other routes."""
    firsts, later, labels = [], list[ListedRoute](), {fold(each.name): False for each in problem.fleet}
    for each in listed:
        first, *others = _trips(each.rows, problem.depots) or [[]]
        if others and len(problem.fleet) > 1:
            raise InputError(
                f"{each.place}: the route goes by a depot, and no vehicle can reload; give the fleet a column reload"
            )
        if each.label and (others or labels.get(fold(each.label))):
            note(f"{each.place}: {each.label[:80]!r} goes out again, which is scored as another vehicle")
        labels.setdefault(fold(each.label), True)
        firsts.append(each._replace(rows=first))
        (later if each.label else firsts).extend(ListedRoute(each.place, "", route) for route in others)
    return firsts + later


def _note_other_depots(route: ListedRoute, problem: Problem, vehicle: int) -> None:
    kind = problem.type_of(vehicle)
    ends = zip(("starts", "ends"), route.rows[:1] + route.rows[1:][-1:], (kind.start, kind.last_row), strict=False)
    for verb, named, own in ends:
        if 0 <= named < problem.depots and named != own and vehicle < problem.vehicles:
            where = "its last stop" if own is None else problem.label(own)
            note(f"{route.place}: {problem.vehicle_name(vehicle)} {verb} at {where}, and not at {problem.label(named)}")


def routes_of(placed: dict[int, ListedRoute]) -> Routes:
    return by_vehicle([each.rows for each in placed.values()], list(placed))


def _read_file(path: Path, stops: Stops) -> list[ListedRoute]:
    if not is_workbook(path) and (listed := routes_in_lines(path, stops)):
        return listed
    sheets = read_sheets(path)
    return read_table(next((sheet for sheet in sheets if stops.occur_in(sheet)), sheets[0]), stops)


def _trips(visits: list[int], depots: int) -> Routes:
    return [list(route) for away, route in groupby(visits, key=lambda row: row >= depots) if away]
