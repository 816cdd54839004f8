"""Straight-line distances that are the same to the last bit on every machine, since job keys hash them.

Only the four operations and the square root round alike everywhere. numpy's `hypot`, `sin` and `arcsin` depend on the
processor and the system's library, so series stand in for them.
"""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval

ROUNDINGS = ("exact", "trunc1", "nearest")
EARTH_RADIUS_KM = 6371.0088

_SINE = [(-1) ** n / math.factorial(2 * n + 1) for n in range(13)]  # These terms are enough up to a right angle.
_ARCTANGENT = [(-1) ** n / (2 * n + 1) for n in range(12)]  # These are enough up to 1/16 of a half turn.


def euclidean(points: np.ndarray) -> np.ndarray:
    """The distances between rows of coordinates."""
    squares = np.subtract.outer(points[:, 0], points[:, 0]) ** 2
    for axis in points.T[1:]:
        squares += np.subtract.outer(axis, axis) ** 2
    return np.sqrt(squares, out=squares)


def great_circle(points: np.ndarray) -> np.ndarray:
    """The distances in km between rows of (longitude, latitude), from the chords between them."""
    lon, lat = points.T
    across = _sine(90 - abs(lat))
    distances = euclidean(np.column_stack([across * _sine(90 - abs(lon)), across * _sine(lon), _sine(lat)]))
    for row in distances:
        row[:] = 2 * EARTH_RADIUS_KM * _arcsine(np.minimum(row / 2, 1))
    return distances


def _sine(degrees: np.ndarray) -> np.ndarray:
    """Of angles up to a half turn either way."""
    angles = np.where(abs(degrees) > 90, np.copysign(180, degrees) - degrees, degrees) * (math.pi / 180)
    return angles * polyval(angles * angles, _SINE)


def _arcsine(sines: np.ndarray) -> np.ndarray:
    """Halves the angle three times, which makes the series for its tangent short."""
    tangents = sines / (1 + np.sqrt(1 - sines * sines))
    for _ in range(2):
        tangents /= 1 + np.sqrt(1 + tangents * tangents)
    return 8 * tangents * polyval(tangents * tangents, _ARCTANGENT)


def rounded(lengths: np.ndarray, rounding: str) -> np.ndarray:
    """Lengths under one of ROUNDINGS."""
    if rounding == "nearest":
        return np.floor(lengths + 0.5)
    return round_down(lengths, 10) if rounding == "trunc1" else lengths


def round_down(lengths: np.ndarray, scale: float) -> np.ndarray:
    """Lengths cut down to multiples of 1 / scale. The nudge keeps 0.3 from becoming 0.2."""
    return np.floor(lengths * scale + 1e-9) / scale
