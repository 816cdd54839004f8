"""The archives and the rules that cut them."""

import math

import moocore
import numpy as np
import pytest

from momgrasp.engine import OBJECTIVES
from momgrasp.engine.algorithms.nsga2 import fittest
from momgrasp.engine.pareto.archive import new_archive
from momgrasp.engine.pareto.epsilon_archive import GRID, offer_to_grid
from momgrasp.engine.pareto.truncation import by_crowding, by_hypervolume, crowding
from momgrasp.engine.solution.records import fill, new_record
from support import random_problem
from workbench import holding, non_dominated


def simplex(count, width, power=1.0):
    """Points of which none dominates another. A power above 1 bends the front toward the ideal point."""
    return np.random.default_rng(0).dirichlet(np.ones(width), count) ** power


@pytest.mark.parametrize("width", [1, 2, 5])
def test_the_archive_holds_exactly_the_non_dominated_points_each_with_its_own_tour(width):
    context = holding(random_problem(0), objectives=OBJECTIVES[:width])
    points = np.round(simplex(3000, width) * 20 + np.random.default_rng(1).random((3000, width)) * 2)
    for point in points:
        context.plan["point"][:width] = point
        if context.offer():
            context.tour(len(context.points) - 1)[:width] = point
    np.testing.assert_array_equal(context.front().values, non_dominated(points))
    np.testing.assert_array_equal(context.tours[:, :width], context.points)


def test_the_box_archive_keeps_one_plan_per_non_dominated_box_and_each_objectives_best():
    state = holding(random_problem(0), objectives=OBJECTIVES[:3]).state
    archive, grid, corners = new_archive(random_problem(0), 3, 2000), new_record(GRID), np.zeros((2000, 3))
    grid["side"] = math.log(1.05)
    points = 100 + simplex(3000, 3) * 100 + np.random.default_rng(1).random((3000, 3)) * 10
    for point in points:
        state["plan"]["point"][:3] = point
        offer_to_grid(archive, corners, grid, state)
    kept = archive.points[: archive.size[0]]
    expected = non_dominated(np.floor(np.log1p(points) / grid["side"]))
    np.testing.assert_array_equal(non_dominated(np.floor(np.log1p(kept) / grid["side"])), expected)
    np.testing.assert_array_equal(kept.min(axis=0), points.min(axis=0))
    assert len(expected) <= len(kept) <= len(expected) + 3


@pytest.mark.parametrize(("keeps_incumbent", "second"), [(False, [40, 60]), (True, [60, 45])])
def test_a_box_goes_to_the_nearer_plan_or_stays_with_its_own_until_that_is_dominated(keeps_incumbent, second):
    state = holding(random_problem(0), objectives=OBJECTIVES[:2]).state
    archive, grid, corners = new_archive(random_problem(0), 2, 9), new_record(GRID), np.zeros((9, 2))
    fill(grid, side=math.log(2), keeps_incumbent=keeps_incumbent)  # a box reaches from 31 to 63
    held = []
    for point in [(1, 999), (999, 1), (60, 45), (40, 60), (39, 44)]:
        state["plan"]["point"][:2] = point
        offer_to_grid(archive, corners, grid, state)
        held += [each for each in archive.points[: archive.size[0]].tolist() if 1 not in each]
    assert held == [[60, 45], second, [39, 44]]


def test_crowding_on_a_front_worked_out_on_paper():
    points = np.array([(0, 10), (1, 6), (2, 5), (6, 1), (10, 0)], float)
    assert crowding(points).tolist() == pytest.approx([np.inf, 0.7, 1.0, 1.3, np.inf])
    assert sorted(by_crowding(points, 4)) == [0, 2, 3, 4]


def test_nsga2_ranks_like_moocore():
    points = np.random.default_rng(0).random((200, 3))
    ranks = moocore.pareto_rank(points)
    assert ranks[fittest(points, 120)].tolist() == sorted(ranks)[:120]


@pytest.mark.parametrize(
    ("width", "count", "share"), [(2, 2000, 0.995), (3, 2000, 0.98), (3, 5000, 0.98), (5, 400, 0.98)]
)
def test_a_hundred_plans_keep_the_hypervolume_and_each_objectives_best(width, count, share):
    points = simplex(count, width, 2.0)
    rows = by_hypervolume(points * np.logspace(0, 4, width), 100)
    whole, kept = (moocore.hypervolume(each, ref=1.1 * points.max(axis=0)) for each in (points, points[rows]))
    assert len(set(rows)) == 100
    assert kept >= share * whole
    np.testing.assert_array_equal(points[rows].min(axis=0), points.min(axis=0))
