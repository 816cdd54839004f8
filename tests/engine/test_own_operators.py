"""Ruins and moves of a user's own: what they see, what comes of their answers, and how their work is counted."""

import random
from dataclasses import replace

import numpy as np
import pytest

from fleets import mixed_problem, rounds_problem, rounds_under_way
from momgrasp.engine import InputError, Problem, evaluate
from momgrasp.engine.model.parameters import ALGORITHMS, PAPERS_ALGORITHMS, resolve_parameters
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import assert_reaches, check_front, exact_front, solve


def run(problem, algorithm, operator, beside="", **options):
    parameter = "ruins" if algorithm == "molns" else "operators"
    choices = [*filter(None, [beside]), f"here.py:{operator.__name__}"]
    return solve(problem, algorithm, {parameter: choices}, operators=[operator], **options)


def scattered(plan, seed):
    """It also names customers twice, and some that are left out."""
    rows = [seed, seed]
    for _ in range(random.randint(0, 5)):
        rows.append(np.random.randint(plan.depots, len(plan.route_of)))
    return rows


def relocate(plan, seed):
    own = plan.route_of[seed]
    other = np.random.randint(0, plan.routes + 1)
    left = [row for row in plan.route(own) if row != seed]
    if other == plan.routes:
        return [(own, left), (other, [seed])]
    target = left if other == own else [row for row in plan.route(other)]  # noqa: C416
    target.insert(np.random.randint(0, len(target) + 1), seed)
    return [(own, left)] if other == own else [(own, left), (other, target)]


def test_a_ruin_alone_reaches_the_exact_front():
    problem = random_problem(1, 5)
    objectives = ("distance", "makespan")

    def values_after(steps):
        return run(problem, "molns", scattered, objectives=objectives, steps=steps, front_size=0).front.values

    assert_reaches(exact_front(problem, objectives), values_after, 400)


@pytest.mark.parametrize("seed", range(4))
def test_a_ruin_works_under_every_rule(seed):
    problem = rounds_under_way(seed, 12)[0] if seed % 2 else rounds_problem(seed, 12, allow_unserved=True)
    result = run(problem, "molns", scattered, objectives=("cost", "unserved"), steps=20)
    check_front(problem, result)
    assert result.operators["scattered"].accepted and "remove_strings" not in result.operators


@pytest.mark.parametrize("algorithm", PAPERS_ALGORITHMS)
@pytest.mark.long
def test_the_papers_algorithms_run_on_a_move_of_one_s_own(algorithm):
    problem = load_problem("R201")
    result = run(problem, algorithm, relocate, objectives=("distance", "waiting"), steps=60)
    check_front(problem, result)
    assert result.operators["relocate"].entries and "relocate_one" not in result.operators

    fleet = mixed_problem(4, 8, penalty=None, allow_unserved=False, skills=None)
    fleet = replace(fleet, fleet=[replace(each, count=8) for each in fleet.fleet])
    check_front(fleet, run(fleet, algorithm, relocate, "momgrasp", objectives=("cost", "makespan")))


