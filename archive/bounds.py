"""The box that an instance's points are scaled to before they are scored, and the two rules that choose it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

SIGMAS = 3.72
MARGIN = 1.1
FEWEST_INITIAL_POINTS = 10
NOISE = 1e-9  # relative; values that differ by less are equal but for rounding

Cell = tuple[str, tuple[str, ...]]  # an instance's digest and the objectives: what one box is for


@dataclass(frozen=True, eq=False, kw_only=True)
class Box:
    """The bounds of one instance. An axis whose two bounds are equal has no range, and is left out of scores."""

    instance: str
    rule: str
    lower: np.ndarray
    upper: np.ndarray
    front: np.ndarray  # the joint front of the runs that the box was frozen from
    note: str = ""  # why the rule is not the one that was asked for

    def scale(self, values: np.ndarray) -> np.ndarray:
        """Points with the lower bounds at 0 and the upper ones at 1, on the axes that have a range."""
        axes = self.upper > self.lower
        return (values[:, axes] - self.lower[axes]) / (self.upper - self.lower)[axes]

    @cached_property
    def scaled_front(self) -> np.ndarray:
        return np.ascontiguousarray(self.scale(self.front))

    def count_outside(self, values: np.ndarray) -> int:
        """How many points are below a lower bound or above an upper one."""
        slack = _noise(self.lower, self.upper)
        return int(((values < self.lower - slack) | (values > self.upper + slack)).any(axis=1).sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class Bounds:
    """A named set of boxes, which never changes once it is frozen."""

    name: str
    rule: str
    origin: str  # a campaign's role, or "frozen" on request, or "imported"
    campaign: str = ""  # whose runs it was frozen from, if they were one campaign's
    boxes: Mapping[Cell, Box]

    @property
    def standing(self) -> bool:
        """Whether later campaigns are scored against it, and freeze no set of their own."""
        return self.origin in ("calibration", "imported")

    def same_as(self, other: "Bounds") -> bool:
        """Whether the two give every run the same scores."""
        return self.boxes.keys() == other.boxes.keys() and all(
            np.array_equal(getattr(box, part), getattr(other.boxes[cell], part))
            for cell, box in self.boxes.items()
            for part in ("lower", "upper", "front")
        )


def make_box(instance: str, rule: str, fronts: Sequence[np.ndarray], initials: Sequence[np.ndarray]) -> Box | None:
    """The box for the runs of one instance, from each one's front and initial points. None if none found a plan."""
    plans = np.concatenate(fronts)
    if not len(plans):
        return None
    front, note = joint_front(plans), ""
    if rule == "paper":
        lower, upper, note = _paper_rule(front, [points for points in initials if len(points)])
        if not note:
            return Box(instance=instance, rule=rule, lower=lower, upper=upper, front=front)
    lower, upper = _front_rule(front, plans)
    return Box(instance=instance, rule="front", lower=lower, upper=upper, front=front, note=note)


def joint_front(points: np.ndarray) -> np.ndarray:
    """The distinct points that no other dominates, sorted."""
    import moocore

    return np.unique(points[moocore.is_nondominated(points)], axis=0)


def _paper_rule(front: np.ndarray, initials: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, str]:
    """The paper's bounds, and the reason why they cannot serve, if there is one."""
    lower = front.mean(axis=0) - SIGMAS * front.std(axis=0)
    points = np.concatenate([front[:0], *initials])
    if len(np.unique(points, axis=0)) < FEWEST_INITIAL_POINTS:
        return lower, lower, "there are fewer than ten distinct initial points"
    weights = np.concatenate([np.full(len(each), 1 / len(each)) for each in initials])
    mean = np.average(points, axis=0, weights=weights)
    upper = mean + SIGMAS * np.sqrt(np.average((points - mean) ** 2, axis=0, weights=weights))
    varies = _varies(np.concatenate([points, front]))
    if not varies.any() or (upper - lower <= _noise(lower, upper))[varies].any():
        return lower, upper, "an upper bound is not above the lower one"
    if not (front < upper - _noise(lower, upper))[:, varies].all(axis=1).any():
        return lower, upper, "no plan is below all the upper bounds"
    return lower, np.where(varies, upper, lower), ""


def _front_rule(front: np.ndarray, plans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    # A joint front of one point, as with one objective, has no range at all. The plans it beats then give the scale.
    ideal = front.min(axis=0)
    for points in (front, plans):
        if (varies := _varies(points)).any():
            return ideal, ideal + np.where(varies, MARGIN * (points.max(axis=0) - ideal), 0)
    return ideal, ideal + (MARGIN - 1) * np.maximum(abs(ideal), 1)


def _varies(points: np.ndarray) -> np.ndarray:
    least, most = points.min(axis=0), points.max(axis=0)
    return most - least > _noise(least, most)


def _noise(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    return NOISE * np.maximum(np.maximum(abs(lower), abs(upper)), 1)
