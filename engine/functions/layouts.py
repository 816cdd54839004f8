"""The records in which kernels lay out a route or a plan for a function, and get its answer."""

import numpy as np

from momgrasp.engine.model.route import ARRAY_FIELDS
from momgrasp.engine.model.validation import MAX_STOPS

LONGEST_ROUTE = 2 * MAX_STOPS + 1  # It reloads after each stop.
LONGEST_ANSWER = 5 * MAX_STOPS  # A move may empty each route, and give each customer a new one.

# An operator's answer is a count of numbers, or one of these.
RAISED = -1
TOO_LONG = -2

# A route. The vehicle's figures come first.
WALK = np.dtype(
    [(name, float) for name in ("capacity", "fuel_empty", "fuel_full", "vehicle_type")]
    + [(name, np.int64 if name in ("rows", "reload") else float, LONGEST_ROUTE) for name in ARRAY_FIELDS],
    align=True,
)

# The parts of a `Plan` that change.
PLAN_VIEW = np.dtype(
    [(name, np.int64) for name in ("routes", "start_count", "served")]
    + [(name, np.int64, MAX_STOPS + 1) for name in ("tour", "starts", "route_of", "place_of", "vehicle_type")]
    + [(name, float, MAX_STOPS + 1) for name in ("start", "length", "duration", "load", "capacity")]
    + [("is_free", np.uint8, MAX_STOPS + 1)],
    align=True,
)