def test_a_run_with_random_operators_repeats():
    problem = load_problem("R101")
    one, same, other = (run(problem, "molns", scattered, "molns", seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(one.front.tours, same.front.tours) and one.operators == same.operators != other.operators


def checking(plan, seed, data):
    """It works each of the plan's figures out again, and answers with the depot if one differs."""
    right = plan.starts[plan.routes] == len(plan.tour) == len(plan.demand) - 1 and plan.is_free[plan.route_of[seed]]
    right &= len(plan.length) == len(plan.is_free) == plan.routes == len(plan.starts) - 1 and plan.route_of[0] == -1
    for number in range(plan.routes):
        here = 0
        length = load = 0.0
        clock = plan.ready[0]
        for place, row in enumerate(plan.route(number)):
            clock = max(plan.ready[row], clock + plan.service[here] + plan.time[here, row])
            length += plan.distance[here, row]
            load += plan.demand[row]
            right &= (
                plan.route_of[row] == number and plan.place_of[row] == place and abs(plan.start[row] - clock) < 1e-9
            )
            here = row
        duration = clock + plan.service[here] + plan.time[here, 0] - plan.ready[0]
        right &= (
            abs(plan.length[number] - length - plan.distance[here, 0]) + abs(plan.duration[number] - duration) < 1e-9
        )
        right &= plan.load[number] == load and plan.capacity[number] == 30 and plan.vehicle_type[number] == 0
    return plan.neighbours[seed, : data.size] if right else plan.neighbours[0, :1]


def test_an_operator_sees_the_plan_as_it_is():
    problem = random_problem(0, 25, data={"size": 3})
    result = solve(problem, "molns", {"ruins": "molns+x.py:checking", "relax": False}, operators=[checking], steps=40)
    assert result.operators["checking"].calls > 500


def answering(plan, seed, data):
    """A move whose answer is wrong in the way that the data say."""
    own = plan.route_of[seed]
    rows = [row for row in plan.route(own)]  # noqa: C416
    other = (own + 1) % plan.routes
    if data.fault == 0:
        return [(own, rows + [10**12])]  # noqa: RUF005
    if data.fault == 1:
        return [(own, rows + [0])]  # noqa: RUF005
    if data.fault == 2:
        return [(-1, rows)]
    if data.fault == 3:
        return [(own, rows), (own, rows)]
    if data.fault == 4:
        return [(own, rows + rows)]
    if data.fault == 5:
        return [(own, rows + [plan.route(other)[0]])]  # noqa: RUF005
    if data.fault == 6:
        return [(own, rows[1:])]
    if data.fault == 7:
        return [(own, rows * 100_000)]
    if data.fault == 8:
        return [(own, [row for row in plan.route(plan.routes)])]  # noqa: C416
    return None


CAUSES = [
    "gave the row 1000000000000, and those of customers run from 1 to 12",
    "gave the row 0, and",
    "gave route -1, where the plan has 0 to",
    r"gave route \d+ twice",
    r"gave the row \d+ twice",
    "a new place, and did not give the route that has it now",
    "out of its route, and gave it no new place",
    "gave far more rows",
    r"raised IndexError: there is no route \d+ .*test_own_operators.py, line \d+",
]


@pytest.mark.long
def test_a_wrong_answer_is_an_error_with_the_function_s_name():
    for fault, cause in enumerate(CAUSES):
        with pytest.raises(InputError, match=f"line \\d+: on random-0, the move answering .*{cause}"):
            run(random_problem(0, data={"fault": fault}), "lsmovrptw", answering)
    assert run(random_problem(0, data={"fault": -1}), "lsmovrptw", answering).operators["answering"][1:] == (0, 0)


def beyond(plan, seed):
    return np.array([seed, -5])


def halves(plan, seed):
    return [seed / 2]


def mask(plan, seed):
    return plan.route_of == 0


def writes(plan, seed):
    plan.tour[0] = 0
    return [seed]


def weighted(plan, seed):
    return np.random.choice(plan.tour, 2, p=plan.demand[plan.tour])


def nothing(plan, seed):
    if seed > 2:
        return []
    return [seed]


def lonely(plan):
    return [1]


def unknown(plan, seed, data):
    return [data.row]


@pytest.mark.parametrize(
    ("ruin", "cause"),
    [
        (beyond, "the ruin beyond gave the row -5"),
        (halves, "the ruin halves gives something else than it should. It must return the rows of some customers"),
        (mask, "It must return the rows of some customers, as a list or an array of integers"),
        (writes, "the ruin writes does not compile: .* read-only, so change a copy"),
        (weighted, "takes no p="),
        (nothing, "An operator with nothing to do returns None"),
        (lonely, "the ruin lonely must take the plan and a seed customer"),
        (unknown, "the ruin unknown reads data that random-0 lacks"),
    ],
)
def test_a_wrong_ruin_is_named(ruin, cause):
    with pytest.raises(InputError, match=cause):
        run(random_problem(0), "molns", ruin)


def test_choices_of_operators_have_one_form():
    given = (["Molns", "a b/c.py:worst"], "molns, a b/c.py:worst", " molns+a b/c.py:worst ")
    assert {resolve_parameters("molns", {"ruins": each})["ruins"] for each in given} == {"molns+a b/c.py:worst"}
    for wrong, cause in (("worst", "FILE.py:FUNCTION"), ("a.py:f+b.py:f", "names f twice"), ([], "at least one")):
        with pytest.raises(InputError, match=cause):
            resolve_parameters("molns", {"ruins": wrong})


def test_a_ruin_with_no_meaning_for_the_problem_does_no_harm():
    problem = random_problem(0)
    check_front(problem, solve(problem, "molns", {"ruins": "refill_other_vehicle"}))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_run_counts_its_operators(algorithm):
    result = solve(load_problem("RC105"), algorithm, steps=150, front_size=0)
    calls, accepted, entries = np.transpose(list(result.operators.values()))
    assert (calls >= np.maximum(accepted, entries)).all() and 0 < accepted.sum() < calls.sum()
    assert entries.sum() + len(result.initial) >= len(result.front) > len(result.initial) / 200


def test_a_solution_takes_out_given_customers_and_repairs():
    problem = Problem.from_coordinates([(0, 0), (1, 0), (2, 1), (3, 0), (2, -1)], vehicles=1)

    def mend(search):
        solution = search.solution([[2, 1, 3, 4]]).reinsert([1, 1], [1])
        assert solution.routes() in ([[1, 2, 3, 4]], [[2, 3, 4, 1]])
        assert solution.values[0] == pytest.approx(evaluate(problem, solution.routes()).objectives["distance"])
        for wrong in ([0], [1.5], [9], 1):
            with pytest.raises(InputError, match="row"):
                solution.reinsert(wrong, [1])

    assert solve(problem, mend, objectives=["distance"]).operators == {"reinsert": (1, 1, 1)}
