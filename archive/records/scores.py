"""Bounds, which give a score its meaning, and scores."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

RULES = ("paper", "front", "pooled")

NOISE = 1e-9  # Values whose relative difference is less than this are equal but for rounding.

BoxKey = tuple[str, tuple[str, ...]]  # A box belongs to an instance's digest and the `axes_of` its objectives.


@dataclass(frozen=True, eq=False, kw_only=True)
class Box:
    """The bounds of one instance. Where an axis's two bounds are equal, all the plans behind them agree on it."""

    instance: str
    rule: str
    lower: np.ndarray
    upper: np.ndarray
    front: np.ndarray  # This is the joint front of the runs that the box was frozen from, or a sample of a large one.
    note: str = ""  # This says why the rule is not the one that was asked for.
    reference: np.ndarray | float = 1.0  # Hypervolume is measured up to this scaled point, which is never stored.

    @cached_property
    def flat(self) -> np.ndarray:
        """Which axes have equal bounds."""
        return self.upper <= self.lower

    @cached_property
    def sides(self) -> np.ndarray:
        """The box's width on each axis. A flat axis gets a narrow one, so that a plan that is worse there loses."""
        return np.where(self.flat, narrow_side(self.lower), self.upper - self.lower)

    def scale(self, values: np.ndarray) -> np.ndarray:
        """Scales points so that the lower bounds are at 0 and the upper ones at 1."""
        return (values - self.lower) / self.sides

    @cached_property
    def scaled_front(self) -> np.ndarray:
        return np.ascontiguousarray(self.scale(self.front))

    @cached_property
    def scaled_reference(self) -> np.ndarray:
        return np.broadcast_to(self.reference, self.lower.shape)

    @cached_property
    def corner(self) -> np.ndarray:
        """The reference point, in the objectives' own units."""
        return self.lower + self.reference * self.sides

    def count_outside(self, values: np.ndarray) -> int:
        """How many points are below a lower bound or beyond the reference point."""
        slack = rounding_error(self.lower, self.upper)
        is_outside = (values < self.lower - slack) | (values > self.corner + slack)
        return int(is_outside.any(axis=1).sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class Bounds:
    """A named set of boxes, which never changes once it is frozen."""

    name: str
    rule: str
    origin: str  # This is a campaign's role, or "frozen" for a set made on request, or "imported".
    campaign: str = ""  # The set was frozen from this campaign's runs, if they were all of one.
    boxes: Mapping[BoxKey, Box]
    # A lenient set was frozen in format 1 or 2, when late and unchecked plans counted and flat axes did not.
    lenient: bool = False

    @property
    def standing(self) -> bool:
        """Whether later campaigns are scored against it, and freeze no set of their own."""
        return self.origin in ("calibration", "imported")

    def measured_to(self, reference: np.ndarray) -> "Bounds":
        """The same boxes with another reference point."""
        return replace(self, boxes={key: replace(box, reference=reference) for key, box in self.boxes.items()})

    def same_as(self, other: "Bounds") -> bool:
        """Whether the two give every run the same scores."""
        return self.boxes.keys() == other.boxes.keys() and all(
            np.array_equal(getattr(box, part), getattr(other.boxes[key], part))
            for key, box in self.boxes.items()
            for part in ("lower", "upper", "front")
        )


def narrow_side(lower: np.ndarray) -> np.ndarray:
    """The width of a box where no plans give it one: a tenth of the value, or 0.1 where that is 0."""
    return 0.1 * np.where(lower == 0, 1, abs(lower))


def rounding_error(lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """The tolerance on each axis. It is relative, so that an objective in a tiny unit is not taken for a constant."""
    return NOISE * np.maximum(abs(lower), abs(upper))


class Score(NamedTuple):
    """A run's indicators, measured after its points are scaled to the bounds of its instance.

    Attributes:
        hypervolume: The volume that the front dominates, up to the reference point. Higher is better, and a run
            with no plan has 0.
        igd_plus: IGD+ from the joint front of the bounds. Lower is better, and it is infinite with no plan.
        epsilon: The additive epsilon to that joint front. Lower is better, and it is infinite with no plan.
        outside: The number of the front's points that lie outside the bounds.
        trace: An array with a row for each snapshot, which holds its seconds, steps and hypervolume.

    Example:
        >>> from momgrasp.archive import open_archive
        >>> with open_archive("results/D-quick.h5") as archive:
        ...     score = archive.select(instance="R101", algorithm="momgrasp")[0].score
        >>> score.hypervolume > 0
        True
        >>> seconds, steps, hypervolumes = score.trace.T
    """

    hypervolume: float
    igd_plus: float
    epsilon: float
    outside: int
    trace: np.ndarray


class Trace(NamedTuple):
    """How a run's hypervolume grew. Each array has an entry for each snapshot.

    >>> trace = Trace(*np.array([[0.5, 1.0], [40, 90], [800, 2000], [0.6, 0.7]]))
    >>> trace.hypervolume[trace.evaluations <= 1000]
    array([0.6])
    """

    seconds: np.ndarray
    steps: np.ndarray
    evaluations: np.ndarray  # These are NaN for a run with no count.
    hypervolume: np.ndarray


class Measures(NamedTuple):
    """What is known of a front besides its `Score`. With no plan, all but their number are infinite."""

    igd: float
    spread: float
    plans: int
    best: np.ndarray  # This holds each objective's least value.
