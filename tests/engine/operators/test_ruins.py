"""Each ruin of the table is reached by its name, and takes out of a plan what it says."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from momgrasp.engine import VehicleType
from momgrasp.engine.jit import entry_point
from momgrasp.engine.model.evaluator.timetables import timetable
from momgrasp.engine.model.own_code.own_operators import ALL_RUINS, RUIN_NAMES
from momgrasp.engine.operators.table import OPERATORS, apply_ruin, number_of
from momgrasp.scenarios import load_problem
from workbench import holding, routes_of, values_of

PROBLEM = load_problem("R105")


@entry_point
def ruin(state, number, seed):
    return apply_ruin(state, number, seed)


def outcomes(name, problem=PROBLEM):
    """For each customer as the seed: the plan before, the plan after, and the customers that were removed."""
    before = routes_of(holding(problem))
    for seed in problem.customer_rows:
        context = holding(problem, before, seed)
        if ruin(context.state, number_of(name), seed):
            removed = context.plan["unassigned"][: context.plan["unassigned_count"]].tolist()
            after = routes_of(context)
            assert sorted(itertools.chain(removed, *after)) == list(problem.customer_rows)
            yield seed, before, after, removed


def test_every_ruin_is_tested_here():
    tested = {"remove_strings", "remove_short_strings", "remove_at_same_time", "cross_tails", "refill_other_vehicle"}
    assert {name for name, row in OPERATORS.items() if ALL_RUINS in row.sets} == tested == set(RUIN_NAMES)


@pytest.mark.parametrize(("name", "least", "most"), [("remove_strings", 7, 13), ("remove_short_strings", 2, 5)])
def test_strings_are_removed_near_the_seed(name, least, most):
    found = list(outcomes(name))
    assert least < np.mean([len(removed) for *_, removed in found]) < most
    apart = [PROBLEM.distance[seed, removed].mean() for seed, *_, removed in found]
    assert np.mean(apart) < 0.7 * PROBLEM.distance.mean()


def test_strings_are_removed_at_the_same_time_of_day_from_anywhere():
    gaps, apart = [], []
    for seed, before, _, removed in outcomes("remove_at_same_time"):
        leave = {visit.row: visit.leave for route in before for visit in timetable(PROBLEM, route).visits}
        gaps += [abs(leave[row] - leave[seed]) for row in removed]
        apart += PROBLEM.distance[seed, removed].tolist()
    assert np.mean(gaps) < 0.9 * np.mean([abs(a - b) for a, b in itertools.combinations(leave.values(), 2)])
    assert np.mean(apart) > 0.6 * PROBLEM.distance.mean()


def test_tails_change_places_and_leave_feasible_routes():
    crossed = 0
    for _, before, after, _ in outcomes("cross_tails"):
        assert values_of(PROBLEM, after) is not None
        owner = {row: number for number, route in enumerate(before) for row in route}
        crossed += any(owner[route[0]] != owner[route[-1]] for route in after)
    assert crossed > 30


def test_a_route_takes_another_vehicle_and_loses_what_that_cannot_carry():
    problem = replace(PROBLEM, fleet=[VehicleType(count=25, capacity=200), VehicleType(count=5, capacity=50)])
    changed = 0
    for _, before, after, _ in outcomes("refill_other_vehicle", problem):
        assert values_of(problem, after) is not None
        small_before, small_after = ({row for route in plan[25:] for row in route} for plan in (before, after))
        changed += bool(small_after - small_before)
    assert changed > 30
