"""From a plan's file, or a folder of timetables, to routes in the places of their vehicles."""

from collections.abc import Sequence
from itertools import groupby, islice
from pathlib import Path

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluator.itinerary import without_empty_trips
from momgrasp.engine.model.evaluator.timetables import SHORTEST_DAY, TimetableRule, show_time, timetable
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Routes, by_vehicle
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.plans.lines import numbered_routes, routes_in_lines
from momgrasp.scenarios.instances.plans.printed import printed_day
from momgrasp.scenarios.instances.plans.stops import OWN_DEPOT, ROUTE_WORDS, ListedRoute, Stops
from momgrasp.scenarios.instances.plans.tables import read_table
from momgrasp.scenarios.instances.plans.vehicles import by_number, lists_trips_apart, vehicles_of
from momgrasp.scenarios.instances.plans.visits import is_timetable
from momgrasp.scenarios.instances.tables.choices import Choices
from momgrasp.scenarios.instances.tables.refusals import all_at_once, note, refuse, stop_if_refused
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.read import is_workbook, read_sheets
from momgrasp.scenarios.tabular.text import read_text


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


def read_plan(
    path: Path, problem: Problem, rule: TimetableRule = SHORTEST_DAY, options: ReadOptions | None = None
) -> Routes:
    """The routes in a `.sol` file, a file of stop names, or a folder of timetables, each in its vehicle's place."""
    options = options or ReadOptions()
    with all_at_once(options.accept):
        placed = _placed(list_routes(path, problem, Stops(problem), options.choices("plan")), problem)
    _note_other_departures(placed, problem, rule)
    return routes_of(placed)


def _placed(listed: Sequence[ListedRoute], problem: Problem) -> dict[int, ListedRoute]:
    if problem.vehicles_differ or problem.drivers or (problem.has_reloads and lists_trips_apart(listed)):
        return with_vehicles(listed, problem)
    days = [_day_of([each], problem, 0) for each in listed] if problem.has_reloads else _one_trip_each(listed, problem)
    return dict(enumerate(each for each in days if each.rows))


def _note_other_departures(placed: dict[int, ListedRoute], problem: Problem, rule: TimetableRule) -> None:
    for vehicle, each in placed.items():
        if each.rows and vehicle < problem.vehicles and (printed := printed_day(problem, each)):
            departure = timetable(problem, each.rows, vehicle, rule).departure
            if abs(departure - printed.departure) > 2 * printed.rounding:
                given, used = (show_time(problem, time) for time in (printed.departure, departure))
                advice = "give the search's --objectives and --at-most, or --from and --now to keep the departures made"
                note(f"{each.place}: the route is scored as leaving at {used}, and not at {given}; {advice}")


def list_routes(path: Path, problem: Problem, stops: Stops, choices: Choices) -> list[ListedRoute]:
    """The routes of a file, or of a folder of timetables, in their order there."""
    if not path.is_dir():
        listed = _read_file(path, stops, choices)
    elif files := sorted(path.glob("*.csv"), key=lambda file: (len(file.name), file.name)):
        found = ((file, each) for file in files for each in _read_file(file, stops, choices._replace(given={})))
        listed = [each._replace(label=each.label or file.stem) for file, each in found]
    elif (path / "plan.sol").exists():
        listed = _read_file(path / "plan.sol", stops, choices)
    else:
        raise InputError(f"{path} holds no timetables (*.csv)")
    served = {row for each in listed for row in each.rows}
    stops.tell_unknown(served)
    if stops.changed and not stops.by_number:
        stops.check_rows_kept(str(path), served)
    stop_if_refused()
    if not (max(served, default=0) >= problem.depots or (listed and problem.optional.any())):
        raise InputError(f"{path} holds no routes; write a line for each, as in 'Route 1: first stop, second stop'")
    return listed


