"""The distances and travel times on which a vehicle drives."""

import math
from typing import NamedTuple

import numpy as np


class Legs(NamedTuple):
    """Two matrices, with a row for each origin. A leg that cannot be driven is infinite in both."""

    distance: np.ndarray
    time: np.ndarray

    def can_drive(self, origin: int, destination: int) -> bool:
        return self.distance.item(origin, destination) < math.inf

    def between(self, origin: int, destination: int) -> tuple[float, float]:
        """The length and the time of a leg. Both are 0 if it cannot be driven, so that a plan's figures stay finite."""
        length = self.distance.item(origin, destination)
        return (length, self.time.item(origin, destination)) if length < math.inf else (0.0, 0.0)


def drivable(legs: np.ndarray) -> np.ndarray:
    """Some legs, with 0 for those that cannot be driven."""
    return np.where(legs < math.inf, legs, 0.0)
