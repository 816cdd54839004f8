"""A route as the function of an objective sees it."""

from typing import NamedTuple

import numpy as np


class Route(NamedTuple):
    """Read-only arrays with an entry for each visit, the depot first and last, and the vehicle's figures."""

    rows: np.ndarray  # The stop's row. For a reload, it is the depot's.
    leg: np.ndarray  # The distance to the next visit. It is 0 at the last.
    load: np.ndarray  # What is on board on leaving.
    arrival: np.ndarray  # The time before any waiting. At the first visit, it is the departure.
    start: np.ndarray  # When service starts.
    service: np.ndarray
    ready: np.ndarray  # Where a stop has several windows, this and `due` are of the one in which it is served.
    due: np.ndarray
    capacity: float  # Where there is no limit, it is the demand of all stops.
    fuel_empty: float  # What the vehicle burns over a unit of distance.
    fuel_full: float
    vehicle_type: int  # Its place in the fleet. It is 0 if there is none.
    reload: np.ndarray  # It is 1 at a reload, and 0 at any other visit.


ARRAY_FIELDS = tuple(name for name, kind in Route.__annotations__.items() if kind is np.ndarray)
ROUNDING_AMOUNT = 1e-9  # A route that breaks a constraint by no more than this keeps it.
LARGEST_AMOUNT = 1e16  # A function may give at most this much for one route.
