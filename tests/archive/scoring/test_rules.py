"""Both rules and all three indicators, against values worked out by hand or by brute force."""

import itertools
import math
import statistics

import moocore
import numpy as np
import pytest

from momgrasp.archive.records.scores import Box
from momgrasp.archive.scoring.indicators import EXACT_UP_TO, hypervolume, score
from momgrasp.archive.scoring.rules import make_box
from momgrasp.engine.model.result import Snapshot

FRONTS = [np.array([[1.0, 8], [5, 5]]), np.array([[3.0, 4], [1, 8], [8, 0]])]  # (5, 5) is dominated
INITIAL = np.array([[10.0 + step, 30 - 2 * step] for step in range(10)])
NOTHING = np.empty((0, 2))


def with_delay(points, delay=0.0):
    return np.column_stack([points, np.broadcast_to(delay, len(points))])


def test_the_paper_rule_weighs_each_run_the_same():
    box = make_box("P", "paper", FRONTS, [INITIAL, np.array([[40.0, 50]]), NOTHING])
    for axis, (joint, lone) in enumerate([([1, 3, 8], 40), ([8, 4, 0], 50)]):
        pooled = [*INITIAL[:, axis].tolist(), *[lone] * 10]
        assert box.upper[axis] == pytest.approx(statistics.mean(pooled) + 3.72 * statistics.pstdev(pooled))
        assert box.lower[axis] == pytest.approx(statistics.mean(joint) - 3.72 * statistics.pstdev(joint))
    assert (box.rule, box.note, box.lower[0] < 0) == ("paper", "", True)


def test_the_pooled_rule_weighs_each_initial_solution_the_same():
    box = make_box("P", "pooled", FRONTS, [INITIAL, np.array([[40.0, 50]]), NOTHING])
    pooled = [*INITIAL[:, 0].tolist(), 40]
    assert box.upper[0] == pytest.approx(statistics.mean(pooled) + 3.72 * statistics.pstdev(pooled))
    assert (box.rule, box.lower.tolist()) == ("pooled", make_box("P", "paper", FRONTS, [INITIAL]).lower.tolist())


def test_the_front_rule_spans_the_joint_front_and_a_tenth():
    box = make_box("P", "front", FRONTS, [])
    assert box.front.tolist() == [[1, 8], [3, 4], [8, 0]]
    assert box.lower.tolist() == [1, 0]
    assert box.upper == pytest.approx([8.7, 8.8])


@pytest.mark.parametrize(
    ("fronts", "initials", "reason"),
    [
        (FRONTS, [INITIAL[:9], INITIAL[:9]], "fewer than ten"),
        (FRONTS, [NOTHING], "fewer than ten"),
        ([with_delay(FRONTS[1], 50)], [with_delay(INITIAL)], "not above the lower"),
        ([with_delay(FRONTS[1], [0, 1, 2])], [with_delay(INITIAL)], "no plan is below"),
    ],
)
def test_the_paper_rule_falls_back_and_says_why(fronts, initials, reason):
    box = make_box("P", "paper", fronts, initials)
    assert box.rule == "front"
    assert reason in box.note
    assert box.upper.tolist() == make_box("P", "front", fronts, []).upper.tolist()


@pytest.mark.parametrize("rule", ["paper", "front"])
@pytest.mark.parametrize("level", [0, 1234.5])
def test_an_axis_with_no_range_changes_no_score(rule, level):
    plain = make_box("P", rule, FRONTS, [INITIAL])
    rounding = np.array([0, 1e-12]) * level  # values are stored rounded, so a 0 has no such error
    fronts = [with_delay(FRONTS[0], level + rounding), with_delay(FRONTS[1][[0, 2]], level)]
    box = make_box("P", rule, fronts, [with_delay(INITIAL, level)])
    assert box.rule == rule
    assert score(box, fronts[0])[:4] == pytest.approx(score(plain, FRONTS[0])[:4])


