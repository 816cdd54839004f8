import math

import numpy as np
import pytest

from momgrasp.archive.records.scores import Box
from momgrasp.archive.scoring.indicators import coverage, measure, score, spread

ENDS = np.array([[0.0, 4], [4, 0]])


def box_of(front, upper, **options):
    return Box(instance="", rule="front", lower=np.zeros(len(upper)), upper=np.array(upper), front=front, **options)


def test_igd_is_the_mean_distance_to_the_nearest_point():
    rng = np.random.default_rng(1)
    joint, front = rng.random((40, 3)), rng.random((7, 3))
    expected = np.mean([min(math.dist(target / 2, point / 2) for point in front) for target in joint])
    assert measure(box_of(joint, [2.0, 2, 2]), front).igd == pytest.approx(expected)


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ([[0, 4], [2, 2], [4, 0]], 0),
        ([[0, 4], [1, 3], [4, 0]], (2 / 3 + 2 / 3 + 4 / 3) / 5),  # gaps of 1, 1 and 3 diagonals
        ([[1, 3], [2, 2]], (1 + 2) / (1 + 2 + 2)),  # even gaps, but 1 and 2 diagonals short of the ends
        ([[2, 2]], 1),
    ],
)
def test_spread_by_hand(points, expected):
    assert spread(np.array(points, float), ENDS) == pytest.approx(expected)


def test_coverage_by_hand_and_by_counting():
    ours, theirs = np.array([[1.0, 3], [3, 1]]), np.array([[1.0, 3], [2, 2], [4, 1], [0, 9]])
    assert (coverage(ours, theirs), coverage(theirs, ours), coverage(ours[:0], theirs)) == (0.5, 0.5, 0)
    ours, theirs = np.random.default_rng(2).dirichlet(np.ones(3), (2, 1500)) * [[[0.99]], [[1]]]
    assert 0.05 < coverage(ours, theirs) == np.mean([(ours <= point).all(axis=1).any() for point in theirs]) < 0.95


def test_hypervolume_reaches_the_chosen_point():
    front = np.array([[2.0, 12], [12, 2]])
    assert score(box_of(ENDS, [10.0, 10]), front)[::3] == (0, 2)
    moved = score(box_of(ENDS, [10.0, 10], reference=np.array([1.5, 2])), front)
    assert (moved.hypervolume, moved.outside) == (pytest.approx(1.3 * 0.8 + 0.3 * 1.0), 0)
