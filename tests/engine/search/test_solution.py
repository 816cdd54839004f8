"""The compiled `Solution` of users' algorithms."""

import copy
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from momgrasp.engine import InputError, Problem, Solution, evaluate
from momgrasp.engine.model.own_code.own_operators import OPERATOR_SETS
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem
from support import ROOT, random_problem
from workbench import RULES, check_front, values_of

OBJECTIVES = ["total_time", "fuel", "distance_imbalance"]


def first(search):
    return next(filter(None, (search.solution() for _ in range(1000))))


def anything(search, threads=1):
    """Every method in random order. Each solution stays feasible and truthful, and its copies stay as they were."""
    rng, kept = search.rng, [first(search), search.solution(search.construct() or first(search))]

    def step():
        parent, weights = kept[rng.integers(len(kept))], rng.random(3) * [1, rng.integers(2), rng.integers(2)]
        before, child, operators = parent.routes(), copy.deepcopy(parent), OPERATOR_SETS[rng.integers(3)]
        child = [
            lambda: child.mutate(operators=operators),
            lambda: search.mutate(child),
            lambda: child.crossover(kept[-1]),
            lambda: child.ruin_and_recreate(weights, 5, rng.choice([0, 1, math.inf])),
            lambda: child.local_search(weights, 20, operators),
            lambda: search.solution(search.front.routes(0)) if len(search.front) else child,
            lambda: child.remove_route(1),
        ][rng.integers(7)]()
        assert parent.routes() == before and evaluate(search.problem, child.routes()).violations == ()
        np.testing.assert_allclose(child.values, values_of(search.problem, child.routes(), OBJECTIVES), atol=1e-6)
        search.offer(child)
        kept.append(child)

    while True:
        with ThreadPoolExecutor(threads) as pool:
            for each in [pool.submit(step) for _ in range(threads)]:
                each.result()
        yield


@pytest.mark.parametrize("rules", RULES)
def test_any_use_keeps_plans_feasible_and_replays(rules):
    problem = random_problem(2, 20, vehicles=6, **rules)
    one, other = (solve(problem, objectives=OBJECTIVES, algorithm=anything, steps=150) for _ in range(2))
    check_front(problem, one)
    assert one.replayable and np.array_equal(one.front.tours, other.front.tours)


def test_threads_and_large_problems_do_no_harm():
    problem = random_problem(1, 200, due=np.full(201, 3000.0))
    check_front(problem, solve(problem, objectives=OBJECTIVES, algorithm=anything, parameters={"threads": 4}, steps=25))


@pytest.mark.parametrize("method", ["ruin_and_recreate", "local_search"])
def test_a_search_follows_its_weights_and_offers_its_way_only_if_asked(method):
    def both_ways(search):
        start = first(search)
        short, prompt = (getattr(start.copy(), method)(each, 3000, offer=False).values for each in ([1, 0], [0, 1]))
        assert short[0] < min(0.9 * start.values[0], prompt[0]) and prompt[1] < min(0.9 * start.values[1], short[1])
        assert len(search.front) == 0
        getattr(start, method)([1, 1], 100)

    assert len(solve("R201", objectives="distance,waiting", algorithm=both_ways).front)


def test_a_plan_over_a_limit_is_no_error_and_stays_off_the_result():
    def singles(search):
        routes = [[row] for row in range(1, 9)]
        assert search.values(routes)[0] == pytest.approx(evaluate(search.problem, routes).objectives["distance"])
        assert search.solution(routes).excess > 0 and search.mutate(routes)
        search.offer(routes)

    for limit in ({"distance": 50}, {"vehicles": 3}, {"makespan": 1}):
        result = solve(random_problem(0, 8), objectives="distance", algorithm=singles, at_most=limit)
        assert (len(result.front), len(result.nearest)) == (0, 8)


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda search, it: Solution(), "comes from search.solution"),
        (lambda search, it: it.ruin_and_recreate([1, 1]), "a finite weight for each"),
        (lambda search, it: it.ruin_and_recreate([1, math.nan, 1]), "a finite weight for each"),
        (lambda search, it: it.local_search([0, 0, 0]), "not all 0"),
        (lambda search, it: it.local_search("fast"), "a finite weight for each"),
        (lambda search, it: it.ruin_and_recreate([1, 1, 1], -1), "moves must be"),
        (lambda search, it: it.ruin_and_recreate([1, 1, 1], 1, math.nan), "heat must be"),
        (lambda search, it: it.mutate("distance"), "objective of this run"),
        (lambda search, it: it.mutate(operators=7), "operator set"),
        (lambda search, it: it.crossover(it.routes()), "expected a Solution"),
        (lambda search, it: search.solution(it.routes()[1:]), "is not served"),
        (lambda search, it: search.cut_front_by("luck"), "crowding"),
        (lambda search, it: solve("C101", algorithm=lambda other: other.offer(it)), "of another run"),
    ],
)
def test_misuse_is_an_input_error(misuse, message):
    with pytest.raises(InputError, match=message):
        solve(random_problem(0, 8), algorithm=lambda search: misuse(search, first(search)))


def test_the_example_moead_beats_the_papers_best():
    problem, options = load_problem("R201"), {"objectives": "distance,waiting", "steps": 150}
    result = solve(problem, algorithm=ROOT / "examples/moead.py", **options)
    check_front(problem, result)
    rival = solve(problem, algorithm="lsmovrptw", **options)
    assert len(result.front) > 5 and result.front.values[0, 0] < rival.front.values[0, 0]


def test_removing_routes_ends_at_the_best_known_fleet():
    fleets = []

    def shrink(search):
        solution = first(search)
        while True:
            fleets.append(len(solution.routes()))
            search.offer(solution.remove_route(20))
            yield

    check_front(problem := load_problem("R201"), solve(problem, algorithm=shrink, steps=12))
    assert fleets[0] > fleets[-1] == 4 and set(np.diff(fleets)) == {0, -1}


def test_heat_counts_in_short_calls_too():
    def short_calls(search, heat):
        solution = first(search)
        while True:
            solution.ruin_and_recreate([1], 20, heat)
            yield

    options = {"objectives": "distance", "algorithm": short_calls, "steps": 20}
    cold, hot = (solve("R101", parameters={"heat": heat}, **options).front.values.item() for heat in (0, 1000))
    assert cold < hot


def test_routes_may_come_from_an_iterator():
    routes = [[1, 2], [], [3]]
    problem = Problem.from_coordinates([(0, 0), (1, 0), (2, 0), (0, 3)])
    front = solve(
        problem, objectives="distance", algorithm=lambda search: search.offer(filter(None, routes)) and None
    ).front
    assert (front.values.tolist(), front.routes(0)) == ([[10]], [[1, 2], [3]])
