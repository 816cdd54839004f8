"""How much of each objective's axis a panel shows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from momgrasp.archive.records.scores import Box, rounding_error

USUAL_SHARE = 0.95  # of the points; the others may be outliers
REACH = 0.5  # how far beyond the usual points a view goes, as a share of their range


class View(NamedTuple):
    label: str
    low: float
    high: float
    whole: bool  # whether the objective is a count
    box: tuple[float, float] | None  # its lower bound and its reference point, unless all plans agree on the objective

    @property
    def limits(self) -> tuple[float, float]:
        margin = 0.05 * (self.high - self.low) or (0.5 if self.whole else 0.05 * abs(self.high) or 1)
        return self.low - margin, self.high + margin


def views(labels: Sequence[str], points: np.ndarray, box: Box | None, *, with_outliers: bool = False) -> list[View]:
    """A view for each column of the points. It takes in the reference point unless that would squash them."""
    found = []
    for at, (label, values) in enumerate(zip(labels, points.T, strict=True)):
        low, most, usual = values.min(), values.max(), np.quantile(values, USUAL_SHARE, method="lower")
        squashed = len(values) >= 10 and usual - low > rounding_error(low, usual) and most - usual > usual - low
        high = values[values <= usual + REACH * (usual - low)].max() if squashed and not with_outliers else most
        sides = (box.lower[at], box.corner[at]) if box and (low < most or not box.flat[at]) else None
        whole = bool((values == values.round()).all())
        if sides and high < sides[1] <= high + REACH * (high - low):
            high = np.ceil(sides[1]) if whole else sides[1]
        found.append(View(label, low, high, whole, sides))
    return found
