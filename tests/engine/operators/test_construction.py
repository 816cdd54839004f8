import numpy as np
import pytest

from momgrasp.engine import Problem, evaluate
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.engine.operators.construction import construct_by_due_time, construct_by_insertion, construct_grasp
from momgrasp.engine.operators.crossover import cross
from momgrasp.engine.solution.giant_tour import new_tours, store_tour
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import context_of, routes_of, state_of, values_of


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
    state = context_of(load_problem(name), ("distance", "distance_imbalance", "load_imbalance", "vehicles"), 0, 0).state
    assert construct_by_due_time(state)
    assert tuple(state.point[:4]) == pytest.approx(golden, abs=6e-4)


@pytest.mark.parametrize("rls", [1, 3])
def test_the_sequential_construction_extends_a_route_with_one_of_the_soonest(rls):
    problem, ranks = random_problem(1, 30), set()
    state = context_of(problem, OBJECTIVES, 0, 0).state
    assert construct_grasp(state, 1.0, rls)
    left = sorted(range(1, 31), key=problem.ready.item)
    for route in routes_of(state):
        assert route[0] == left.pop(0)
        for length in range(1, len(route) + 1):
            start = route[:length]
            leave = problem.ready[0] + values_of(problem, [start])[0] - problem.time[start[-1], 0]
            soon = np.maximum(problem.time[start[-1]], problem.ready - leave)
            fitting = sorted((c for c in left if values_of(problem, [[*start, c]]) is not None), key=soon.item)
            if length == len(route):
                assert not fitting
            else:
                ranks.add(fitting.index(route[length]))
                left.remove(route[length])
    assert ranks == set(range(rls))


@pytest.mark.parametrize("rls", [1, 3])
def test_the_parallel_construction_gives_each_customer_to_one_of_the_nearest_routes(rls):
    problem, ranks = random_problem(2, 30), set()
    state = context_of(problem, OBJECTIVES, 0, 0).state
    assert construct_grasp(state, 0.0, rls)
    number_of = {c: number for number, route in enumerate(routes_of(state)) for c in route}
    routes = [[] for _ in range(problem.vehicles)]
    for customer in sorted(range(1, 31), key=problem.ready.item):
        apart = [problem.time[route[-1] if route else 0, customer] for route in routes]
        fitting = [n for n, route in enumerate(routes) if values_of(problem, [[*route, customer]]) is not None]
        ranks.add(sum(apart[n] < apart[number_of[customer]] for n in fitting))
        routes[number_of[customer]].append(customer)
    assert ranks == set(range(rls))


def test_constructions_give_up_on_a_fleet_that_cannot_do():
    problem = Problem.from_coordinates([(0, 0), (9, 0), (-9, 0)], due=[99, 9, 9], vehicles=1)
    state = context_of(problem, OBJECTIVES, 0, 0).state
    assert not (construct_grasp(state, 0.5, 3) or construct_by_insertion(state) or construct_by_due_time(state))


def test_a_child_is_feasible_and_inherits_from_both_parents():
    problem = load_problem("R101")
    parents = [state_of(problem, seed=seed) for seed in (1, 2)]
    tours, child, inherited = new_tours(parents[0], 2), state_of(problem), np.zeros(2)
    for parent, tour in zip(parents, tours, strict=True):
        store_tour(parent, tour)
    for _ in range(30):
        cross(child, *tours)
        assert evaluate(problem, routes_of(child)).feasible
        own = [[route in routes_of(parent) for route in routes_of(child)] for parent in parents]
        inherited += np.greater(own[0], own[1]).sum(), np.greater(own[1], own[0]).sum()
    assert inherited.all()
