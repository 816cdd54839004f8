"""The check before a search, and the causes of stops left out, with trips, shipments, releases and missing legs."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from momgrasp.archive.exchange.possible_values import possible_ranges, why_impossible
from momgrasp.engine import OBJECTIVES, InputError, Problem, VehicleType, evaluate
from momgrasp.engine.model.evaluator.evaluation import faults_of
from momgrasp.engine.model.evaluator.timetables import timetable
from momgrasp.runner.solving.infeasibility import infeasibilities, refuse_impossible
from momgrasp.runner.solving.obstacles import can_serve, order_of
from momgrasp.runner.solving.reach import Reach
from momgrasp.runner.solving.unserved import Causes

STOPS = (2, 3, 4)
LINE = [(0, 0), (10, 0), (20, 0), (30, 0)]


def tight_problem(seed):
    """Two depots, three stops and two vehicles. Detours often beat direct legs, and most such problems have no plan."""
    rng = np.random.default_rng(seed)

    def sometimes(value, otherwise, share=0.4):
        return value if rng.random() < share else otherwise

    def matrix():
        return np.where(rng.random((5, 5)) < 0.12, np.inf, rng.choice([1, 3, 8, 30], (5, 5)))

    def vehicle():
        return VehicleType(
            capacity=int(rng.integers(4, 10)),
            end=int(rng.integers(2)),
            max_stops=sometimes(int(rng.integers(1, 3)), math.inf),
            max_duration=sometimes(30, math.inf),
            max_distance=sometimes(25, math.inf),
            speed_factor=rng.choice([0.5, 1, 2]),
            profile=sometimes("other", ""),
            **sometimes({"reload": 1, "max_trips": sometimes(2, math.inf)}, {}, 0.7),
        )

    amounts = rng.integers(1, 7, 2)
    opens = rng.integers(0, 15, 3)
    return Problem(
        distance=matrix(),
        time=matrix(),
        profiles={"other": (matrix(), matrix())},
        demand=[0, 0, amounts[0], amounts[0], amounts[1]],
        collect=[0, 0, *(sometimes(int(rng.integers(7)), 0) for _ in STOPS)],
        deliver_to=[0, 0, sometimes(3, 0), 0, 0],
        release=[0, 0, *(sometimes(int(rng.integers(25)), 0) for _ in STOPS)],
        ready=np.zeros(5),
        due=np.full(5, 60),
        windows=[[], [], *([(at, at + 8), *sometimes([(at + 20, at + 30)], [], 0.7)] for at in opens)],
        service=[0, 0, 1, 1, 1],
        max_delay=sometimes(3, 0),
        fleet=[vehicle(), vehicle()],
        depots=2,
        vehicles=None,
        capacity=None,
    )


def feasible_routes(problem, vehicle):
    for size in (1, 2, 3):
        for stops in itertools.permutations(STOPS, size):
            for reloads in itertools.product(((), (0,)), repeat=size - 1):
                route = [row for stop, reload in zip(stops, (*reloads, ()), strict=True) for row in (stop, *reload)]
                if not any(faults_of(problem, timetable(problem, route, vehicle))):
                    yield route


def check_against_brute_force(seed):
    """Returns whether the problem has a plan, and whether it is refused."""
    problem = tight_problem(seed)
    routes = [list(feasible_routes(problem, vehicle)) for vehicle in (0, 1)]
    reach = Reach(problem, detours=True)
    for row in STOPS:
        for is_able, own in zip(can_serve(problem, reach, order_of(problem, row)), routes, strict=True):
            assert is_able or not any(row in route for route in own)
    pairs = itertools.product(*([[], *own] for own in routes))
    plans = [plan for plan in pairs if tuple(sorted(filter(None, itertools.chain(*plan)))) == STOPS]
    reasons = infeasibilities(problem)
    assert not (plans and reasons)
    assert not any("inf" in reason or "nan" in reason for reason in reasons)
    ranges = possible_ranges(problem)
    for plan in plans:
        values = evaluate(problem, plan).objectives
        assert not any(why_impossible(name, values[name], ranges[name]) for name in OBJECTIVES)
    return bool(plans), bool(reasons)


def test_nothing_that_brute_force_can_do_is_called_impossible():
    solvable, refused = np.sum([check_against_brute_force(seed) for seed in range(100)], axis=0)
    assert solvable > 10 and refused > 30


def without_legs(*legs):
    matrix = Problem.from_coordinates(LINE).distance.copy()
    for leg in legs:
        matrix[leg] = np.inf
    return {"distance": matrix, "time": matrix}


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        (without_legs(np.s_[:, 2]), "customer 2 cannot be reached from the depot on legs that can be driven"),
        (without_legs(np.s_[2]), "customer 2 cannot be left for the depot on legs that can be driven"),
        (without_legs((0, 2), (2, 0)), None),
        (
            {"release": [0, 0, 35, 0], "due": [99, 99, 50, 99]},
            "customer 2 closes at 50 and cannot be reached before 55, with the goods released at 35",
        ),
        (
            {"windows": [[(0, 90)], [], [], [(0, 29), (70, 80)]]},
            "a vehicle that serves customer 3 cannot be back before 100; the depot closes at 90",
        ),
        ({"collect": [0, 11, 0, 0], "capacity": 10}, "customer 1 hands over 11 and a vehicle holds 10"),
        (
            {"deliver_to": [0, 0, 0, 1], "due": [99, 45, 99, 99]},
            "no vehicle can serve the shipment from customer 3 to customer 1: customer 1 closes at 45 and cannot be"
            " reached before 50 by way of customer 3",
        ),
        (
            {
                "deliver_to": [0, 2, 0, 0],
                "skills": ["", "cold", "lift", ""],
                "fleet": [VehicleType(name="Van", skills="cold"), VehicleType(name="Lorry", skills="lift")],
            },
            "no vehicle can serve the shipment from customer 1 to customer 2: for Van, customer 2 needs the skill lift;"
            " for Lorry, customer 1 needs the skill cold",
        ),
        ({"fleet": [VehicleType(max_stops=2)]}, "3 stops must be served, and max_stops lets the fleet make 2"),
        (
            {"demand": [0, 4, 4, 4], "fleet": [VehicleType(capacity=5, reload=0, max_trips=2)]},
            "the total demand is 12 and the fleet holds 10 on all its 2 trips",
        ),
        ({"demand": [0, 4, 4, 4], "fleet": [VehicleType(capacity=5, reload=0)]}, None),
        ({"due": [99, 99, 99, 20], "fleet": [VehicleType(speed_factor=1.5)]}, None),
    ],
)
def test_each_reason_is_named(rules, reason):
    assert infeasibilities(replace(Problem.from_coordinates(LINE), **rules)) == ([reason] if reason else [])


@pytest.mark.parametrize(
    ("rules", "advice"),
    [
        ({"vehicles": 1, "capacity": 5}, "--reload MINUTES"),
        ({"fleet": [VehicleType(capacity=5)]}, "a column reload in the fleet"),
    ],
)
def test_a_fleet_that_holds_too_little_is_offered_reloading(rules, advice):
    with pytest.raises(InputError, match=advice):
        refuse_impossible(Problem.from_coordinates(LINE, demand=[0, 4, 4, 4], **rules))


def test_a_stop_left_out_gets_its_true_cause():
    def causes(route, vehicle, **rules):
        problem = Problem.from_coordinates(LINE, demand=[0, 4, 4, 4], fleet=[vehicle], allow_unserved=True, **rules)
        return Causes(problem).of(evaluate(problem, [route]))

    two_trips = VehicleType(capacity=5, reload=0, max_trips=2)
    assert causes([1, 0, 2], two_trips) == {3: "every vehicle that could serve customer 3 is full"}
    assert causes([1, 0, 2], replace(two_trips, max_trips=3)) == {3: "customer 3 is left out"}
    assert causes([1, 2], VehicleType(max_stops=2))[3].endswith("would pass its limit on stops")
    shipment = "the shipment from customer 3 to customer 2 is left out for its penalty of 7"
    rules = {"deliver_to": [0, 0, 0, 2], "penalty": [0, np.inf, 3, 4]}
    assert causes([1], VehicleType(capacity=5), **rules) == {2: shipment, 3: shipment}
