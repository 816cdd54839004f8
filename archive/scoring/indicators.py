"""How good a front is, within an instance's box."""

from collections.abc import Sequence

import numpy as np

from momgrasp.archive.records.scores import Box, Score
from momgrasp.engine.model.result import Snapshot

INDICATORS = ("hypervolume", "igd_plus", "epsilon")

# By number of objectives, the most points whose exact hypervolume takes under about a tenth of a second.
EXACT_UP_TO = {5: 2000, 6: 250, 7: 100, 8: 50, 9: 30}
DIRECTIONS = 2**15
ESTIMATOR = "Rphi-FWE+"  # named, since moocore's default changes between its releases


def score(box: Box, values: np.ndarray, snapshots: Sequence[Snapshot] = ()) -> Score:
    """Scores a front, and the snapshots on the way to it."""
    import moocore

    trace, last, volume = [], values[:0], 0.0
    for seconds, steps, points in (*snapshots, (0.0, 0, values)):
        if not np.array_equal(points, last):
            last, volume = points, hypervolume(box.scale(points))
        trace.append((seconds, steps, volume))
    igd_plus = epsilon = np.inf
    points = box.scale(values)
    if len(points) and np.isfinite(points).all():
        igd_plus = moocore.igd_plus(points, ref=box.scaled_front)
        epsilon = moocore.epsilon_additive(points, ref=box.scaled_front)
    return Score(volume, float(igd_plus), float(epsilon), box.count_outside(values), np.reshape(trace[:-1], (-1, 3)))


def hypervolume(points: np.ndarray) -> float:
    """The volume that scaled points dominate, up to the point of all ones. Nothing is clipped from below.

    Exact work grows exponentially with the objectives, so past `EXACT_UP_TO` it is a quasi-Monte Carlo estimate,
    which is the same on every call.

    >>> hypervolume(np.array([[0.5, 0.0], [0.0, 0.5]]))
    0.75
    """
    import moocore

    points = points[((points < 1) & np.isfinite(points)).all(axis=1)]
    count, width = points.shape
    if not count:
        return 0.0
    if count <= EXACT_UP_TO.get(width, count if width < 5 else 12):
        return float(moocore.hypervolume(points, ref=np.ones(width)))
    # The estimate is best when the points fill a unit cube.
    sides = 1 - points.min(axis=0)
    share = moocore.hv_approx(1 - (1 - points) / sides, ref=np.ones(width), nsamples=DIRECTIONS, method=ESTIMATOR)
    return float(share * sides.prod())
