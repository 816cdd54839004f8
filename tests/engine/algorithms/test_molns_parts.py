"""The parts of molns, each against plain arithmetic or brute force."""

import itertools

import moocore
import numpy as np
import pytest

from momgrasp.engine import Problem
from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.algorithms.molns.absences import CONSTRUCTION_WORK
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.algorithms.molns.effort import Bandit, Rota
from momgrasp.engine.algorithms.molns.recombination import merge
from momgrasp.engine.algorithms.molns.score import BURST
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.model.result import to_routes
from momgrasp.engine.pareto.archive import EXPLORED
from momgrasp.engine.pareto.rays import Gauge
from momgrasp.engine.solution.giant_tour import load_tour, tour_of
from momgrasp.engine.solution.objective_ids import DISTANCE
from momgrasp.engine.solution.state import STEP_WORK, new_record
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import RULES, context_of, routes_of, same_plan, values_of


def started(problem, objectives, steps=1):
    context = context_of(problem, objectives)
    list(itertools.islice(SEARCHES["molns"](context, Molns()), steps))
    return context


def members(context):
    return [to_routes(context.tour(member)) for member in range(len(context.points))]


def plain_warp(problem, route):
    clock, warp = problem.ready[0], 0.0
    for here, there in itertools.pairwise([0, *route, 0]):
        clock, limit = clock + problem.time[here, there], problem.due[there] + problem.max_delay * (there > 0)
        warp += max(0.0, clock - limit)
        clock = max(min(clock, limit), problem.ready[there]) + problem.service[there]
    return warp


@pytest.mark.parametrize("rules", RULES)
def test_time_warp_is_what_a_vehicle_must_be_set_back(rules):
    problem, rng = random_problem(1, **rules), np.random.default_rng(0)
    state = context_of(problem, ("distance",)).state
    for _ in range(20):
        routes = [part.tolist() for part in np.split(rng.permutation(12) + 1, [2, 4])]
        load_tour(state, tour_of(state, problem, routes))
        expected = [plain_warp(problem, route) for route in routes]
        assert max(expected) > 0 and state["routes"]["warp"][:3] == pytest.approx(expected, abs=1e-6)


def test_a_relaxed_burst_crosses_infeasible_plans_and_keeps_none():
    problem, objectives = load_problem("RC105"), ("distance", "vehicles")
    context = started(problem, objectives, 20)
    annealer, astray = Annealer(context, Molns()), 0
    for _ in annealer.burst(annealer.directions.along_weights(), 60 * STEP_WORK, 2.0, relaxed=True):
        astray += values_of(problem, routes_of(context.state)) is None
    assert 5 <= astray <= 55
    for routes, point in zip(members(context), context.points, strict=True):
        assert values_of(problem, routes, objectives) == pytest.approx(point)
    assert values_of(problem, to_routes(annealer.best)) is not None


def cross_exchanges(routes):
    """Those of up to two customers each way, or of tails, that make a customer follow one of another route."""
    for (x, one), (y, other) in itertools.permutations(enumerate(routes), 2):
        rest = [route for number, route in enumerate(routes) if number not in (x, y)]
        for i, j in itertools.product(range(1, len(one) + 1), range(len(other))):
            cuts = [(i, len(one), j, len(other))]
            for moved, returned in itertools.product((1, 2), (0, 1, 2)):
                cuts += [(i, i + returned, j, j + moved), (i - moved, i, j - returned, j)]
            for a, b, c, d in cuts:
                if min(a, c) >= 0 and b <= len(one) and d <= len(other):
                    yield list(filter(None, [*rest, one[:a] + other[c:d] + one[b:], other[:c] + one[a:b] + other[d:]]))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("objectives", [("distance", "waiting", "delay"), ("time_variance", "vehicles", "makespan")])
def test_local_search_ends_when_the_front_covers_every_neighbour(seed, objectives):
    problem = random_problem(seed, 8, vehicles=8, **RULES[seed])
    context = context_of(problem, objectives)
    load_tour(context.state, tour_of(context.state, problem, [[row] for row in range(1, 9)]))
    context.offer()
    annealer = Annealer(context, Molns())
    while not context.archive.seen[context.archive.slots[: len(context.points)], EXPLORED].all():
        annealer.explore_members()
    neighbours = [values_of(problem, each, objectives) for plan in members(context) for each in cross_exchanges(plan)]
    feasible = np.array([values for values in neighbours if values is not None])
    assert len(feasible) > 10 and (context.points[:, None] <= feasible + 1e-6).all(axis=2).any(axis=0).all()


def test_a_merge_takes_the_better_half_of_each_plan():
    east = [(10, 0), (11, 1), (11, 5), (10, 6)]
    problem = Problem.from_coordinates([(0, 0), *east, *((-x, y) for x, y in east)], vehicles=4)
    context, burst = context_of(problem, ("distance",)), new_record(BURST)
    own, mate = [[1, 2], [3, 4], [5, 7], [6, 8]], [[1, 3], [2, 4], [5, 6], [7, 8]]
    tour, mates = (tour_of(context.state, problem, plan) for plan in (own, mate))
    burst["weights"][DISTANCE], burst["fleet"] = 1, 4
    merge(context.state, burst, context.archive, mates[None], tour)
    assert same_plan(to_routes(tour), [[1, 2], [3, 4], [5, 6], [7, 8]])
    assert same_plan(members(context)[0], to_routes(tour))


def test_the_gauge_follows_the_hypervolume():
    context = started(load_problem("R101"), ("distance", "waiting"), 100)
    gauge, archive = Gauge(2, np.random.default_rng(0)), context.archive
    gains, volumes = [], []
    for middle in (0.8, 0.6, 0.6, 0.2):
        archive.size[0], archive.points[:3], archive.seen[:] = 3, [(0, 1), (1, 0), (middle, middle)], False
        gains.append(gauge.gain(archive))
        volumes.append(moocore.hypervolume(context.points, ref=[1.1, 1.1]))
    quarter_circle = np.pi / 4  # the volume for a reach of 1 along every ray
    assert np.array(gains[1:]) * quarter_circle == pytest.approx(np.diff(volumes), rel=0.2)


@pytest.mark.parametrize(("adaptive", "least", "most"), [(False, 0.24, 0.26), (True, 0.5, 0.8)])
def test_work_follows_the_shares_and_the_gains(adaptive, least, most):
    rota, turns = Rota({"paying": 1, "idle": 3, "off": 0}, adaptive), []
    for work in range(1, 1000):
        turns.append(name := rota.next())
        rota.charge(name, 1, work, name == "paying", None)
    assert "off" not in turns and least < turns.count("paying") / len(turns) < most


def test_a_bandit_favours_what_pays_and_notices_a_change():
    bandit = Bandit("abc", np.random.default_rng(0))
    for paying in "ac":
        draws = []
        for _ in range(400):
            draws.append(bandit.draw())
            bandit.reward(float(draws[-1] == paying))
        assert draws[-100:].count(paying) > 75


def test_a_construction_pauses_and_goes_on():
    rng, size = np.random.default_rng(0), 2500
    problem = Problem.from_coordinates(rng.uniform(0, 1000, (size + 1, 2)), vehicles=2)
    context, work = context_of(problem, ("distance",)), [0]
    for _ in SEARCHES["molns"](context, Molns()):
        work.append(context.state["work"])
        assert not context.unserved  # a stop that has not been tried is not one that finds no place
        if len(context.points):
            break
    assert len(work) > 2 and np.diff(work).max() < 2.5 * CONSTRUCTION_WORK
    assert sorted(itertools.chain(*members(context)[0])) == list(range(1, size + 1))
