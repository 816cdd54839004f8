"""What each driver must be told when a plan replaces an earlier one."""

from collections import defaultdict
from collections.abc import Iterator

from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.earlier_plan import NOBODY, EarlierDay, Incident
from momgrasp.engine.model.evaluator.itinerary import trips_of
from momgrasp.engine.model.evaluator.timetables import Timetable, show_time, timetable
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.descriptions import number
from momgrasp.runner.solving.output.lines import TimetableLine
from momgrasp.runner.solving.output.words import driver_title, moment_words
from momgrasp.runner.solving.representatives import LabelledPlan

NO_CHANGE = "No change."
_ALL = 10**6  # A driver is told every name.


def changes_by_vehicle(problem: Problem, plan: LabelledPlan) -> dict[int, list[str]]:
    """Sentences for each vehicle that has a route in either plan. There are none without an earlier plan."""
    if not (earlier := problem.earlier):
        return {}
    days = {day.vehicle: day for day in plan.timetables}
    served_by = {visit.row: day.vehicle for day in plan.timetables for visit in day.stops}
    had_stops = (vehicle for vehicle, route in enumerate(earlier.routes) if route)
    lost_stops = (vehicle for vehicle, day in earlier.days.items() if day.cancelled)
    vehicles = sorted(each for each in {*days, *had_stops, *lost_stops, *earlier.incidents} if each < problem.vehicles)
    return {each: list(_sentences(problem, each, days.get(each), served_by)) or [NO_CHANGE] for each in vehicles}


def _sentences(problem: Problem, vehicle: int, day: Timetable | None, served_by: dict[int, int]) -> Iterator[str]:
    assert problem.earlier
    before = told_before(problem, vehicle)
    incident = problem.earlier.incidents.get(vehicle, Incident())
    progress = problem.progress_of(vehicle)
    if incident.breakdown is not None:
        yield from _of_breakdown(problem, vehicle, incident.breakdown)
    elif incident.late:
        yield f"Running {_span(problem, incident.late)} late."
    if day is None and incident.breakdown is None:
        has_left = progress and progress.done and progress.departure <= (before.departure or 0)
        yield "No stops are left, so end the route." if has_left else "No longer needed: do not leave."
    elif day and before.departure is None:
        yield f"Now needed: leave at {moment_words(problem, day.departure)}."
    elif day and before.departure is not None and _differ(problem, day.departure, before.departure):
        shift = _as_printed(problem, day.departure) - _as_printed(problem, before.departure)
        times = f"Leave at {moment_words(problem, day.departure)}, not {moment_words(problem, before.departure)}"
        yield f"{times}: {_span(problem, abs(shift))} {'sooner' if shift < 0 else 'later'}."
    yield from _of_stops(problem, vehicle, day, served_by)
    if gone := [name for name in before.cancelled if name not in before.on_board]:
        yield f"No longer in the list: {listed(gone, _ALL)}."
    if before.on_board:
        yield f"Cancelled, with the goods on board: {listed(before.on_board, _ALL)}."
    kept = [visit for visit in day.stops if visit.row in before.arrivals] if day else []
    if retimed := [visit for visit in kept if _differ(problem, visit.arrival, before.arrivals[visit.row])]:
        yield f"New times at {listed((problem.stop_name(visit.row) for visit in retimed), 4)}."


def _of_stops(problem: Problem, vehicle: int, day: Timetable | None, served_by: dict[int, int]) -> Iterator[str]:
    """The stops that have come and gone, by where from and where to."""
    groups = defaultdict(list)
    for visit in day.stops if day else ():
        if (origin := _origin(problem, visit.row, vehicle)) is not None:
            groups[f"From {origin}" if origin else "Added"].append(visit.row)
    for row in _earlier_stops(problem, vehicle):
        if served_by.get(row) != vehicle:
            groups[f"To {driver_title(problem, served_by[row])}" if row in served_by else "Left out"].append(row)
    for heading, rows in groups.items():
        yield f"{heading}: {listed(map(problem.stop_name, rows), _ALL)}."


