"""A route as the function of an objective sees it."""

from typing import NamedTuple

import numpy as np


class Route(NamedTuple):
    """Read-only arrays with an entry for each visit, the depot first and last, and the vehicle's figures."""

    rows: np.ndarray  # the stop's row
    leg: np.ndarray  # the distance to the next visit; 0 at the last
    load: np.ndarray  # what is on board on leaving
    arrival: np.ndarray  # before any waiting; at the first visit, the departure
    start: np.ndarray  # of service
    service: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    capacity: float  # where it has no limit, the demand of all stops
    fuel_empty: float  # for a unit of distance
    fuel_full: float
    vehicle_type: int  # its place in the fleet; 0 if there is none


ARRAY_FIELDS = Route._fields[: Route._fields.index("capacity")]
LARGEST_AMOUNT = 1e16  # that a function may give for one route
