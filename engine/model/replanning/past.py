"""What each vehicle has done or begun by some time, written into the rules of a problem."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from momgrasp.engine.model.earlier_plan import Incident, VehicleProgress
from momgrasp.engine.model.evaluator.itinerary import trips_of
from momgrasp.engine.model.evaluator.timetables import Timetable
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.replanning.incidents import broken_down, without_stranded_shipments
from momgrasp.engine.model.replanning.off_course import ChangedLegs
from momgrasp.engine.model.replanning.printed_days import PrintedDay, day_so_far, undeliverable, with_hours


class _Drive(NamedTuple):
    """A leg of a timetable."""

    origin: int
    destination: int
    start: float
    end: float


class Past:
    """Takes the vehicles one by one. `listed` is the problem as its files give it."""

    def __init__(self, problem: Problem, listed: Problem, now: float) -> None:
        assert problem.earlier is not None
        self._problem = problem
        self._listed = listed
        self._now = now
        self._plan = problem.earlier
        self._types = list(self._plan.types)
        self._progress = list(self._plan.progress)
        self._due = problem.due.copy()
        self._release = np.zeros(len(self._due)) if problem.release is None else problem.release.copy()
        self._bound = np.zeros(len(self._due), bool)
        self._legs = ChangedLegs(problem)
        self._at_risk: list[int] = []
        self._stranded: list[int] = []
        self._held_until: dict[int, float] = {}

    def fix(self, vehicle: int, sheet: PrintedDay | None, incident: Incident) -> None:
        """A vehicle that runs late is where its timetable had it so much earlier."""
        problem = self._problem
        number = problem.type_number(vehicle)
        route = self._plan.routes[vehicle] if vehicle < len(self._plan.routes) else ()
        moment = (self._now if incident.breakdown is None else incident.breakdown) - incident.late
        back = sheet.away_until(moment, problem.depots) if sheet else 0.0
        reloaded = back + incident.late + (self._types[number].reload or 0) if back else 0.0
        day = day_so_far(problem, route, vehicle, sheet) if route else None
        if sheet and sheet.departure <= moment and not route:
            self._progress[number] = VehicleProgress(sheet.departure, done=True)
        elif day is None or day.departure > moment:
            if incident.late:
                self._held_until[vehicle] = (day.departure if day else self._now) + incident.late
            planned = self._held_until.get(vehicle, incident.held_until)
            self._types[number], self._progress[number] = _at_the_depot(
                problem, self._types[number], max(self._now, reloaded, planned)
            )
            if incident.breakdown is not None:
                self._progress[number] = VehicleProgress(self._now, done=True)
        elif incident.breakdown is not None:
            self._fix_breakdown(day, sheet, moment)
        else:
            self._fix_under_way(day, sheet, incident.late, reloaded)
        if incident != Incident():
            self._at_risk += [row for row in route if row >= problem.depots]

    def _fix_under_way(self, day: Timetable, sheet: PrintedDay | None, late: float, reloaded: float) -> None:
        problem = self._problem
        number = problem.type_number(day.vehicle)
        moment = self._now - late
        drive = next((each for each in _drives(problem, day) if each.start <= moment < each.end), None)
        can_turn = drive is not None and drive.destination < problem.depots and not reloaded
        self._types[number], so_far = _under_way(self._types[number], day, moment, can_turn=can_turn)
        if drive and can_turn:
            elapsed = moment - drive.start
            share = elapsed / (drive.end - drive.start)
            self._legs.turn(day.vehicle, drive.origin, drive.destination, elapsed, share, self._listed)
        if late and drive and drive.destination >= problem.depots:
            self._legs.delay(day.vehicle, drive.origin, drive.destination, late)
        elif late and (drive or not so_far.done):
            self._hold_up(day, len(so_far.stops) - 1, moment, late)
        later_trips = [visit.leave for visit in day.visits if visit.reload][so_far.trip :]
        next_trip = max(so_far.next_trip, *later_trips[:1] * bool(late), 0) + late
        self._keep(day, so_far._replace(next_trip=max(next_trip, reloaded)), sheet, moment)
        trip = trips_of(problem, [visit.row for visit in day.visits])[so_far.trip]
        self._bound[trip] |= problem.needs_loading[trip] | self._bound[problem.partners[trip]]

    def _hold_up(self, day: Timetable, place: int, moment: float, late: float) -> None:
        """Delays a vehicle that was at one of its visits at the `moment`, or had left it for a depot.

        Time that it would have spent waiting there makes up for the delay.
        """
        visit = day.visits[place]
        if visit.leave <= moment:
            self._legs.delay(day.vehicle, visit.row, None, late)
            return
        is_resting = day.rest and day.rest.before and day.rest.visit == place
        busy_until = day.rest.end if day.rest and is_resting else visit.arrival
        wait_left = max(0.0, visit.start - max(moment, busy_until))
        self._legs.stay_longer(visit.row, max(0.0, late - wait_left))

    def _fix_breakdown(self, day: Timetable, sheet: PrintedDay | None, moment: float) -> None:
        """What is still on board is free to go on any other vehicle, from the depot."""
        problem = self._problem
        number = problem.type_number(day.vehicle)
        never_returns = sheet is not None and sheet.ends_at_a_stop(problem.depots)
        self._types[number], so_far, on_board = broken_down(
            problem, self._types[number], day, moment, never_returns=never_returns
        )
        self._stranded += on_board
        if not so_far.stops:
            self._progress[number] = so_far
            return
        so_far = self._keep(day, so_far, sheet, moment)
        of_last_trip = [row for row in on_board if self._plan.trips[row] == so_far.trip]
        carried = problem.deliveries[of_last_trip].sum(axis=0) + (so_far.undeliverable or 0.0)
        self._progress[number] = so_far._replace(undeliverable=tuple(carried.tolist()) if carried.any() else ())

    def _keep(
        self, day: Timetable, so_far: VehicleProgress, sheet: PrintedDay | None, moment: float
    ) -> VehicleProgress:
        """Fixes the stops that a vehicle has begun, and the departures of its trips so far."""
        problem = self._problem
        trips = trips_of(problem, [visit.row for visit in day.visits])
        if sheet:
            cancelled = undeliverable(problem, day.vehicle, trips[so_far.trip], sheet.trips[so_far.trip], moment)
            so_far = so_far._replace(undeliverable=cancelled)
        self._progress[problem.type_number(day.vehicle)] = so_far
        self._release[trips[0]] = np.minimum(self._release[trips[0]], day.departure)  # It has left, after all.
        reloads = (visit for visit in day.visits if visit.reload)
        for gone, reload in zip(trips[1 : so_far.trip + 1], reloads, strict=False):
            self._release[gone[0]] = reload.leave  # This stays, even if the stop that decided it is left out.
        for visit in day.visits[: len(so_far.stops)]:
            if not visit.reload:
                self._bound[visit.row] = True
                self._due[visit.row] += max(0.0, visit.delay - problem.max_delay)  # That can no longer be mended.
        return so_far

    def as_problem(self, incidents: Mapping[int, Incident]) -> Problem:
        problem, undeliverable_shipments = without_stranded_shipments(self._problem, self._stranded)
        self._bound[undeliverable_shipments] = True
        held = {vehicle: incidents[vehicle]._replace(held_until=time) for vehicle, time in self._held_until.items()}
        plan = replace(
            self._plan,
            types=tuple(self._types),
            progress=tuple(self._progress),
            bound=self._bound,
            now=self._now,
            listed=self._listed,
            incidents={**incidents, **held},
            at_risk=tuple(self._at_risk),
            stranded=tuple(self._stranded),
        )
        problem = with_hours(self._legs.applied_to(problem), problem.ready, self._due)
        return replace(problem, release=self._release, earlier=plan)


def _drives(problem: Problem, day: Timetable) -> list[_Drive]:
    """The legs of a day. One that follows a break starts when that ends."""
    vehicle_type = problem.type_of(day.vehicle)
    rows = [vehicle_type.start, *(visit.row for visit in day.visits), vehicle_type.last_row]
    starts = [day.departure, *(visit.leave for visit in day.visits)]
    if day.rest and not day.rest.before:
        starts[day.rest.visit + 1] = day.rest.end
    legs = problem.legs_of(vehicle_type)
    return [
        _Drive(origin, destination, start, start + legs.between(origin, destination)[1])
        for (origin, destination), start in zip(pairwise(rows), starts, strict=True)
        if origin is not None and destination is not None
    ]


def _at_the_depot(
    problem: Problem, vehicle_type: VehicleType, now: float
) -> tuple[VehicleType, VehicleProgress | None]:
    """A vehicle that has not left can leave no sooner than now."""
    shift_start, shift_end = vehicle_type.shift
    opening = max(now, shift_start, problem.ready.item(vehicle_type.start))
    if opening > shift_end:
        return vehicle_type, VehicleProgress(opening, done=True)
    progress = VehicleProgress(opening) if problem.depart == "opening" else None
    return replace(vehicle_type, shift=(opening, shift_end)), progress


def _under_way(
    vehicle_type: VehicleType, day: Timetable, now: float, *, can_turn: bool
) -> tuple[VehicleType, VehicleProgress]:
    """A vehicle keeps to the leg that it is driving. A break has begun once the driver waits for it.

    A trip that has not left its depot is not begun, even if it is being loaded. On its way to a depot, a vehicle that
    `can_turn` may still take on stops.
    """
    rest = day.rest
    leaves = [visit.leave for visit in day.visits]
    if rest and not rest.before:
        leaves[rest.visit] = rest.end
    left_behind = sum(time <= now for time in leaves)
    begun = day.visits[: left_behind + 1]
    passed_places = 2 * len(begun) - 1 - (begun[-1].start > now)
    done = left_behind == len(leaves)
    next_trip = now + (vehicle_type.reload or 0)
    if begun[-1].reload:
        next_trip = max(now, min(now, begun[-1].start) + (vehicle_type.reload or 0))
        begun = begun[:-1]
        done = True
    elif done and vehicle_type.last_row not in (None, vehicle_type.start):  # It is bound for another depot.
        vehicle_type = replace(vehicle_type, max_trips=day.trips)
    if can_turn:
        done = False
        passed_places = 2 * len(begun)
    trip = sum(visit.reload for visit in begun)
    is_over = done and trip + 1 >= vehicle_type.trips

    break_from, break_to = vehicle_type.break_window
    if rest and (day.visits[rest.visit].arrival if rest.before else day.visits[rest.visit].leave) <= now:
        vehicle_type = replace(vehicle_type, break_window=(rest.start, rest.start))
        passed_places = 2 * rest.visit + (not rest.before)
    elif day.departure >= break_from or now > break_to or is_over:
        vehicle_type = replace(vehicle_type, break_duration=0)
    else:
        vehicle_type = replace(vehicle_type, break_window=(max(break_from, now), break_to))
    rows = tuple(visit.row for visit in begun)
    return vehicle_type, VehicleProgress(day.departure, rows, passed_places, done, trip=trip, next_trip=next_trip)
