"""What all the kernels' records are made of: their sizes, a few marks, and the measures of a route."""

from typing import Any, TypeAlias

import numpy as np

from momgrasp.engine.model.fleet import MOST_TYPES
from momgrasp.engine.model.objectives import MOST_OBJECTIVES
from momgrasp.engine.model.validation import MAX_STOPS

State: TypeAlias = Any  # A record of `state.STATE`.
Record: TypeAlias = Any

ROWS = MAX_STOPS + 1
ROUTES = ROWS + MOST_TYPES + 3  # A plan's routes, a vacant one of each type, two trials, and NO_ROUTE.
NODES = 2 * ROWS + 2 * ROUTES  # The rows, both ends of each route, and a trial's copies of its customers.
ALL_NODES = 2 * NODES  # The reload before a customer has the node NODES + customer.
STOPS = ROWS + 2 * MOST_TYPES  # The rows, the end of each type's routes, and each type's reload.

NO_ROUTE = ROUTES - 1  # The route of a customer that is not served. It is always empty, and preserved.
NO_TYPE = -1
NEVER = 1e18  # This stands for an infinite time, so that times can be subtracted.
FORBIDDEN = 1e17  # This is the length and the time of a leg that cannot be driven. No route may be half as long.
SLACK = 1e-8  # So many units of rounding error are forgiven in a sum.
STEP_WORK = 200_000  # This takes about a millisecond. A unit of work is a position screened, or a visit updated.

# The measures of a route, which objectives and penalties combine over the routes of a plan.
MEASURES = ("vehicle", "distance", "duration", "waiting", "delay", "load", "cost", "changes", "warp", "overload")
OF_VEHICLE, OF_DISTANCE, OF_DURATION, OF_WAITING, OF_DELAY = range(5)
OF_LOAD, OF_COST, OF_CHANGES, OF_WARP, OF_OVERLOAD = range(5, len(MEASURES))
OF_UNSERVED = len(MEASURES)  # No route has any of this.
FIRST_CUSTOM = OF_UNSERVED + 1  # The measures from here on are a run's functions of a route.
MOST_MEASURES = FIRST_CUSTOM + MOST_OBJECTIVES

SUM, MAX, RANGE, VARIANCE, BY_FUNCTION = range(5)  # The ways to combine. The first are those of `objectives.COMBINES`.


def record(**fields: Any) -> np.dtype:
    """A record type, from each field's type or its (type, shape)."""
    return np.dtype(list(fields.items()), align=True)


def new_record(dtype: np.dtype) -> Record:
    """A record of zeros, which kernels change in place."""
    return np.zeros(1, dtype)[0]


def fill(target: Record, **values: Any) -> None:
    """Sets some fields of a record, from Python. An array fills the start of its field."""
    for name, value in values.items():
        if np.ndim(value):
            target[name][tuple(map(slice, np.shape(value)))] = value
        else:
            target[name] = value
