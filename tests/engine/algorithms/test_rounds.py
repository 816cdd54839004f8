"""Searches with reloads, shipments, several windows and the rest, against the plain evaluator and brute force."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from fleets import exact_front, mixed_problem, rounds_problem, rounds_under_way
from momgrasp.engine import OBJECTIVES, InputError, Problem, VehicleType, evaluate
from momgrasp.engine.model.own_code.own_operators import OPERATOR_SETS
from momgrasp.engine.model.parameters import PAPERS_ALGORITHMS
from momgrasp.engine.model.replanning.start import as_of, starting_from
from workbench import assert_reaches, check_front, check_solution, solve

TRADE_OFFS = [
    ("cost", "makespan"),
    ("total_time", "waiting", "time_variance"),
    ("distance", "unserved"),
    ("fuel", "finish", "vehicles"),
    ("cost", "delay", "load_imbalance"),
    ("latency", "dissatisfaction"),
    ("distance",),
]


def checked_values(problem, objectives, algorithm, steps, **parameters):
    result = solve(problem, algorithm, parameters, objectives, steps=steps, front_size=0)
    if len(result.front):
        check_front(problem, result)
    return result.front.values


@pytest.mark.parametrize("seed", range(21))
def test_fronts_are_exact_on_tiny_problems(seed):
    problem = rounds_problem(seed, 4)
    objectives = TRADE_OFFS[seed % len(TRADE_OFFS)]
    if (exact := exact_front(problem, objectives)) is None:
        assert not len(checked_values(problem, objectives, "molns", 20))
        problem = replace(problem, allow_unserved=True)
        exact = exact_front(problem, objectives)
    assert_reaches(exact, partial(checked_values, problem, objectives, "molns"), 400)
    assert_reaches(exact, partial(checked_values, problem, objectives, "nsga2", population=30), 2048)


@pytest.mark.parametrize("seed", range(12))
def test_fronts_are_exact_on_tiny_days_under_way(seed):
    problem, _, _ = rounds_under_way(seed, 4)
    objectives = [("total_time", "changes"), ("cost", "makespan", "changes"), ("unserved", "finish")][seed % 3]
    assert_reaches(exact_front(problem, objectives), partial(checked_values, problem, objectives, "molns"), 400)


def every_field(route):
    """It would show a wrong entry in any of the arrays that the new rules change."""
    widths = np.minimum(route.due, 1000) - route.ready
    figures = route.load + route.service + widths + route.arrival + route.rows + 100 * route.reload + route.leg
    return (figures * np.arange(1, len(figures) + 1)).sum()


@pytest.mark.parametrize("seed", range(8))
def test_values_equal_the_plain_evaluator_s_after_any_move(seed):
    problem = rounds_under_way(seed, 12)[0] if seed % 4 == 3 else rounds_problem(seed, 12, allow_unserved=True)
    objectives = [*OBJECTIVES, every_field]
    seen = set()

    def walk(search):
        while not (solution := search.solution()):
            yield
        while True:
            weights = search.rng.random(len(objectives)) ** 4
            moves = [partial(type(solution).mutate, operators=name) for name in OPERATOR_SETS]
            moves += [
                partial(type(solution).ruin_and_recreate, weights=weights, moves=5, heat=math.inf),
                partial(type(solution).local_search, weights=weights, moves=5),
                solution.copy().crossover,
                partial(type(solution).remove_route, steps=1),
            ]
            for move in moves:
                solution = move(solution)
                check_solution(problem, search, solution, objectives)
                seen.add(str(solution.routes()))
            yield

    check_front(problem, solve(problem, walk, objectives=objectives, steps=15), objectives)
    assert len(seen) > 3


@pytest.mark.parametrize("seed", range(8))
def test_the_past_stays_and_goods_leave_only_from_the_depot(seed):
    problem, before, now = rounds_under_way(seed, 14)
    result = solve(problem, ["molns", "nsga2"][seed % 2], objectives=("distance", "changes", "unserved"), steps=15)
    check_front(problem, result)
    for plan in range(len(result.front)):
        after = evaluate(problem, result.front.routes(plan))
        still_served = {each for each in loaded_by(problem, before, now) if each[0] not in after.unserved}
        assert loaded_by(problem, after.routes, now) == still_served
        assert served_by(after.routes, now) == pytest.approx(served_by(before, now))


def loaded_by(problem, days, now):
    """The deliveries that have left a depot by a time, each with its vehicle and its trip."""
    loaded = set()
    for day in days:
        trip = 0
        departure = day.departure
        for at, visit in enumerate(day.visits):
            if visit.reload:
                trip += 1
                departure = day.rest.end if day.rest and day.rest[2:] == (at, False) else visit.leave
            elif departure < now and problem.from_depot[visit.row]:
                loaded.add((visit.row, day.vehicle, trip))
    return loaded


def served_by(days, now):
    return {(day.vehicle, visit.row): visit.start for day in days for visit in day.stops if visit.start < now}


def test_a_vehicle_under_way_takes_a_new_delivery_after_a_reload():
    van = VehicleType(capacity=10, reload=5)
    problem = Problem.from_coordinates([(0, 0), (10, 0), (20, 0), (15, 0)], demand=[0, 1, 1, 1], fleet=[van])
    for now, leaves in ((5, 45), (30, 45), (100, 105)):
        under_way = as_of(starting_from(problem, [[1, 2]]), now, {})
        assert solve(under_way, "molns", objectives=["distance"]).front.routes(0) == [[1, 2, 0, 3]]
        assert evaluate(under_way, [[1, 2, 0, 3]]).routes[0].visits[2].leave == leaves
        assert "route 1 serves customer 3 without reloading first" in evaluate(under_way, [[1, 2, 3]]).violations


def test_a_reload_that_has_not_begun_starts_no_sooner_than_now():
    van = VehicleType(reload=15)
    problem = Problem.from_coordinates(
        [(0, 0), (10, 0), (5, 0), (6, 0)], release=[0, 0, 60, 0], due=[99, 10, 99, 99], fleet=[van]
    )
    under_way = as_of(starting_from(problem, [[1, 0, 2]]), 39, {})
    assert evaluate(under_way, [[1, 0, 3, 0, 2]]).routes[0].visits[1].start == 39


def test_goods_on_board_take_up_room_though_their_stop_is_left_out():
    places = [(0, 0), (1, 0), (50, 0), (2, 0)]
    rules = {"demand": [0, 1, 8, 5], "pickup": [0, 0, 0, 1], "penalty": [0, math.inf, 1, 20], "capacity": 10}
    problem = as_of(starting_from(Problem.from_coordinates(places, vehicles=1, **rules), [[1, 2]]), 0.5, {})
    assert evaluate(problem, [[1, 3]]).violations == ("route 1 carries 13, and a vehicle holds 10",)
    assert solve(problem, "molns", objectives=["cost"]).front.routes(0) == [[1]]


def test_a_stored_tour_has_a_negative_number_for_each_reload():
    van = VehicleType(capacity=1, reload=0, start=1)
    problem = Problem.from_coordinates([(9, 9), (0, 0), (1, 0), (2, 0)], demand=[0, 0, 1, 1], depots=2, fleet=[van])
    front = solve(problem, "molns", objectives=["latency"]).front
    assert (front.tours.tolist(), front.routes(0)) == ([[2, -2, 3]], [[2, 1, 3]])


def test_a_plan_is_found_where_only_one_way_round_can_be_driven():
    legs = np.where(np.roll(np.eye(5), 1, axis=1), 1.0, math.inf)
    nothing = dict.fromkeys(("demand", "ready", "service"), np.zeros(5))
    problem = Problem(distance=legs, time=legs, due=np.full(5, math.inf), vehicles=1, capacity=1, **nothing)
    assert solve(problem, "molns", objectives=["distance"], steps=400).front.routes(0) == [[1, 2, 3, 4]]


@pytest.mark.parametrize(
    ("routes", "cause"),
    [
        ([[1, 0, 2, 0, 3]], "makes 3 trips, and its limit is 2"),
        ([[1], [2, 0, 3]], "makes 2 trips, and its vehicle cannot reload"),
    ],
)
def test_an_algorithm_s_own_reloads_are_checked(routes, cause):
    fleet = [VehicleType(name="van", reload=0, max_trips=2), VehicleType(name="truck")]
    problem = Problem.from_coordinates([(0, 0), (1, 0), (2, 0), (3, 0)], fleet=fleet)
    with pytest.raises(InputError, match=cause):
        solve(problem, lambda search: search.values(routes), objectives=["distance"])


@pytest.mark.parametrize("algorithm", PAPERS_ALGORITHMS)
def test_the_papers_algorithms_refuse_reloading_and_shipments_by_name(algorithm):
    problem = Problem.from_coordinates([(0, 0), (1, 0), (2, 0)], deliver_to=[0, 2, 0], fleet=[VehicleType(reload=0)])
    with pytest.raises(InputError, match=f"{algorithm} cannot handle problem, which has reloading and shipments"):
        solve(problem, algorithm)


@pytest.mark.parametrize("algorithm", PAPERS_ALGORITHMS)
def test_the_papers_algorithms_keep_the_other_rules(algorithm):
    solved = 0
    for seed in range(12):
        problem = rounds_problem(seed, 10, penalty=None, allow_unserved=False, deliver_to=None)
        fleet = [replace(each, count=10, reload=None, max_trips=1) for each in problem.fleet]
        problem = replace(problem, fleet=fleet)
        solved += bool(len(checked_values(problem, TRADE_OFFS[seed % 2], algorithm, 15)))
    assert solved >= 3


def test_a_rule_that_says_nothing_changes_no_digest():
    problem = mixed_problem(1)
    rows = len(problem.demand)
    silent = {"release": np.zeros(rows), "deliver_to": np.zeros(rows), "collect": np.zeros((rows, 2))}
    windows = [[pair] for pair in zip(problem.ready, problem.due, strict=True)]
    assert (
        replace(problem, **silent, windows=windows, profiles={"unused": (problem.time,) * 2}).digest == problem.digest
    )