def test_a_single_objective_still_ranks_runs():
    fronts = [np.array([[value]]) for value in (100.0, 105.0, 110.0)]
    box = make_box("P", "front", fronts, [])
    assert [score(box, front).hypervolume for front in fronts] == pytest.approx([1, 6 / 11, 1 / 11])
    tied = make_box("P", "paper", fronts[:1], [])
    assert [score(tied, front).hypervolume for front in fronts[:2]] == pytest.approx([1, 0.5])


def test_a_run_with_no_plan_scores_worst():
    assert make_box("P", "paper", [NOTHING], [NOTHING]) is None
    found = score(make_box("P", "front", FRONTS, []), NOTHING, [Snapshot(1.0, 5, NOTHING)])
    assert found[:4] == (0, math.inf, math.inf, 0)
    assert found.trace.tolist() == [[1, 5, 0]]


def test_points_outside_are_counted_and_not_clipped():
    box = Box(instance="P", rule="paper", lower=np.zeros(2), upper=np.full(2, 10.0), front=FRONTS[1])
    points = np.array([[-10.0, 5], [11, 0], [0, 10]])
    found = score(box, points, [Snapshot(0.1, 1, np.array([[5.0, 8]])), Snapshot(0.2, 2, points)])
    assert (found.hypervolume, found.outside) == (1, 2)
    assert found.trace == pytest.approx(np.array([[0.1, 1, 0.1], [0.2, 2, 1]]))
    assert hypervolume(np.array([[-np.inf, 0.5], [np.nan, 0]])) == 0


@pytest.mark.parametrize("width", range(1, 10))
def test_indicators_match_their_definitions(width):
    rng = np.random.default_rng(width)
    points, joint = rng.uniform(-0.1, 1.02, (7, width)), rng.uniform(0, 1, (5, width))
    found = score(Box(instance="P", rule="front", lower=np.zeros(width), upper=np.ones(width), front=joint), points)
    inclusion_exclusion = sum(
        (-1) ** (size + 1) * (1 - np.max(subset, axis=0)).clip(0).prod()
        for size in range(1, 8)
        for subset in itertools.combinations(points, size)
    )
    gaps = points[np.newaxis] - joint[:, np.newaxis]
    assert found.hypervolume == pytest.approx(inclusion_exclusion)
    assert found.igd_plus == pytest.approx(np.linalg.norm(gaps.clip(0), axis=2).min(axis=1).mean())
    assert found.epsilon == pytest.approx(gaps.max(axis=2).min(axis=1).max())


@pytest.mark.parametrize("width", sorted(EXACT_UP_TO))
def test_estimates_for_large_fronts_are_close_and_repeatable(width):
    directions = abs(np.random.default_rng(width).normal(size=(EXACT_UP_TO[width] + 1, width)))
    points = directions / np.linalg.norm(directions, axis=1, keepdims=True) * np.linspace(0.2, 0.9, width) - 0.05
    assert hypervolume(points) == hypervolume(points)
    assert hypervolume(points) == pytest.approx(moocore.hypervolume(points, ref=np.ones(width)), rel=0.005)


def test_a_large_joint_front_is_sampled_and_keeps_its_bounds_and_nearly_its_scores():
    points = abs(np.random.default_rng(1).normal(size=(20_000, 3)))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    box = make_box("P", "front", np.split(points, 200), [])
    assert 1990 < len(box.front) <= 2000
    assert box.lower.tolist() == points.min(axis=0).tolist() == box.front.min(axis=0).tolist()
    exact = moocore.igd_plus(box.scale(points[:100]), ref=box.scale(points))
    assert score(box, points[:100]).igd_plus == pytest.approx(exact, rel=0.05)


def test_the_estimate_is_that_of_the_first_release():
    points = abs(np.random.default_rng(1).normal(size=(200, 9)))
    assert hypervolume(points / np.linalg.norm(points, axis=1, keepdims=True)) == pytest.approx(
        0.555560868722101, rel=1e-9
    )
