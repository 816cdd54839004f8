"""Checks of a matrix against the straight lines between its stops."""

from collections.abc import Sequence

import numpy as np

from momgrasp.engine.model.legs import drivable
from momgrasp.scenarios.instances.tables.refusals import doubt
from momgrasp.scenarios.instances.travel.matrices import Matrix

_APART = 0.2  # Stops that are nearer than so many km say nothing of a matrix's unit.
_FAR_APART = 1.0  # No leg between stops that are so many km apart is rounded to 0.
_SPEEDS = (1.7, 250.0)  # In km/h, these are the slowest and the fastest that a vehicle is likely to average.
_DETOURS = (0.9, 200.0)  # These are the least and the most that a road is likely to be of its straight line.


def check_matrix(matrix: Matrix, names: Sequence[str], straight: np.ndarray | None) -> None:
    """`straight` has the straight lines in km, where those are known."""
    values = matrix.values
    is_far = np.median(drivable(values[0])) < values.T if straight is None else straight > _FAR_APART
    for start, end in np.argwhere((values == 0) & is_far & np.isfinite(values.T))[:1]:
        cause = f"the {matrix.kind} from {names[start]!r} to {names[end]!r} is zero, though they are far apart"
        doubt("zero-legs", f"{matrix.summary['file']}: {cause}; write its value, or inf if it cannot be driven")
    if straight is not None and matrix.kind == "time":
        check_pace(matrix, straight)
    elif straight is not None and not _DETOURS[0] <= (detour := _usual_ratio(values, straight)) <= _DETOURS[1]:
        _doubt_unit(
            matrix, f"the legs would be {detour:,.3g} times their straight lines", "miles" if detour < 1 else "metres"
        )


def check_pace(times: Matrix, km: np.ndarray) -> None:
    speed = 60 / (_usual_ratio(times.values, km) or np.inf)
    if speed and not _SPEEDS[0] <= speed <= _SPEEDS[1]:
        cause = f"the vehicles would drive at {speed:,.{int(speed < 10)}f} km/h"
        _doubt_unit(times, cause, "hours" if speed > _SPEEDS[1] else "seconds")


def _usual_ratio(values: np.ndarray, km: np.ndarray) -> float:
    """The median over the legs from the depot."""
    counted = (km[0] > _APART) & np.isfinite(km[0]) & np.isfinite(values[0]) & (values[0] > 0)
    return float(np.median(values[0, counted] / km[0, counted])) if counted.any() else 1.0


def _doubt_unit(matrix: Matrix, cause: str, unit: str) -> None:
    flag = f"--column '{matrix.kind}s.{matrix.kind}=({unit})'"
    doubt("speed", f"{matrix.summary['file']}: {cause}, so the values look like {unit}; if they are, add {flag}")