def with_vehicles(listed: Sequence[ListedRoute], problem: Problem, *, changed: bool = False) -> dict[int, ListedRoute]:
    """By vehicle, and without the depots at their ends. If the fleet has `changed`, some may be beyond its last."""
    apart = listed if problem.has_reloads else _one_trip_each(listed, problem)
    vehicles = vehicles_of(apart, problem, changed=changed)
    for vehicle, each in zip(vehicles, listed, strict=False) if problem.depots > 1 else ():
        _check_depots(each, problem, vehicle)
    routes: dict[int, list[ListedRoute]] = {}
    for vehicle, each in zip(vehicles, apart, strict=True):
        routes.setdefault(vehicle, []).append(each)
    return {vehicle: _day_of(each, problem, vehicle) for vehicle, each in routes.items()}


def _day_of(routes: Sequence[ListedRoute], problem: Problem, vehicle: int) -> ListedRoute:
    """One route from all that a file lists for a vehicle, with a reload between each two of them."""
    depot = problem.type_of(vehicle).start
    rows = [depot if row == OWN_DEPOT else row for row in _joined([each.rows for each in routes], depot)]
    printed = [line for each in routes for line in each.printed] if all(each.printed for each in routes) else []
    dropped = tuple(name for each in routes for name in each.dropped)
    return routes[0]._replace(rows=without_empty_trips(problem, rows), printed=printed, dropped=dropped)


def _joined(trips: Routes, depot: int) -> list[int]:
    return [row for trip in trips for row in (depot, *trip)][1:]


def _one_trip_each(listed: Sequence[ListedRoute], problem: Problem) -> list[ListedRoute]:
    """A route that goes by the depot is several, if it is no one vehicle's. No vehicle can make a second trip."""
    routes = []
    of_many = {"", *ROUTE_WORDS, *(fold(each.name) for each in problem.fleet if each.count > 1)}
    seen = set()
    for each in listed:
        first, *others = _trips(each.rows, problem.depots) or [[]]
        label = fold(each.label)
        if (label not in of_many and (others or label in seen)) or (others and len(problem.fleet) > 1):
            reload = "give the fleet a column reload" if problem.fleet else "add --reload MINUTES"
            cause = f"{each.label[:80] or 'the route'!r} goes out again, and no vehicle can reload"
            raise InputError(f"{each.place}: {cause}; {reload}, or give each trip a vehicle of its own")
        seen.add(label)
        routes += [each._replace(rows=first), *(ListedRoute(each.place, "", route) for route in others)]
    return routes


def _check_depots(route: ListedRoute, problem: Problem, vehicle: int) -> None:
    kind = problem.type_of(vehicle)
    ends = zip(("starts", "ends"), route.rows[:1] + route.rows[1:][-1:], (kind.start, kind.last_row), strict=False)
    for verb, named, own in ends:
        if 0 <= named < problem.depots and named != own and vehicle < problem.vehicles:
            where = "its last stop" if own is None else problem.label(own)
            cause = f"{problem.vehicle_name(vehicle)} {verb} at {where}, and not at {problem.label(named)}"
            refuse(f"{route.place}: {cause}; give the route another vehicle, or leave its depots out")


def routes_of(placed: dict[int, ListedRoute]) -> Routes:
    return by_vehicle([each.rows for each in placed.values()], list(placed))


def _read_file(path: Path, stops: Stops, choices: Choices) -> list[ListedRoute]:
    if is_workbook(path):
        sheets = read_sheets(path)
        stops.choose_key("\n".join(cell for sheet in sheets for row in islice(sheet.rows(), 200) for cell in row.cells))
    else:
        if not is_timetable(text := read_text(path)):
            stops.choose_key(text)
        is_table = is_timetable(text) or text.lstrip().startswith("{")
        if not is_table and (listed := routes_in_lines(path, stops)):
            return listed
        sheets = read_sheets(path)
    return read_table(next((sheet for sheet in sheets if stops.occur_in(sheet)), sheets[0]), stops, choices)


def _trips(visits: list[int], depots: int) -> Routes:
    return [list(route) for away, route in groupby(visits, key=lambda row: row >= depots) if away]
