"""Checks that need no Problem, so that readers can make them early and name the place in a file."""

import numpy as np
from numpy.typing import ArrayLike

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.distances import ROUNDINGS
from momgrasp.engine.model.fleet import MAX_VALUE

MAX_STOPS = 5000
MOST_WINDOWS = 24
MOST_LEGS = 101_000_000  # Each speed or profile of a fleet has its own copy of the matrices. These are their cells,
MOST_PLACES = 65_000  # and these their rows.
DEPARTURES = ("opening", "latest")


def check_size(stops: int) -> None:
    """Refuses a number of stops that is out of range. Call it before building a matrix."""
    if stops < 1:
        raise InputError("there must be at least one stop besides the depot")
    if stops > MAX_STOPS:
        raise InputError(f"there are {stops:,} stops, and the limit is {MAX_STOPS:,}")


def check_ways_to_drive(ways: int, rows: int) -> None:
    """Refuses a fleet with more combinations of a speed and a profile than there is room for."""
    if ways > (most := min(MOST_LEGS // rows**2, MOST_PLACES // (rows + 1))):
        raise InputError(
            f"the fleet has {ways} different speeds or matrices, and the limit for {rows:,} rows is {most}"
        )


def check_rules(capacity: float, max_delay: float, depart: str, rounding: str) -> None:
    if not capacity > 0:
        raise InputError(f"capacity must be above 0, not {capacity}")
    if not 0 <= max_delay <= MAX_VALUE:
        raise InputError(f"max_delay must be between 0 and {MAX_VALUE:g}, not {max_delay}")
    if depart not in DEPARTURES:
        raise InputError(unknown_name("departure rule", depart, DEPARTURES))
    if rounding not in ROUNDINGS:
        raise InputError(unknown_name("rounding", rounding, ROUNDINGS))


def check_fuel(empty: float, full: float) -> None:
    if not 0 <= empty <= full <= MAX_VALUE:
        raise InputError(
            f"the fuel rates must be 0 <= fuel_empty <= fuel_full <= {MAX_VALUE:g}, not {empty} and {full}"
        )


def as_array(name: str, values: ArrayLike, shape: tuple[int, ...]) -> np.ndarray:
    try:
        array = np.require(values, np.float64, ("C", "W", "A", "E"))
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of numbers: {error}") from None
    if array.shape != shape:
        raise InputError(f"{name} must have the shape {shape}, not {array.shape}")
    return array
