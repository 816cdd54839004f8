"""The plain evaluator's timetables, against a search over every whole departure and every place for the break."""

import itertools
import math

import pytest

from fleets import mixed_problem, rounds_problem, with_reloads
from momgrasp.engine import Problem, VehicleType, evaluate
from momgrasp.engine.model.evaluator.timetables import TimetableRule, timetable


def day_of(problem, kind, route, departure, pause):
    """The delay and the end, or None where a rule is broken. The break is before (odd) or after (even) a drive."""
    path, clock, delay = [kind.start, *route, *[kind.last_row] * (not kind.open_end)], departure, 0

    def rested(now):
        return max(now, kind.break_window[0]) + kind.break_duration if now <= kind.break_window[1] else math.inf

    times = problem.profiles[kind.profile][1] if kind.profile else problem.time
    for leg, (here, there) in enumerate(itertools.pairwise(path)):
        clock = (rested(clock) if pause == 2 * leg + 1 else clock) + times[here, there] / kind.speed_factor
        clock = rested(clock) if pause == 2 * leg + 2 else clock
        if clock == math.inf or clock > problem.due[there] + problem.max_delay * (there >= problem.depots):
            return None
        delay += max(0, clock - problem.due[there])
        openings = [opens for opens, closes in problem.windows_of(there) if clock <= closes]
        clock = max(clock, min(openings, default=0)) + problem.service[there]
        if there < problem.depots and leg < len(route):
            clock = max(clock + kind.reload, last_release(problem, route[leg + 1 :]))
    owed = kind.break_duration and not pause and departure < kind.break_window[0] and clock > kind.break_window[1]
    return None if owed or clock > kind.shift[1] or clock - departure > kind.max_duration else (delay, clock)


def last_release(problem, route):
    """Of a route's first trip."""
    trip = itertools.takewhile(lambda row: row >= problem.depots, route)
    return 0 if problem.release is None else max(problem.release[row] for row in trip)


def every_day(problem, kind, route):
    """The delay, duration and end of each feasible timetable whose departure is whole, and whose break is at a stop."""
    first = int(max(kind.shift[0], problem.ready[kind.start], last_release(problem, route)))
    departures = range(first, int(problem.due[route[0]] + problem.max_delay) + 1)
    pauses = [0, *range(2, 2 * len(route) + 1 + (not kind.open_end))] if kind.break_duration else [0]
    for departure, pause in itertools.product(departures, pauses):
        if day := day_of(problem, kind, route, departure, pause):
            yield day[0], day[1] - departure, day[1]


RULES = {
    "the shortest day": TimetableRule(),
    "the earliest end": TimetableRule(earliest_end_first=True),
    "a limit on the end": TimetableRule(latest_end=120),
    "a limit on the length": TimetableRule(longest=60),
}


def short_routes(problem):
    orders = [order for size in (1, 2, 3) for order in itertools.permutations(problem.customer_rows, size)]
    for vehicle, kind in zip(problem.first_vehicles, problem.fleet, strict=True):
        yield from ((vehicle, kind, route) for order in orders for route in with_reloads(order, kind))


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("make", "customers"), [(mixed_problem, 4), (rounds_problem, 3)])
def test_a_timetable_is_the_best_that_the_rules_allow(make, customers, seed):
    problem = make(seed, customers, max_delay=20 * (seed % 3 > 0))
    drivable = 0
    for vehicle, kind, route in short_routes(problem):
        days = list(every_day(problem, kind, route))
        drivable += bool(days)
        for name, rule in RULES.items():
            table = timetable(problem, route, vehicle, rule)
            assert bool(table.faults) == (not days), (kind, route, name)
            if within := [day for day in days if day[1] <= rule.longest and day[2] <= rule.latest_end]:
                best = min(within, key=lambda day, rule=rule: (day[2] * rule.earliest_end_first, *day))
                assert (table.delay, table.duration, table.back) == best, (kind, route, name)
    assert drivable


def test_a_day_worked_by_hand():
    van = VehicleType(
        name="Van",
        capacity=10,
        shift=(0, 200),
        fixed_cost=50,
        distance_cost=2,
        time_cost=0.5,
        break_duration=30,
        break_window=(40, 60),
    )
    problem = Problem.from_coordinates(
        [(0, 0), (10, 0), (20, 0), (0, 5)],
        demand=[0, 8, 9, 1],
        pickup=[0, 0, 1, 0],
        ready=[0, 20, 80, 0],
        due=[200, 30, 90, 200],
        service=[0, 5, 5, 5],
        penalty=[math.inf, math.inf, math.inf, 7],
        fleet=[van],
    )
    scored = evaluate(problem, [[1, 2]])
    (day,) = scored.routes
    assert (day.departure, day.back, day.waiting, day.rest.end - day.rest.start) == (20, 105, 5, 30)
    assert [day.load, *(visit.load for visit in day.visits)] == [8, 0, 9]
    assert (scored.feasible, scored.unserved, scored.objectives["cost"]) == (True, (3,), 50 + 2 * 40 + 85 / 2 + 7)
    assert "route 1 carries 17, and its vehicle holds 10" in evaluate(problem, [[2, 1]]).violations
