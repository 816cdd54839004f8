from functools import cache, partial
from itertools import islice

import numpy as np
import pytest

from momgrasp.engine import OBJECTIVES, Problem
from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from momgrasp.scenarios import load_problem
from support import public_data, random_problem
from workbench import RULES, assert_reaches, check_front, context_of, feasible_plans, non_dominated, values_of


def molns(problem, objectives, steps, front_size=0, **parameters):
    budget = Budget(steps=steps)
    result = run_search(problem, objectives, "molns", parameters, seed=1, budget=budget, front_size=front_size)
    check_front(problem, result)
    return result.front.values


@cache
def tiny(seed):
    """A problem, and the values of every feasible plan in all the objectives."""
    problem = random_problem(seed, 6, vehicles=3 + seed, **RULES[seed])
    return problem, np.array([values_of(problem, plan, OBJECTIVES) for plan in feasible_plans(problem)])


def check_exact(seed, objectives):
    problem, points = tiny(seed)
    exact = non_dominated(points[:, list(map(OBJECTIVES.index, objectives))])
    assert_reaches(exact, partial(molns, problem, objectives), 9600)


@pytest.mark.parametrize("seed", range(4))
def test_tiny_instances_get_the_exact_front(seed):
    for objectives in (*OBJECTIVE_SETS.values(), ("makespan",), ("fuel", "latency")):
        check_exact(seed, objectives)


@pytest.mark.long
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_front_in_all_objectives_at_once_is_exact(seed):
    check_exact(seed, OBJECTIVES)


@pytest.mark.parametrize(("name", "optimum"), [("C101", 827.3), ("R101", 1637.7), ("RC201", 1261.8)])
def test_distance_comes_near_the_proven_optimum(name, optimum):
    assert optimum - 1e-6 <= molns(load_problem(name, rounding="trunc1"), ("distance",), 800)[0, 0] < 1.01 * optimum


@pytest.mark.parametrize(("name", "fewest"), [("R101", 19), ("R201", 4), ("RC203", 3)])
def test_the_fleet_shrinks_to_the_best_known(name, fewest):
    """Most seeds need a few hundred steps. An unlucky one gets more."""
    fleets = (molns(load_problem(name), ("vehicles", "distance"), steps)[:, 0].min() for steps in (200, 800, 12_800))
    assert fewest in fleets


def test_a_fleet_that_no_construction_fits():
    assert len(molns(load_problem("R101", vehicles=19), OBJECTIVE_SETS["D"], 400)) > 5


def test_a_route_of_which_no_part_is_feasible():
    time = np.array([[0, 1, 99, 1], [99, 0, 1, 99], [1, 99, 0, 99], [1, 99, 99, 0]])
    nothing = dict.fromkeys(("demand", "ready", "service"), np.zeros(4))
    problem = Problem(distance=time, time=time, due=np.full(4, 50), vehicles=3, capacity=1, **nothing)
    assert molns(problem, ("distance", "vehicles"), 20).tolist() == [[5, 2]]


def test_the_ortec_day_fits_its_twelve_vehicles():
    problem = load_problem(public_data("vrplib/ORTEC-VRPTW-ASYM-00c5356f-d1-n258-k12.txt"))
    assert len(molns(problem, OBJECTIVE_SETS["D"], 1000, front_size=20)) >= 10


def test_the_archive_is_bounded():
    assert 25 <= len(molns(load_problem("R204"), OBJECTIVE_SETS["A"], 300, archive=50)) <= 50


def test_a_large_instance_improves():
    problem = load_problem("R1_2_1")
    assert molns(problem, ("distance",), 500)[0, 0] < 0.9 * molns(problem, ("distance",), 1)[0, 0]


@pytest.mark.parametrize(("name", "least", "most"), [("R101", 100, 100), ("R1_2_1", 150, 165)])
def test_a_burst_moves_about_150_customers(name, least, most):
    context = context_of(load_problem(name), ("distance",), 1, 0)
    free = []
    for _ in islice(SEARCHES["molns"](context, Molns()), 1, 100):
        free.append(
            context.plan["routes"]["size"][: context.plan["span"]]
            @ (context.search["preserved"] == 0)[: context.plan["span"]]
        )
    assert least <= np.median(free) <= most


@pytest.mark.parametrize("shrink", [0, 1])
def test_a_search_whose_activities_are_all_turned_off_still_anneals(shrink):
    problem = Problem.from_coordinates([(0, 0), (1, 0), (2, 0)])
    assert molns(problem, ("distance",), 30, explore=0, deepen=0, recombine=0, shrink=shrink).tolist() == [[4]]
