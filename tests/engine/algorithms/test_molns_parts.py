"""The parts of molns, each by what it does. Stubbing out any one of them fails a test here."""

import itertools
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from momgrasp.engine import Problem, VehicleType, evaluate
from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.algorithms.molns import activities
from momgrasp.engine.algorithms.molns.absences import CONSTRUCTION_WORK
from momgrasp.engine.algorithms.molns.bursts import GUIDES, Annealer
from momgrasp.engine.algorithms.molns.construction import FleetMinimiser
from momgrasp.engine.algorithms.molns.directions import Direction
from momgrasp.engine.algorithms.molns.penalties import EXCESS, FIRST_FACTOR
from momgrasp.engine.algorithms.molns.score import NO_TIMES, ONLY_SUMS, PROBES, SHORT, set_costs
from momgrasp.engine.algorithms.molns.sharing import take_better_parts
from momgrasp.engine.jit import entry_point
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.solution import giant_tour
from momgrasp.engine.solution.giant_tour import load_tour, tour_of
from momgrasp.engine.solution.records import OF_DISTANCE, OF_DURATION, STEP_WORK
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import RULES, annealer_on, context_of, holding, members, routes_of, same_plan, values_of


def run_burst(annealer, steps, heat, **options):
    list(annealer.burst(annealer.directions.along_weights(), steps * STEP_WORK, heat, **options))
    return giant_tour.routes_of(annealer.context.problem, annealer.best)


@pytest.fixture
def bursts(monkeypatch):
    """Gives the bursts of a run, each as the name of its activity and what it was asked for."""

    def bursts(objectives, steps=600):
        seen, burst, turns = [], Annealer.burst, []

        def watched(annealer, direction, length, heat, **options):
            seen.append((turns[-1], {"direction": direction, "length": length, "heat": heat, **options}))
            return burst(annealer, direction, length, heat, **options)

        def noting(name, activity):
            def turn(*arguments):
                if len(arguments) < 4:  # otherwise it is explore, on behalf of shrink
                    turns.append(name)
                return activity(*arguments)

            return turn

        with monkeypatch.context() as patch:
            patch.setattr(Annealer, "burst", watched)
            for name in ("explore", "deepen", "recombine", "shrink"):
                patch.setattr(activities, name, noting(name, getattr(activities, name)))
            steps_of = Counter(
                turns[-1]
                for _ in itertools.islice(
                    SEARCHES["molns"](context_of(load_problem("RC105"), objectives), Molns()), steps
                )
                if turns
            )
        return steps_of, {name: [each for own, each in seen if own == name] for name in turns}

    return bursts


def test_the_activities_share_the_work_and_each_makes_its_own_kind_of_burst(bursts):
    steps, by_name = bursts(OBJECTIVE_SETS["D"])
    assert (
        min(steps[name] for name in ("explore", "deepen", "recombine")) > 60
        and 10 <= steps["shrink"] < steps["deepen"] / 2
    )
    explore, deepen = by_name["explore"], by_name["deepen"]
    assert min(each["length"] for each in explore) > max(each["length"] for each in deepen)
    assert min(each["heat"] for each in explore) >= max(each["heat"] for each in deepen)
    assert explore[-1]["length"] > 2 * explore[0]["length"]
    assert {each["relaxed"] for each in explore} == {False, True}
    assert max(each["direction"].shortness for each in explore) > 0
    assert {each["direction"].tchebycheff_weight > 0 for each in deepen} == {False, True}
    assert all(each["recombines"] for each in by_name["recombine"])


def test_vehicles_get_more_of_the_work_and_distance_no_second_weight_where_they_are_objectives(bursts):
    _, by_name = bursts(("vehicles", "distance"))
    usual, counted = (activities._shares(context_of(TWO_SIDES, (name,)), Molns()) for name in ("distance", "vehicles"))
    assert counted["shrink"] > 2 * usual["shrink"]
    assert not any(each["direction"].shortness for each in by_name["explore"])


def test_rays_reach_the_concave_part_of_a_front_which_no_weights_prefer():
    annealer = annealer_on(load_problem("R101"), ("distance", "waiting"))
    archive = annealer.context.archive
    archive.size[0], archive.points[:3] = 3, [(1000, 2000), (2000, 1000), (1600, 1600)]
    archive.tours[:3, 0] = range(3)
    directions = annealer.directions
    assert {directions.along_weights().start[0] for _ in range(200)} == {0, 1}
    assert {directions.along_a_ray().start[0] for _ in range(200)} == {0, 1, 2}


def test_long_bursts_weigh_evenness_less():
    directions = annealer_on(load_problem("R101"), OBJECTIVE_SETS["B"]).directions
    shares = np.mean([directions.toward_efficiency().weights * directions.ranges() for _ in range(500)], axis=0)
    assert shares[1] < 0.3 < 0.7 < shares[0]


