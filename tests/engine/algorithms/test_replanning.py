"""Searches that start from an earlier plan, at any time of its day, against the rules themselves and brute force."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from fleets import day_under_way, exact_front
from momgrasp.engine import InputError, Problem, VehicleType, evaluate
from momgrasp.engine.model.replanning.start import as_of, starting_from
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import assert_reaches, check_front


def check_rules(problem, before, now, routes):
    after = {day.vehicle: day for day in evaluate(problem, routes).routes}
    loaded = {visit.row: day.vehicle for day in before if day.departure <= now for visit in day.visits}
    for day in before:
        if day.departure <= now:
            assert after[day.vehicle].departure == day.departure
            leaves = [day.departure, *(visit.leave for visit in day.visits)]
            for at, visit in enumerate(day.visits):
                if leaves[at] <= now and not (day.rest and day.rest.visit == at - 1 and day.rest.end > now):
                    same = after[day.vehicle].visits[at]
                    assert (same.row, same.arrival) == (visit.row, pytest.approx(visit.arrival))
                    assert visit.start > now or same.start == pytest.approx(visit.start)
            if day.rest and day.rest.start <= now:
                assert after[day.vehicle].rest == pytest.approx(day.rest)
    for day in after.values():
        left = day.vehicle in loaded.values()
        assert left or day.departure >= now
        for visit in day.visits:
            assert visit.start >= now or loaded[visit.row] == day.vehicle
            if problem.pickup is None or not problem.pickup[visit.row]:
                assert loaded.get(visit.row) == (day.vehicle if left else None)


def values_after(problem, objectives, algorithm, steps):
    result = solve(problem, objectives=objectives, algorithm=algorithm, steps=steps, front_size=0)
    check_front(problem, result)
    return result.front.values


@pytest.mark.parametrize("seed", range(12))
def test_fronts_are_exact_on_tiny_days(seed):
    problem, _, _ = day_under_way(seed, 5)
    objectives = [("total_time", "changes"), ("cost", "makespan", "changes"), ("unserved", "finish")][seed // 3 % 3]
    assert_reaches(exact_front(problem, objectives), partial(values_after, problem, objectives, "molns"), 400)


@pytest.mark.parametrize("seed", range(12))
def test_the_past_stays_and_deliveries_keep_their_vehicle(seed):
    problem, before, now = day_under_way(seed, 16)
    objectives, algorithm = ("distance", "makespan", "changes", "unserved"), ["molns", "nsga2"][seed // 6 == 1]
    check_front(problem, result := solve(problem, objectives=objectives, algorithm=algorithm, steps=15))
    for plan in range(len(result.front)):
        check_rules(problem, before, now, result.front.routes(plan))


def test_any_move_of_a_solution_keeps_the_past():
    for seed in range(1, 5):
        problem, before, now = day_under_way(seed, 12)

        def walk(search, check=partial(check_rules, problem, before, now)):  # noqa: B008
            while not (solution := search.solution()):
                yield
            while True:
                mate = solution.copy().ruin_and_recreate([1, 1], 5, math.inf)
                for operators in ("momgrasp", "lsmovrptw", "mmoeasa"):
                    mate.mutate(operators=operators)
                for each in (mate, solution := solution.crossover(mate).remove_route(1).local_search([1, 0], 9)):
                    assert (scored := evaluate(search.problem, each.routes())).feasible
                    assert each.values[1] == scored.objectives["changes"]
                    check(each.routes())
                yield

        solve(problem, objectives="distance,changes", algorithm=walk, steps=12)


def test_changes_counts_stops_on_other_vehicles_even_where_all_are_equal():
    problem = starting_from(random_problem(0, 6, vehicles=3), [[1, 2], [], [3, 4], [5]])
    plans = ([[2, 1, 6], [], [3, 4]], [[1, 2, 5], [], [3, 4]], [[3, 4], [], [1, 2]], [[1], [2], [3, 4]])
    assert [evaluate(problem, plan).objectives["changes"] for plan in plans] == [0, 1, 4, 1]


def test_the_first_step_is_as_good_as_the_earlier_plan():
    problem = load_problem("RC105")
    earlier = solve(problem, objectives="distance", steps=150).front
    front = solve(starting_from(problem, earlier.routes(0)), objectives="changes,distance", steps=1).front
    assert front.values[0, 0] == 0 and front.values[0, 1] <= earlier.values[0, 0] + 1e-6


def test_a_past_that_breaks_a_rule_is_named_unless_it_is_only_late():
    problem = random_problem(0, 3, ready=np.zeros(4), due=[400, 400, 1, 400], demand=[0, 5, 5, 5])
    assert evaluate(as_of(starting_from(problem, [[1, 2]]), 300, {}), [[1, 2], [3]]).feasible
    with pytest.raises(InputError, match="begun by 300, vehicle 1 carries 10"):
        as_of(starting_from(replace(problem, capacity=8), [[1, 2]]), 300, {})


def fails_on_the_truck(route):
    return route.leg[99] if route.vehicle_type == 1 else 1.0


def test_a_fault_in_a_search_is_traced_on_the_type_of_vehicle_that_met_it():
    fleet = [VehicleType(name="van", count=2, capacity=1), VehicleType(name="truck", capacity=5)]
    problem = Problem.from_coordinates([(0, 0), (1, 0), (2, 0), (3, 0)], demand=[0, 1, 1, 5], fleet=fleet)
    replanned = starting_from(problem, [[1], [2], [3]])  # which makes the second van a type of its own
    with pytest.raises(InputError, match="fails_on_the_truck raised IndexError"):
        run_search(replanned, [fails_on_the_truck, "distance"], "molns", {}, seed=0, budget=Budget(steps=5))


def test_a_stop_that_was_served_is_not_charged_its_penalty():
    problem = Problem.from_coordinates([(0, 0), (10, 0), (20, 0)], penalty=[0, 500, math.inf], vehicles=1)
    under_way = as_of(starting_from(problem, [[1, 2]]), 15, {})
    assert values_after(under_way, ("cost",), "molns", 5).tolist() == [[40]]


@pytest.mark.parametrize("algorithm", ["molns", "nsga2"])
def test_a_past_stands_whose_only_way_home_is_a_detour(algorithm):
    legs = np.array([[0, 10, 10, 10], [45, 0, 10, 40], [35, 10, 0, 10], [10, 40, 10, 0]])
    nothing = dict.fromkeys(("demand", "ready", "service"), np.zeros(4))
    fleet = [VehicleType(name="van", max_distance=42)]
    problem = Problem(
        distance=legs, time=legs, due=np.full(4, 999), vehicles=None, capacity=None, fleet=fleet, **nothing
    )
    under_way = as_of(starting_from(problem, [[1, 2, 3]]), 5, {})
    assert values_after(under_way, ("distance", "changes"), algorithm, 20).tolist() == [[40, 0]]
    with pytest.raises(InputError, match="begun by 5, van is 10 long"):
        as_of(starting_from(replace(problem, fleet=[replace(fleet[0], max_distance=9)]), [[1, 2, 3]]), 5, {})


def test_the_largest_plan_can_be_replanned_though_none_of_its_routes_fits_any_more():
    places = np.random.default_rng(0).uniform(0, 100, (5001, 2))
    problem = Problem.from_coordinates(places, demand=[0, *[1] * 5000], capacity=49, vehicles=110)
    problem = starting_from(problem, np.arange(1, 5001).reshape(100, 50).tolist())
    assert solve(problem, objectives="changes", steps=3).front.values.tolist() == [[100]]


def test_a_vehicle_under_way_is_not_the_route_that_is_removed():
    problem = Problem.from_coordinates([(row, 0) for row in range(9)], ready=[0] * 4 + [50] * 5, pickup=[0] + [1] * 8)
    earlier = [[1, 2, 3], [4, 5, 6, 7, 8]]
    problem = as_of(starting_from(replace(problem, depart="latest"), earlier), 0.5, {})

    def shrink(search):
        search.offer(search.solution(earlier).remove_route())

    assert list(map(len, solve(problem, objectives="distance", algorithm=shrink).front.routes(0))) == [8]
