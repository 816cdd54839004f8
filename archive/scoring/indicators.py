"""How good a front is, within an instance's box."""

from collections.abc import Sequence

import numpy as np

from momgrasp.archive.records.scores import Box, Measures, Score, rounding_error
from momgrasp.engine.model.result import Snapshot

INDICATORS = ("hypervolume", "igd_plus", "epsilon")

# For each number of objectives, the exact hypervolume of so many points takes up to about a tenth of a second.
EXACT_UP_TO = {5: 2000, 6: 250, 7: 100, 8: 50, 9: 30}
DIRECTIONS = 2**15
ESTIMATOR = "Rphi-FWE+"  # The estimator is named, since moocore's default changes between its releases.


def score(box: Box, values: np.ndarray, snapshots: Sequence[Snapshot] = ()) -> Score:
    """Scores a front, and the snapshots on the way to it."""
    import moocore

    trace = []
    last_points = values[:0]
    volume = 0.0
    sides = box.scaled_reference
    # The final front is measured as one more snapshot, which is then left out of the trace.
    for seconds, steps, points, _ in (*snapshots, Snapshot(0.0, 0, values)):
        if not np.array_equal(points, last_points):
            last_points = points
            volume = hypervolume(box.scale(points) / sides) * float(sides.prod())
        trace.append((seconds, steps, volume))
    igd_plus = epsilon = np.inf
    points = box.scale(values)
    if len(points) and np.isfinite(points).all():
        igd_plus = moocore.igd_plus(points, ref=box.scaled_front)
        epsilon = moocore.epsilon_additive(points, ref=box.scaled_front)
    return Score(volume, float(igd_plus), float(epsilon), box.count_outside(values), np.reshape(trace[:-1], (-1, 3)))


def measure(box: Box, values: np.ndarray) -> Measures:
    import moocore

    points = box.scale(values)
    best = values.min(axis=0, initial=np.inf)
    if not (len(points) and np.isfinite(points).all()):
        return Measures(np.inf, np.inf, len(values), best)
    igd = float(moocore.igd(points, ref=box.scaled_front))
    ranged = ~box.flat  # The joint front has no extreme point on a flat axis.
    return Measures(igd, spread(points[:, ranged], box.scaled_front[:, ranged]), len(values), best)


def spread(points: np.ndarray, joint_front: np.ndarray) -> float:
    """The generalised spread of Zhou et al. (2006): 0 for even gaps and a front that reaches every extreme.

    >>> round(spread(np.array([[0, 4], [1, 3], [4, 0]]), np.array([[0, 4], [4, 0]])), 4)
    0.5333
    """
    from scipy.spatial import KDTree

    tree = KDTree(points)
    extremes = joint_front[joint_front.argmax(axis=0)]
    shortfall = tree.query(extremes)[0].sum()
    gaps = tree.query(points, k=2)[0][:, 1] if len(points) > 1 else np.zeros(1)
    whole = shortfall + gaps.sum()
    return float((shortfall + abs(gaps - gaps.mean()).sum()) / whole) if whole else 0.0


def coverage(ours: np.ndarray, theirs: np.ndarray) -> float:
    """The C-metric of Zitzler and Thiele (1999): the share of their points that one of ours equals or dominates."""
    limits = theirs + rounding_error(theirs, theirs)
    parts = np.array_split(limits, 1 + len(ours) * len(theirs) // 2**20)
    return sum(int((ours[:, None] <= part).all(axis=2).any(axis=0).sum()) for part in parts) / len(theirs)


def hypervolume(points: np.ndarray) -> float:
    """The volume that scaled points dominate, up to the point of all ones. Nothing is clipped from below.

    Exact work grows exponentially with the objectives, so past `EXACT_UP_TO` it is a quasi-Monte Carlo estimate,
    which is the same on every call.

    >>> hypervolume(np.array([[0.5, 0.0], [0.0, 0.5]]))
    0.75
    """
    import moocore

    points = points[((points < 1) & np.isfinite(points)).all(axis=1)]
    if not len(points):
        return 0.0
    if points.any():
        points = points[:, points.any(axis=0)]  # An axis on which all are 0, as on a flat one, is a factor of 1.
    count, width = points.shape
    is_quick = width < 5 or count <= EXACT_UP_TO.get(width, 12)
    if is_quick:
        return float(moocore.hypervolume(points, ref=np.ones(width)))
    # The estimate is best when the points fill a unit cube.
    sides = 1 - points.min(axis=0)
    share = moocore.hv_approx(1 - (1 - points) / sides, ref=np.ones(width), nsamples=DIRECTIONS, method=ESTIMATOR)
    return float(share * sides.prod())
