import numpy as np
import pytest

from momgrasp.engine import Problem, evaluate
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.engine.operators.construction import (
    construct_by_insertion,
    construct_by_time,
    construct_grasp,
)
from momgrasp.engine.operators.crossover import cross
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import context_of, holding, routes_of, values_of, working_tour


@pytest.mark.parametrize(
    ("name", "golden"),
    [
        ("C101", (1814.094, 158.900, 170, 12)),
        ("C201", (1024.353, 316.002, 620, 4)),
        ("R101", (2378.924, 113.491, 171, 23)),
        ("R201", (2719.207, 595.803, 474, 6)),
        ("RC101", (2537.703, 83.374, 141, 19)),
        ("RC201", (3493.563, 451.868, 332, 6)),
    ],
)
def test_mmoeasa_starts_from_its_authors_solution(name, golden):
    context = context_of(load_problem(name), ("distance", "distance_imbalance", "load_imbalance", "vehicles"), 0, 0)
    assert construct_by_time(context.state, False)
    assert tuple(context.values()) == pytest.approx(golden, abs=6e-4)


def fits(problem, route):
    return values_of(problem, [route]) is not None


def test_mmoeasa_can_take_the_customers_by_ready_time():
    problem, expected = load_problem("RC201"), []
    context = context_of(problem, OBJECTIVES)
    assert construct_by_time(context.state, True)
    for customer in sorted(range(1, 101), key=problem.ready.item):
        if route := next((route for route in expected if fits(problem, [*route, customer])), None):
            route.append(customer)
        else:
            expected.append([customer])
    assert routes_of(context) == expected


def test_appending_ends_a_route_only_when_nobody_fits():
    problem, firsts = load_problem("R201", vehicles=100), set()
    context = context_of(problem, OBJECTIVES)
    for _ in range(5):
        assert construct_by_insertion(context.state, True)
        routes = routes_of(context)
        for number, route in enumerate(routes):
            assert not any(fits(problem, [*route, c]) for later in routes[number + 1 :] for c in later)
        firsts.add(routes[0][0])
    assert len(firsts) > 3


@pytest.mark.parametrize("name", ["R101", "RC101", "C101"])
def test_appending_is_repaired_where_it_exceeds_the_fleet(name):
    unlimited, problem = load_problem(name, vehicles=100), load_problem(name)
    contexts = [context_of(each, OBJECTIVES) for each in (unlimited, problem)]
    assert all(any(construct_by_insertion(context.state, True) for _ in range(50)) for context in contexts)
    assert len(routes_of(contexts[0])) > problem.vehicles and evaluate(problem, routes_of(contexts[1])).feasible


@pytest.mark.parametrize(("rls", "each_earliest"), [(1, True), (3, True), (1, False), (3, False)])
def test_the_sequential_construction_extends_a_route_with_one_of_the_soonest(rls, each_earliest):
    problem, ranks = random_problem(1, 30), set()
    context = context_of(problem, OBJECTIVES, 0, 0)
    assert construct_grasp(context.state, 1.0, rls, each_earliest)
    left = sorted(range(1, 31), key=problem.ready.item)
    for number, route in enumerate(routes_of(context)):
        given = each_earliest or number == 0
        assert not given or route[0] == left.pop(0)
        for length in range(given, len(route) + 1):
            start, last = route[:length], route[length - 1] if length else 0
            leave = problem.ready[0] + (values_of(problem, [start])[0] - problem.time[last, 0] if start else 0)
            soon = np.maximum(problem.time[last], problem.ready - leave)
            fitting = sorted((c for c in left if fits(problem, [*start, c])), key=soon.item)
            if length == len(route):
                assert not fitting
            else:
                ranks.add(fitting.index(route[length]))
                left.remove(route[length])
    assert ranks == set(range(rls))


@pytest.mark.parametrize("rls", [1, 3])
def test_the_parallel_construction_gives_each_customer_to_one_of_the_nearest_routes(rls):
    problem, ranks = random_problem(2, 30), set()
    context = context_of(problem, OBJECTIVES, 0, 0)
    assert construct_grasp(context.state, 0.0, rls, True)
    number_of = {c: number for number, route in enumerate(routes_of(context)) for c in route}
    routes = [[] for _ in range(problem.vehicles)]
    for customer in sorted(range(1, 31), key=problem.ready.item):
        apart = [problem.time[route[-1] if route else 0, customer] for route in routes]
        fitting = [n for n, route in enumerate(routes) if fits(problem, [*route, customer])]
        ranks.add(sum(apart[n] < apart[number_of[customer]] for n in fitting))
        routes[number_of[customer]].append(customer)
    assert ranks == set(range(rls))


def test_constructions_give_up_on_a_fleet_that_cannot_do():
    problem = Problem.from_coordinates([(0, 0), (9, 0), (-9, 0)], due=[99, 9, 9], vehicles=1)
    context = context_of(problem, OBJECTIVES, 0, 0)
    assert not (
        construct_grasp(context.state, 0.5, 3, True)
        or construct_by_insertion(context.state, False)
        or construct_by_time(context.state, False)
    )
    assert not construct_by_insertion(context.state, True)


def test_a_child_is_feasible_and_inherits_from_both_parents():
    problem = load_problem("R101")
    parents = [holding(problem, seed=seed) for seed in (1, 2)]
    tours = [working_tour(parent) for parent in parents]
    child = holding(problem)
    inherited = np.zeros(2)
    for _ in range(30):
        cross(child.state, *tours, False)
        assert evaluate(problem, routes_of(child)).feasible
        own = [[route in routes_of(parent) for route in routes_of(child)] for parent in parents]
        inherited += np.greater(own[0], own[1]).sum(), np.greater(own[1], own[0]).sum()
    assert inherited.all()


def test_appended_leftovers_follow_whole_routes_of_the_parents():
    problem = load_problem("R201")
    parents = [holding(problem, seed=seed) for seed in (1, 2)]
    tours = [working_tour(parent) for parent in parents]
    child = holding(problem)
    new = 0
    # A short route that is not inherited may come together again by chance.
    inherited = [route for parent in parents for route in routes_of(parent) if len(route) > 4]
    for append in (False, True):
        intact = []
        for _ in range(30):
            cross(child.state, *tours, append)
            routes = routes_of(child)
            assert evaluate(problem, routes).feasible
            new += sorted(routes) not in [sorted(routes_of(parent)) for parent in parents]
            intact += [route[: len(old)] == old for route in routes for old in inherited if set(old) <= set(route)]
        assert all(intact) == append
    assert new > 30