def test_fleet_minimisation_alone_takes_routes_away():
    annealer = annealer_on(load_problem("R201"), ("vehicles", "distance"))
    first, minimiser = len(members(annealer.context)[0]), FleetMinimiser(annealer)
    for _ in range(200):
        list(activities.shrink(annealer, minimiser, 0))
    assert first > min(map(len, members(annealer.context))) == 4


EAST = [(10, 0), (11, 1), (11, 5), (10, 6)]
TWO_SIDES = Problem.from_coordinates([(0, 0), *EAST, *((-x, y) for x, y in EAST)], demand=[0, *[1] * 8], capacity=2)
GOOD_IN_THE_EAST, GOOD_IN_THE_WEST = [[1, 2], [3, 4], [5, 7], [6, 8]], [[1, 3], [2, 4], [5, 6], [7, 8]]
GOOD_ON_BOTH = [[1, 2], [3, 4], [5, 6], [7, 8]]


def test_a_recombination_takes_routes_from_a_mate(monkeypatch):
    problem = load_problem("R101")
    own, mate = (routes_of(holding(problem, seed=seed)) for seed in (1, 2))
    annealer = annealer_on(problem, ("distance",), own)
    monkeypatch.setattr(annealer, "_draw_mates", lambda: np.tile(tour_of(problem, mate), (6, 1)))
    children = [run_burst(annealer, 0, 0, recombines=True) for _ in range(10)]
    assert sum(route in mate and route not in own for child in children for route in child) >= 5


def test_the_children_of_a_recombination_fill_the_front():
    annealer = annealer_on(TWO_SIDES, ("distance", "distance_imbalance"), GOOD_IN_THE_EAST)
    annealer._draw_mates = lambda: np.tile(tour_of(TWO_SIDES, GOOD_IN_THE_WEST), (60, 1))
    run_burst(annealer, 0, 0, recombines=True)
    assert any(same_plan(plan, GOOD_ON_BOTH) for plan in members(annealer.context))


def test_a_search_takes_the_better_half_of_its_partners_plan():
    context = annealer_on(TWO_SIDES, ("distance",), GOOD_IN_THE_EAST).context
    take_better_parts(context, context.new_state(), tour_of(TWO_SIDES, GOOD_IN_THE_WEST)[np.newaxis])
    assert same_plan(members(context)[0], GOOD_ON_BOTH)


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
    context = context_of(problem, ("distance",))
    for _ in range(20):
        routes = [part.tolist() for part in np.split(rng.permutation(12) + 1, [2, 4])]
        load_tour(context.state, tour_of(problem, routes))
        expected = [plain_warp(problem, route) for route in routes]
        assert max(expected) > 0 and context.plan["routes"]["warp"][:3] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("depart", ["opening", "a fleet's"])
def test_a_relaxed_burst_crosses_infeasible_plans_and_keeps_none(depart):
    problem, objectives = load_problem("RC105"), ("distance", "vehicles")
    if depart != "opening":
        problem = replace(problem, fleet=[VehicleType(count=12, capacity=200), VehicleType(count=12, capacity=150)])
    annealer, infeasible = annealer_on(problem, objectives), 0
    context = annealer.context
    for _ in annealer.burst(annealer.directions.along_weights(), 60 * STEP_WORK, 2.0, relaxed=True):
        infeasible += values_of(problem, routes_of(context)) is None
    assert 5 <= infeasible <= 55
    for routes, point in zip(members(context), context.points, strict=True):
        assert values_of(problem, routes, objectives) == pytest.approx(point)
    assert values_of(problem, giant_tour.routes_of(problem, annealer.best)) is not None


def test_the_penalty_on_a_limit_rises_while_it_is_broken_and_falls_while_it_is_kept():
    factors = []
    for limit in (1.0, 1e6):
        annealer = annealer_on(load_problem("R101"), ("distance",), limits={"waiting": limit})
        run_burst(annealer, 5, 0.1)
        factors.append(annealer._burst["penalties"]["factors"][EXCESS])
    assert factors[0] > 10 * FIRST_FACTOR and factors[1] < FIRST_FACTOR / 10


def cross_exchanges(routes):
    """Those of up to two customers each way, or of tails, that make a customer follow one of another route."""
    for (x, one), (y, other) in itertools.permutations(enumerate(routes), 2):
        for i, j in itertools.product(range(1, len(one) + 1), range(len(other))):
            cuts = [(i, len(one), j, len(other))]
            for moved, returned in itertools.product((1, 2), (0, 1, 2)):
                cuts += [(i, i + returned, j, j + moved), (i - moved, i, j - returned, j)]
            for a, b, c, d in cuts:
                if min(a, c) >= 0 and b <= len(one) and d <= len(other):
                    changed = {x: one[:a] + other[c:d] + one[b:], y: other[:c] + one[a:b] + other[d:]}
                    yield [changed.get(number, route) for number, route in enumerate(routes)]


