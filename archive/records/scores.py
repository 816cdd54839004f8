"""Bounds, which give a score its meaning, and scores."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

RULES = ("paper", "front", "pooled")

NOISE = 1e-9  # relative; values that differ by less are equal but for rounding

BoxKey = tuple[str, tuple[str, ...]]  # an instance's digest and the `axes_of` its objectives: what one box is for


@dataclass(frozen=True, eq=False, kw_only=True)
class Box:
    """The bounds of one instance. Where an axis's two bounds are equal, all the plans behind them agree on it."""

    instance: str
    rule: str
    lower: np.ndarray
    upper: np.ndarray
    front: np.ndarray  # the joint front of the runs that the box was frozen from, or a sample of a large one
    note: str = ""  # why the rule is not the one that was asked for
    reference: np.ndarray | float = 1.0  # the scaled point up to which hypervolume is measured; it is never stored

    @cached_property
    def flat(self) -> np.ndarray:
        """Which axes have equal bounds."""
        return self.upper <= self.lower

    @cached_property
    def sides(self) -> np.ndarray:
        """The box's width on each axis. A flat axis gets a narrow one, so that a plan that is worse there loses."""
        return np.where(self.flat, narrow_side(self.lower), self.upper - self.lower)

    def scale(self, values: np.ndarray) -> np.ndarray:
        """Points with the lower bounds at 0 and the upper ones at 1."""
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
        return int(((values < self.lower - slack) | (values > self.corner + slack)).any(axis=1).sum())


@dataclass(frozen=True, eq=False, kw_only=True)
class Bounds:
    """A named set of boxes, which never changes once it is frozen."""

    name: str
    rule: str
    origin: str  # a campaign's role, or "frozen" on request, or "imported"
    campaign: str = ""  # whose runs it was frozen from, if they were one campaign's
    boxes: Mapping[BoxKey, Box]
    lenient: bool = False  # frozen in format 1 or 2, when late and unchecked plans counted and flat axes did not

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
    """It is relative, so that an objective in a tiny unit is not taken for a constant."""
    return NOISE * np.maximum(abs(lower), abs(upper))


class Score(NamedTuple):
    """A run's indicators. With no plan, its hypervolume is 0 and the other two are infinite."""

    hypervolume: float
    igd_plus: float
    epsilon: float
    outside: int  # points of the front that lie outside the box
    trace: np.ndarray  # a row for each snapshot: seconds, steps and hypervolume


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
    best: np.ndarray  # each objective's least value
