"""Trips, shipments, windows and legs in the plain evaluator, against days that are worked by hand."""

import math

import numpy as np
import pytest

from momgrasp.engine import InputError, Problem, VehicleType, evaluate

LINE = [(0, 0), (10, 0), (20, 0), (30, 0), (5, 0)]


def on_a_line(**fields):
    return Problem.from_coordinates(LINE, **fields)


def test_a_day_with_every_rule():
    problem = on_a_line(
        demand=[0, 6, 4, 4, 9],
        collect=[0, 3, 0, 0, 0],
        deliver_to=[0, 0, 3, 0, 0],
        release=[0, 2, 0, 0, 60],
        windows=[[], [(0, 8)], [(0, 9), (20, 30)], [], []],
        fleet=[VehicleType(capacity=9, reload=7, speed_factor=2)],
    )
    scored = evaluate(problem, [[1, 2, 3, 0, 4]])
    (day,) = scored.routes
    assert scored.feasible
    assert [day.departure, *(visit.leave for visit in day.visits), day.back] == [3, 8, 20, 25, 60, 62.5, 65]
    assert [day.load, *(visit.load for visit in day.visits)] == [6, 3, 7, 3, 9, 0]
    assert (day.distance, day.waiting, day.trips, scored.objectives["latency"]) == (70, 7 + 13, 2, 8 + 20 + 25 + 62.5)


def test_later_windows_are_taken_where_they_make_a_shorter_day():
    windows = [[], [(10, 20), (200, 210)], [(100, 110), (210, 220)], [], []]
    problem = on_a_line(windows=windows, fleet=[VehicleType(max_duration=50)], allow_unserved=True)
    scored = evaluate(problem, [[1, 2]])
    assert (scored.feasible, scored.routes[0].departure, scored.routes[0].back) == (True, 190, 230)


def test_depots_at_the_ends_of_a_route_are_no_reloads():
    problem = on_a_line(fleet=[VehicleType(reload=5)])
    assert evaluate(problem, [[0, 1, 2, 0, 0, 3, 4, 0]]).plan == [[1, 2, 0, 3, 4]]


@pytest.mark.parametrize(
    ("route", "violation"),
    [
        ([2, 1], "serves customer 2, and that trip has not been to customer 1 for its load"),
        ([1, 0, 2], "picks up at customer 1, and that trip does not go on to customer 2"),
        ([1, 2, 3, 4], "has 4 stops, and its limit is 3"),
        ([3, 4], "goes from customer 3 to customer 4, a leg that cannot be driven"),
    ],
)
def test_a_broken_rule_is_named(route, violation):
    legs = np.ones((5, 5))
    legs[3, 4] = math.inf
    van = VehicleType(reload=0, max_stops=3, profile="lanes")
    problem = on_a_line(deliver_to=[0, 2, 0, 0, 0], fleet=[van], profiles={"lanes": (np.ones((5, 5)), legs)})
    scored = evaluate(problem, [route])
    assert f"route 1 {violation}" in scored.violations
    assert np.isfinite(list(scored.objectives.values())).all()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"deliver_to": [0, 9, 0, 0, 0]}, "deliver_to of customer 1 is 9; it must be the row of another stop"),
        ({"deliver_to": [0, 3, 3, 0, 0]}, "customer 1 and customer 2 all deliver to customer 3"),
        ({"deliver_to": [0, 2, 3, 0, 0]}, "customer 1 delivers to customer 2, which is a pickup itself"),
        ({"deliver_to": [0, 2, 0, 0, 0], "demand": [0, 3, 4, 0, 0]}, "customer 1 sends 3, and customer 2 gets 4"),
        ({"windows": [[(0, 1), (2, 3)], [], [], [], []]}, "the depot has 2 windows"),
        ({"windows": [[], [(5, 1)], [], [], []]}, "the window of customer 1 ends at 1, before it starts at 5"),
        ({"windows": [[], (1, 5), [], [], []]}, "the windows of customer 1 must have the shape"),
        ({"release": [1, 0, 0, 0, 0]}, "release must be zero for a depot"),
        ({"fleet": [VehicleType(profile="bike")]}, "profile"),
    ],
)
def test_a_wrong_field_is_refused_with_its_cause(fields, cause):
    with pytest.raises(InputError, match=cause):
        on_a_line(**fields)


def test_a_limit_on_trips_needs_a_time_to_reload():
    with pytest.raises(InputError, match="max_trips is 2, so give the time that a reload takes"):
        VehicleType(max_trips=2)