@pytest.mark.parametrize("seed", range(6))
def test_cross_exchanges_alone_end_where_none_of_them_improves(seed):
    problem = random_problem(seed, 8, vehicles=8, **RULES[seed % 4])
    if seed > 3:
        problem = replace(problem, fleet=[VehicleType(count=8, capacity=30, break_duration=10, break_window=(90, 150))])
    singles = [[row] for row in range(1, 9)]
    annealer = annealer_on(problem, ("distance",), singles)
    annealer._burst["exchanges"], annealer._burst["probe_count"] = 1.0, PROBES  # a short call keeps its sample
    context = annealer.context
    annealer.best[:] = context.tour(0)
    for _ in range(20):
        list(annealer.burst_of_moves(annealer.best.copy(), np.ones(1), 100, 0.0, True, context.make_room))
    found = members(context)[0]
    neighbours = [
        values for each in cross_exchanges(found) if (values := values_of(problem, each, ["distance"])) is not None
    ]
    assert len(found) < 8 and np.min(neighbours) >= context.points[0, 0] - 1e-6


def effort(counter, **parameters):
    """How much a counter rises for each ruin and recreate."""
    annealer = annealer_on(load_problem("R2_2_1"), ("distance",), exchanges=0, **parameters)
    run_burst(annealer, 30, 0.1)
    return annealer.context.search[counter] / annealer.context.search["moves"]


def test_looking_nearby_saves_positions():
    assert effort("screened", adaptive=False) < 0.75 * effort("screened", adaptive=False, granular=False)


def test_the_wheels_draw_every_choice_and_favour_some():
    annealer = annealer_on(load_problem("R101"), OBJECTIVE_SETS["D"])
    run_burst(annealer, 100, 0.3)
    for name in ("ruins", "orders", "guides"):
        wheel = annealer._burst[name]
        assert wheel["cost"][: wheel["count"]].min() > 0
    shares = annealer._burst["guides"]["share"][: len(GUIDES)]
    assert shares.max() > 2 * shares.min()


@entry_point
def follow_guide(state, burst, guide):
    set_costs(state, burst, guide)


def test_guides_drop_balance_add_distance_and_drop_times():
    annealer = annealer_on(load_problem("R101"), OBJECTIVE_SETS["D"])
    run_burst(annealer, 0, 0)
    costs, seen = annealer.context.search["costs"], {}
    for guide in GUIDES:
        follow_guide(annealer.context.state, annealer._burst, guide)
        seen[guide] = costs["term_count"] > 0, costs["prices"][OF_DISTANCE] > 2 * annealer._burst["shortness"]
        seen[guide] += (costs["prices"][OF_DURATION] > 0,)
    assert seen[0] == (True, False, True) and seen[ONLY_SUMS] == (False, False, True)
    assert seen[SHORT] == (True, True, True) and seen[SHORT + ONLY_SUMS + NO_TIMES] == (False, True, False)


@pytest.mark.parametrize("name", ["makespan", "distance_imbalance"])
def test_pressure_charges_every_route_outside_a_band_within_the_extremes(name):
    problem = load_problem("R101")
    annealer, pressed = annealer_on(problem, (name,)), 0
    days = evaluate(problem, members(annealer.context)[0]).routes
    amounts = np.array([day.duration if name == "makespan" else day.distance for day in days])
    for _ in range(20):
        list(annealer.burst(Direction(np.ones(1), annealer.context.tour(0)), 0, 0))
        band = annealer._burst["pressure"]
        outside = np.maximum(0, np.maximum(band["floor"] - amounts, amounts - band["ceiling"]))
        assert annealer._burst["score"] == pytest.approx(band["weight"] * outside.sum() if band["weight"] else 0)
        pressed += annealer._burst["score"] > 0
    assert pressed > 10


def test_a_hot_burst_climbs_and_then_cools_to_a_better_plan():
    annealer = annealer_on(load_problem("R101"), ("distance",))
    run_burst(annealer, 10, 0)
    steps = annealer.burst(annealer.directions.along_weights(), 100 * STEP_WORK, 10.0)
    scores = [float(annealer._burst["score"]) for _ in steps]
    assert np.mean(scores[:20]) > 0 and np.mean(scores[-10:]) < np.mean(scores[:20]) / 5


def test_a_construction_pauses_and_goes_on():
    rng, size = np.random.default_rng(0), 2500
    problem = Problem.from_coordinates(rng.uniform(0, 1000, (size + 1, 2)), vehicles=2)
    context, work = context_of(problem, ("distance",)), [0]
    for _ in SEARCHES["molns"](context, Molns()):
        work.append(context.work)
        assert not context.unserved  # a stop that has not been tried is not one that finds no place
        if len(context.points):
            break
    assert len(work) > 2 and np.diff(work).max() < 1.1 * CONSTRUCTION_WORK
    assert sorted(itertools.chain(*members(context)[0])) == list(range(1, size + 1))
