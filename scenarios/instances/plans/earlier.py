"""`--from` and `--now`: a problem that starts from the plan in a file."""

import math
import re
from pathlib import Path

from momgrasp.engine.common.errors import errors_at
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.earlier_plan import EarlierDay
from momgrasp.engine.model.evaluator.timetables import show_time, timetable, tolerance
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.replanning.printed_days import PrintedDay
from momgrasp.engine.model.replanning.start import as_of, starting_from
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.plans.incidents import moment_of, read_incidents
from momgrasp.scenarios.instances.plans.printed import printed_day
from momgrasp.scenarios.instances.plans.reader import list_routes, routes_of, with_vehicles
from momgrasp.scenarios.instances.plans.stops import ListedRoute, Stops
from momgrasp.scenarios.instances.tables.refusals import all_at_once, doubt, note, refuse
from momgrasp.scenarios.tabular.read import is_workbook
from momgrasp.scenarios.tabular.text import read_text


def with_earlier_plan(problem: Problem, options: ReadOptions) -> Problem:
    path = options.earlier
    assert path is not None
    moment = None if options.now is None else moment_of(problem, options.now, "--now")
    with all_at_once(options.accept):
        placed = _read(problem, path, options)
        printed = {vehicle: day for vehicle, each in placed.items() if (day := printed_day(problem, each))}
        for vehicle, each in placed.items():
            if vehicle >= problem.vehicles and each.rows:
                has_left = moment is not None and (vehicle not in printed or printed[vehicle].departure <= moment)
                _tell_gone(each, has_left=has_left)
    incidents = {} if moment is None else read_incidents(problem, placed, options, moment)
    days = {vehicle: _as_told(each, printed.get(vehicle), moment) for vehicle, each in placed.items()}
    with errors_at(path):
        problem = starting_from(problem, routes_of(placed), {*printed, *incidents}, days)
        if moment is None:
            return problem
        fixed = as_of(problem, moment, printed, incidents)
    is_late = fixed.due > problem.due + 2 * tolerance(problem)
    if late := [problem.label(row) for row in problem.customer_rows if is_late[row]]:
        note(f"{path} is late at {listed(late)}, which cannot be mended after {show_time(problem, moment)}")
    return fixed


def _as_told(route: ListedRoute, sheet: PrintedDay | None, now: float | None) -> EarlierDay:
    day = EarlierDay(route.driver or route.label, cancelled=route.dropped)
    if sheet is None:
        return day
    loaded = (stop for trip in sheet.trips if now is not None and trip.departure <= now for stop in trip.dropped)
    on_board = tuple(stop.name for stop in loaded if stop.start > (now or 0) and max(stop.unloaded) > 0)
    return day._replace(departure=sheet.departure, arrivals=sheet.arrivals, on_board=on_board)


def _tell_gone(route: ListedRoute, *, has_left: bool) -> None:
    said = f"{route.place}: the fleet has no vehicle for {route.driver or route.label or 'this route'}"
    if has_left:
        refuse(
            f"{said}, who may have served stops by now; keep that vehicle in the fleet, and name it with --breakdown"
        )
    else:
        note(f"{said}, whose stops go to others")


def _read(problem: Problem, path: Path, options: ReadOptions) -> dict[int, ListedRoute]:
    """Rows shift when a list changes, so the timetables beside a `plan.sol` of ours say more than it does."""
    if path.name == "plan.sol" and problem.stop_names and any(path.parent.glob("driver-*.csv")):
        note(f"{path} holds row numbers, which change with the list, so the timetables beside it were read")
        path = path.parent
    stops = Stops(problem, changed=True, under_way=options.now is not None)
    placed = with_vehicles(list_routes(path, problem, stops, options.choices("plan")), problem, changed=True)
    if stops.by_number and problem.stop_names:
        _check_rows(problem, path / "plan.sol" if path.is_dir() else path, placed)
    if stops.unknown and options.now is not None and not any(each.printed for each in placed.values()):
        cause = f"{path} has {listed(stops.unknown)}, which the list lacks"
        remedy = "give --from the folder of timetables that `evaluate --out` writes for the earlier list"
        if problem.takes_on_loads and problem.capacity < math.inf:
            refuse(
                f"{cause}, and does not say what was loaded for them. That decides the room for pickups, so {remedy}"
            )
        else:
            doubt("dropped-stops", f"{cause}, so the day so far would be worked out without them; {remedy}")
    return placed


def _check_rows(problem: Problem, path: Path, placed: dict[int, ListedRoute]) -> None:
    """The distance that a `.sol` file of ours records shows whether its numbers still mean the same stops."""
    recorded = None if is_workbook(path) else re.search(r"^distance (\d+\.?\d*)$", read_text(path), re.MULTILINE)
    days = (timetable(problem, each.rows, vehicle) for vehicle, each in placed.items() if each.rows)
    if recorded and not math.isclose(float(recorded[1]), sum(day.distance for day in days), rel_tol=1e-6):
        cause = "holds row numbers, and its distance shows that they were of another list"
        doubt("row-numbers", f"{path} {cause}; give --from the timetables, which hold names")
