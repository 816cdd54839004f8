"""The plain evaluator's timetables, against a search over every whole departure and every place for the break."""

import itertools
import math

import pytest

from fleets import mixed_problem
from momgrasp.engine import Problem, VehicleType, evaluate
from momgrasp.engine.model.timetables import timetable


def day_length(problem, kind, route, departure, pause):
    """Infinite where a rule is broken. The break is before (odd) or after (even) a drive, and 0 is none."""
    path, clock = [kind.start, *route, *[kind.last_row] * (not kind.open_end)], departure

    def rested(now):
        return max(now, kind.break_window[0]) + kind.break_duration if now <= kind.break_window[1] else math.inf

    for leg, (here, there) in enumerate(itertools.pairwise(path)):
        clock = (rested(clock) if pause == 2 * leg + 1 else clock) + problem.time[here, there]
        clock = rested(clock) if pause == 2 * leg + 2 else clock
        if clock > problem.due[there]:
            return math.inf
        clock = max(clock, problem.ready[there]) + problem.service[there]
    owed = kind.break_duration and not pause and departure < kind.break_window[0] and clock > kind.break_window[1]
    return math.inf if owed or clock > kind.shift[1] or clock - departure > kind.max_duration else clock - departure


@pytest.mark.parametrize("seed", range(12))
def test_a_timetable_is_the_shortest_that_the_rules_allow(seed):
    problem, drivable = mixed_problem(seed, 4, max_delay=0), 0
    routes = [order for size in (1, 2, 3) for order in itertools.permutations(problem.customer_rows, size)]
    for (vehicle, kind), route in itertools.product(zip(problem.first_vehicles, problem.fleet, strict=True), routes):
        departures = range(int(max(kind.shift[0], problem.ready[kind.start])), int(problem.due[route[0]]) + 1)
        pauses = range(2 * len(route) + 2 * (not kind.open_end) + 1 if kind.break_duration else 1)
        least = min(
            (day_length(problem, kind, route, *each) for each in itertools.product(departures, pauses)),
            default=math.inf,
        )
        table = timetable(problem, route, vehicle)
        assert (math.inf if table.faults else table.duration) == least, (kind, route)
        drivable += least < math.inf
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
