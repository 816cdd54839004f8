"""A campaign's results as labelled arrays."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from momgrasp.engine.model.result import OperatorCounts

CELL = ("instance", "algorithm", "seed")
_PER_RUN = ("hypervolume", "igd_plus", "epsilon", "igd", "spread", "outside", "plans", "seconds", "steps")
DIMENSIONS = {
    **dict.fromkeys((*_PER_RUN, "evaluations", "run"), CELL),
    "best": (*CELL, "objective"),
    "trace": (*CELL, "time"),
    "trace_by_evaluations": (*CELL, "evaluated"),
}
FRONT_DIMENSIONS = (*CELL, "plan", "objective")
# A campaign has these only if some of its runs have counts.
OPERATOR_DIMENSIONS = dict.fromkeys(OperatorCounts._fields, (*CELL, "operator"))
NO_RUN = -1  # in `run`; all other arrays have NaN

# The figures of a job that failed. If they were NaN, it would drop out of means, and its algorithm would gain.
WITH_NO_PLAN: dict[str, float] = {
    **dict.fromkeys(("plans", "outside", "steps"), 0),
    **dict.fromkeys(("hypervolume", "trace", "trace_by_evaluations", "seconds"), 0.0),
    **dict.fromkeys(("igd_plus", "igd", "epsilon", "spread", "best"), np.inf),
}


@dataclass(frozen=True, kw_only=True)
class LabelledResults:
    """What the group `results/CAMPAIGN` holds."""

    campaign: str
    bounds: str
    provisional: bool
    warning: str  # why its scores cannot be compared, if they cannot
    basis: str  # a hash of all that a run's figures depend on besides the run
    time_unit: str
    labels: Mapping[str, list]  # for each dimension
    origins: list[str]  # for each algorithm
    engines: list[str]  # for each algorithm, the versions that made its runs, with spaces between them
    arrays: Mapping[str, np.ndarray]  # one for each of DIMENSIONS, and for any of OPERATOR_DIMENSIONS
    # The fronts are too large to hold, so they are copied from the runs. These are the exceptions, by row:
    fronts_in_time: Mapping[int, np.ndarray]  # what each run with late plans held at its deadline
