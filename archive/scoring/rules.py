"""The rules that choose the box to which an instance's points are scaled before they are scored."""

from collections.abc import Sequence

import numpy as np

from momgrasp.archive.records.scores import Box, narrow_side, rounding_error
from momgrasp.engine.model.result import nondominated

SIGMAS = 3.72
MARGIN = 1.1
FEWEST_INITIAL_POINTS = 10
REFERENCE_POINTS = 2000  # Each run is measured against all of these, so with no limit scoring would be quadratic.


def make_box(instance: str, rule: str, fronts: Sequence[np.ndarray], initials: Sequence[np.ndarray]) -> Box | None:
    """The box for the runs of one instance, from their fronts and initial points. It is None if none found a plan."""
    plans = np.concatenate(fronts)
    if not len(plans):
        return None
    front = plans[nondominated(plans)]
    note = ""
    lower, upper = _front_rule(front, plans)
    if rule != "front":
        samples = [np.concatenate(initials)] if rule == "pooled" else initials
        wide_lower, wide_upper, note = _paper_rule(front, [points for points in samples if len(points)])
        if not note:
            varies = wide_upper > wide_lower
            lower = np.where(varies, wide_lower, lower)
            upper = np.where(varies, wide_upper, upper)
    rule = "front" if note else rule
    return Box(instance=instance, rule=rule, lower=lower, upper=upper, front=_reference(front), note=note)


def _reference(front: np.ndarray) -> np.ndarray:
    """The joint front, or if it is large, its best point on each axis and others evenly spaced in its order."""
    if len(front) <= REFERENCE_POINTS:
        return front
    spaced = np.linspace(0, len(front) - 1, REFERENCE_POINTS - front.shape[1]).astype(int)
    return front[np.union1d(spaced, front.argmin(axis=0))]


def _paper_rule(front: np.ndarray, initials: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, str]:
    """The paper's bounds, and the reason why they cannot serve, if there is one. Each sample has equal weight."""
    lower = front.mean(axis=0) - SIGMAS * front.std(axis=0)
    points = np.concatenate([front[:0], *initials])
    if len(np.unique(points, axis=0)) < FEWEST_INITIAL_POINTS:
        return lower, lower, "there are fewer than ten distinct initial points"
    weights = np.concatenate([np.full(len(each), 1 / len(each)) for each in initials])
    mean = np.average(points, axis=0, weights=weights)
    upper = mean + SIGMAS * np.sqrt(np.average((points - mean) ** 2, axis=0, weights=weights))
    varies = _varies(np.concatenate([points, front]))
    if not varies.any() or (upper - lower <= rounding_error(lower, upper))[varies].any():
        return lower, upper, "an upper bound is not above the lower one"
    if not (front < upper - rounding_error(lower, upper))[:, varies].all(axis=1).any():
        return lower, upper, "no plan is below all the upper bounds"
    return lower, np.where(varies, upper, lower), ""


def _front_rule(front: np.ndarray, plans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The bounds from the joint front's ideal point and range.

    On an axis where that front has no range, as with one objective, the plans that it beats give the scale.
    """
    ideal = front.min(axis=0)
    if not _varies(plans).any():
        return ideal, ideal + narrow_side(ideal)
    worst = np.where(_varies(front), front.max(axis=0), plans.max(axis=0))
    return ideal, ideal + np.where(_varies(plans), MARGIN * (worst - ideal), 0)


def _varies(points: np.ndarray) -> np.ndarray:
    least = points.min(axis=0)
    most = points.max(axis=0)
    return most - least > rounding_error(least, most)
