"""The archives and the rules that cut them."""

import math

import moocore
import numpy as np
import pytest

from momgrasp.engine import OBJECTIVES, Front
from momgrasp.engine.algorithms.nsga2 import fittest
from momgrasp.engine.boxes import BOXES, offer_boxed
from momgrasp.engine.front import new_pool
from momgrasp.engine.layout import new_record
from momgrasp.engine.merging import merge_fronts
from momgrasp.engine.run import Run
from momgrasp.engine.thinning import by_crowding, by_hypervolume, crowding
from support import random_problem
from workbench import non_dominated, plan_of


def simplex(count, width, power=1.0):
    """Points of which none dominates another. A power above 1 bends the front toward the ideal point."""
    return np.random.default_rng(0).dirichlet(np.ones(width), count) ** power


@pytest.mark.parametrize("width", [1, 2, 5])
def test_the_archive_holds_exactly_the_non_dominated_points_each_with_its_own_tour(width):
    run = Run(random_problem(0), OBJECTIVES[:width], 0, 0)
    run.plan = plan_of(run.problem, objectives=run.objectives)
    points = np.round(simplex(3000, width) * 20 + np.random.default_rng(1).random((3000, width)) * 2)
    for point in points:
        run.plan.point[:width] = point
        if run.offer():
            run.tour(len(run.points) - 1)[:width] = point
    front = run.front()
    np.testing.assert_array_equal(front.values, non_dominated(points))
    np.testing.assert_array_equal(front.tours[:, :width], front.values)


def test_the_box_archive_keeps_one_plan_per_non_dominated_box_and_each_objectives_best():
    plan = plan_of(random_problem(0), objectives=OBJECTIVES[:3])
    pool, boxes, corners = new_pool(plan, 2000), new_record(BOXES), np.zeros((2000, 3))
    boxes.side = math.log(1.05)
    points = 100 + simplex(3000, 3) * 100 + np.random.default_rng(1).random((3000, 3)) * 10
    for point in points:
        plan.point[:3] = point
        offer_boxed(pool, corners, boxes, plan)
    kept = pool.points[: pool.size[0]]
    expected = non_dominated(np.floor(np.log1p(points) / boxes.side))
    np.testing.assert_array_equal(non_dominated(np.floor(np.log1p(kept) / boxes.side)), expected)
    np.testing.assert_array_equal(kept.min(axis=0), points.min(axis=0))
    assert len(expected) <= len(kept) <= len(expected) + 3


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


def test_merging_keeps_the_non_dominated_plans_with_their_routes():
    one = Front.from_routes([(1, 9), (5, 5)], [[[1, 2]], [[2, 1]]])
    other = Front.from_routes([(1, 9), (4, 4), (9, 1)], [[[1, 2]], [[1], [2]], [[2], [1]]])
    merged = merge_fronts([one, Front.from_routes(np.zeros((0, 2)), []), other], 0)
    assert merged.values.tolist() == [[1, 9], [4, 4], [9, 1]]
    assert [merged.routes(index) for index in range(3)] == [[[1, 2]], [[1], [2]], [[2], [1]]]
    assert merge_fronts([one, other], 2).values.tolist() == [[1, 9], [9, 1]]
