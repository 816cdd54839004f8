"""From a plan's file, or a folder of timetables, to routes in the places of their vehicles."""

from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Routes, by_vehicle
from momgrasp.scenarios.instances.plans.lines import numbered_routes, read_lines
from momgrasp.scenarios.instances.plans.stops import ListedRoute, Stops
from momgrasp.scenarios.instances.plans.tables import read_table
from momgrasp.scenarios.instances.plans.vehicles import by_number, vehicles_of
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.tabular.read import is_workbook, read_sheets


def read_sol(path: Path) -> Routes:
    """The routes of a `.sol` file, as row numbers without the depot. Route k is the k-th, with empty ones between."""
    if not (listed := numbered_routes(path)):
        raise InputError(f"{path} has no line such as 'Route #1: 5 3 7'")
    routes = [route for each in listed for route in _trips(each.rows, 1) or [[]]]
    return by_vehicle(routes, by_number(listed)) if len(routes) == len(listed) else routes


def read_plan(path: Path, problem: Problem) -> Routes:
    """The routes in a `.sol` file, a file of stop names, or a folder of timetables, each in its vehicle's place."""
    listed = list_routes(path, problem, Stops(problem), changed=False)
    if not (problem.vehicles_differ or problem.drivers):
        return [route for each in listed for route in _trips(each.rows, problem.depots)]
    return routes_of(with_vehicles(listed, problem))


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
    """By vehicle, and without depots. Where vehicles are equal, a list that goes by the depot is several routes."""
    apart = []
    for each in listed:
        first, *others = _trips(each.rows, problem.depots) or [[]]
        if others and len(problem.fleet) > 1:
            raise InputError(f"{each.place}: the route goes by a depot, and reloading is not supported")
        apart += [each._replace(rows=first), *(ListedRoute(each.place, "", route) for route in others)]
    vehicles = vehicles_of(apart, problem)
    for vehicle, each in zip(vehicles, listed, strict=True) if problem.depots > 1 and len(apart) == len(listed) else ():
        _note_other_depots(each, problem, vehicle)
    return dict(zip(vehicles, apart, strict=True))


def _note_other_depots(route: ListedRoute, problem: Problem, vehicle: int) -> None:
    kind = problem.type_of(vehicle)
    ends = zip(("starts", "ends"), route.rows[:1] + route.rows[1:][-1:], (kind.start, kind.last_row), strict=False)
    for verb, named, own in ends:
        if named < problem.depots and named != own and vehicle < problem.vehicles:
            where = "its last stop" if own is None else problem.label(own)
            note(f"{route.place}: {problem.vehicle_name(vehicle)} {verb} at {where}, and not at {problem.label(named)}")


def routes_of(placed: dict[int, ListedRoute]) -> Routes:
    return by_vehicle([each.rows for each in placed.values()], list(placed))


def _read_file(path: Path, stops: Stops) -> list[ListedRoute]:
    if not is_workbook(path) and (listed := read_lines(path, stops)):
        return listed
    sheets = read_sheets(path)
    return read_table(next((sheet for sheet in sheets if stops.occur_in(sheet)), sheets[0]), stops)


def _trips(visits: list[int], depots: int) -> Routes:
    return [list(route) for away, route in groupby(visits, key=lambda row: row >= depots) if away]