def _of_breakdown(problem: Problem, vehicle: int, time: float) -> Iterator[str]:
    assert problem.earlier
    yield f"Broke down at {moment_words(problem, time)}."
    if stranded := [row for row in _earlier_stops(problem, vehicle) if row in problem.earlier.stranded]:
        yield f"It holds the goods for {listed(map(problem.stop_name, stranded), _ALL)}."
    progress = problem.progress_of(vehicle)
    last_trip = trips_of(problem, progress.stops)[-1] if progress and problem.type_of(vehicle).open_end else []
    if collected := [
        row for row in last_trip if problem.collections[row].any() and not problem.as_listed.partners[row]
    ]:
        yield f"It holds what it collected at {listed(map(problem.stop_name, collected), _ALL)}."


def line_change(problem: Problem, day: Timetable, line: TimetableLine, before: EarlierDay) -> tuple[str, str]:
    """The kind of one line's change, and a few words for it. Both are "" where nothing is new."""
    progress = problem.progress_of(day.vehicle)
    now = problem.earlier.now if problem.earlier else None
    if line.row is None or not problem.earlier:
        return "", ""
    if line.row < problem.depots:
        is_departure = line.arrival is None and not line.reload
        if line.reload and progress and progress.stops and line.trip <= progress.trip + 1:
            return "begun", "done"
        if is_departure and before.departure is not None and _differ(problem, day.departure, before.departure):
            return "retimed", f"was {moment_words(problem, before.departure)}"
        return "", ""
    if progress and line.row in progress.stops and now is not None:
        return "begun", "done" if (line.leave or 0) <= now else "under way"
    if (origin := _origin(problem, line.row, day.vehicle)) is not None:
        return "added", f"from {origin}" if origin else "new"
    arrival = next(visit.arrival for visit in day.visits if visit.row == line.row)
    if line.row in before.arrivals and _differ(problem, arrival, before.arrivals[line.row]):
        return "retimed", f"was {moment_words(problem, before.arrivals[line.row])}"
    return "", ""


def told_before(problem: Problem, vehicle: int) -> EarlierDay:
    """Where the earlier plan has no times, they are those that its routes get today."""
    plan = problem.earlier
    told = plan.days.get(vehicle, EarlierDay("")) if plan else EarlierDay("")
    if not (plan and told.departure is None and _earlier_stops(problem, vehicle)):
        return told
    day = timetable(problem.as_listed, plan.routes[vehicle], vehicle)
    return told._replace(departure=day.departure, arrivals={visit.row: visit.arrival for visit in day.stops})


def _earlier_stops(problem: Problem, vehicle: int) -> list[int]:
    routes = problem.earlier.routes if problem.earlier else ()
    return [row for row in routes[vehicle] if row >= problem.depots] if vehicle < len(routes) else []


def _origin(problem: Problem, row: int, vehicle: int) -> str | None:
    """Who had a stop before. It is "" for a new stop, and None where that is the same vehicle."""
    assert problem.earlier
    owner = problem.earlier.owners.item(row)
    if owner == NOBODY:
        return ""
    if owner < len(problem.types):
        return None if owner == problem.type_number(vehicle) else driver_title(problem, problem.first_vehicles[owner])
    gone = next(number for number, route in enumerate(problem.earlier.routes) if row in route)
    return problem.earlier.days.get(gone, EarlierDay("")).driver or f"route {gone + 1}"


def _differ(problem: Problem, one: float, other: float) -> bool:
    return show_time(problem, one) != show_time(problem, other)


def _as_printed(problem: Problem, time: float) -> float:
    return round(time, 0 if problem.clock_times else 2)


def _span(problem: Problem, time: float) -> str:
    return f"{number(time, 2)} {problem.time_unit}".strip()
