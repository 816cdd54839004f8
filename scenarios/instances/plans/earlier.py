"""`--from` and `--now`: a problem that starts from the plan in a file."""

import math
from pathlib import Path

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.replanning import as_of, starting_from
from momgrasp.engine.model.timetables import show_time
from momgrasp.scenarios.instances.plans.printed import printed_day, time_in
from momgrasp.scenarios.instances.plans.reader import list_routes, routes_of, with_vehicles
from momgrasp.scenarios.instances.plans.stops import ListedRoute, Stops
from momgrasp.scenarios.instances.stop_list.midnight import DAY
from momgrasp.scenarios.instances.stop_list.notes import note


def with_earlier_plan(problem: Problem, path: Path, now: float | str | None) -> Problem:
    placed = _read(problem, path, under_way=now is not None)
    if gone := [str(vehicle + 1) for vehicle, each in placed.items() if vehicle >= problem.vehicles and each.rows]:
        note(f"{path}: the fleet has no vehicle for route {listed(gone)}, whose stops go to others")
    moment = None if now is None else _moment(problem, now)
    printed = {vehicle: day for vehicle, each in placed.items() if (day := printed_day(problem, each))}
    with errors_at(path):
        problem = starting_from(problem, routes_of(placed), printed)
        if moment is None:
            return problem
        fixed = as_of(problem, moment, printed)
    if late := [problem.label(row) for row in problem.customer_rows if fixed.due[row] > problem.due[row]]:
        note(f"{path} is late at {listed(late)}, which cannot be mended after {show_time(problem, moment)}")
    return fixed


def _read(problem: Problem, path: Path, *, under_way: bool) -> dict[int, ListedRoute]:
    """Rows shift when a list changes, so the timetables beside a `plan.sol` of ours say more than it does."""
    if path.name == "plan.sol" and problem.stop_names and any(path.parent.glob("driver-*.csv")):
        note(f"{path} holds row numbers, which change with the list, so the timetables beside it were read")
        path = path.parent
    placed = with_vehicles(list_routes(path, problem, stops := Stops(problem), changed=True), problem)
    if stops.by_number and problem.stop_names:
        note(f"{path} holds row numbers, which are wrong if a row above has come or gone; timetables hold names")
    if stops.unknown and under_way:
        if problem.takes_on_loads and problem.capacity < math.inf and not any(each.printed for each in placed.values()):
            raise InputError(
                f"{path} has {listed(stops.unknown)}, which the list lacks, and does not say what was loaded for them."
                " That decides the room for pickups, so give --from the folder of timetables that `evaluate --out`"
                " writes for the earlier list"
            )
        note("the day so far is worked out without the dropped stops, so keep those that were served in the list")
    return placed


def _moment(problem: Problem, given: float | str) -> float:
    """A time before a night shift starts is of the morning after."""
    with errors_at("--now"):
        time = time_in(problem, given.strip()) if isinstance(given, str) else given
        if time is None or not 0 <= time < math.inf:
            form = "a time of day such as 12:15" if problem.clock_times else f"a plain number, as {problem.name}'s are"
            raise InputError(f"{given!r} is not {form}")
    opening, closing = problem.ready[: problem.depots].min(), problem.due[: problem.depots].max()
    return time + DAY * bool(problem.clock_times and time < opening and time + DAY <= closing < math.inf)
