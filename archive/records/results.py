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
NO_RUN = -1  # This marks a missing run in the array `run`. All other arrays have NaN there.

# A job that failed gets these figures. With NaN it would drop out of means, and its algorithm would gain.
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
    warning: str  # This says why the scores cannot be compared, if they cannot.
    basis: str  # This is a hash of all that a run's figures depend on besides the run.
    time_unit: str
    labels: Mapping[str, list]  # Each dimension has a list of labels.
    origins: list[str]  # Each algorithm is "run", "imported" or "unchecked".
    engines: list[str]  # Each algorithm has the versions that made its runs, with spaces between them.
    arrays: Mapping[str, np.ndarray]  # There is an array for each of DIMENSIONS, and for any of OPERATOR_DIMENSIONS.
    # The fronts are too large to hold, so they are copied from the runs. Runs with late plans are the exception:
    # this has the front that each of those held at its deadline, by the run's row.
    fronts_in_time: Mapping[int, np.ndarray]
