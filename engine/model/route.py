"""A route as the function of an objective sees it."""

from typing import NamedTuple

import numpy as np


class Route(NamedTuple):
    """What an objective or a constraint sees of one route.

    The arrays are read-only. They have an entry for each visit, with the depot first and last, and at each reload.

    Attributes:
        rows: The row of each stop. For a reload, it is the depot's.
        leg: The distance to the next visit. It is 0 at the last.
        load: What is on board on leaving.
        arrival: The time of arrival, before any waiting. At the first visit, it is the departure.
        start: The time at which service starts.
        service: How long the service takes.
        ready: When the window opens. Of a stop's several windows, this is the one in which it is served.
        due: When that window closes. It may be infinite.
        capacity: What the vehicle holds. Where there is no limit, it is the demand of all stops.
        fuel_empty: What the vehicle burns over a unit of distance when it is empty.
        fuel_full: What it burns when it is full.
        vehicle_type: The place of the vehicle's type in the fleet. It is 0 if there is no fleet.
        reload: 1 at a reload, and 0 at any other visit.

    Example:
        >>> from momgrasp.engine import Problem, Route, evaluate
        >>> def haulage(route: Route) -> float:
        ...     return (route.leg * route.load).sum()
        >>> problem = Problem.from_coordinates([(0, 0), (3, 0), (3, 4)], demand=[0, 4, 3])
        >>> evaluate(problem, [[1, 2]], [haulage]).objectives["haulage"]  # It carries 7 for 3, and then 3 for 4.
        33.0
    """

    rows: np.ndarray
    leg: np.ndarray
    load: np.ndarray
    arrival: np.ndarray
    start: np.ndarray
    service: np.ndarray
    ready: np.ndarray
    due: np.ndarray
    capacity: float
    fuel_empty: float
    fuel_full: float
    vehicle_type: int
    reload: np.ndarray


ARRAY_FIELDS = tuple(name for name, kind in Route.__annotations__.items() if kind is np.ndarray)
ROUNDING_AMOUNT = 1e-9  # A route that breaks a constraint by no more than this keeps it.
LARGEST_AMOUNT = 1e16  # A function may give at most this much for one route.
