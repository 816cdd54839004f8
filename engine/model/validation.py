"""What a problem must satisfy. Readers call single checks early, so that they can name the place in a file."""

import math
from collections.abc import Iterable
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.distances import ROUNDINGS
from momgrasp.engine.model.fleet import MAX_VALUE, MOST_LOADS, check_fleet, skill_set

if TYPE_CHECKING:
    from momgrasp.engine.model.problem import Problem

MAX_STOPS = 5000
DEPARTURES = ("opening", "latest")

_set = object.__setattr__  # a Problem is frozen


def validate(problem: "Problem") -> None:
    """Raises InputError for the first fault of a new problem, and brings its fields into their usual form."""
    size = np.size(problem.demand)
    check_size(size - 1)
    if not (
        isinstance(problem.depots, Integral) and 1 <= problem.depots < size and (problem.fleet or problem.depots == 1)
    ):
        raise InputError(f"depots must be from 1 to {size - 1}, and above 1 only with a fleet; not {problem.depots!r}")
    if problem.stop_names is not None and len(problem.stop_names) != size:
        raise InputError(f"there are {len(problem.stop_names)} stop names for {size} rows")
    one_matrix = problem.time is problem.distance
    for name in ("demand", "ready", "due", "service"):
        _keep_array(problem, name, (size,))
    _keep_array(problem, "distance", (size, size))
    if one_matrix:
        _set(problem, "time", problem.distance)
    else:
        _keep_array(problem, "time", (size, size))
    if problem.coordinates is not None:
        _set(problem, "coordinates", as_array("coordinates", problem.coordinates, (size, 2)))
    for row in np.flatnonzero(problem.ready > problem.due)[:1]:
        window = f"ends at {problem.due[row]:g}, before it starts at {problem.ready[row]:g}"
        raise InputError(f"the window of {problem.label(row)} {window}")
    _keep_stop_rules(problem, size)
    _keep_fleet(problem)
    if problem.loads[: problem.depots].any() or problem.service[: problem.depots].any():
        raise InputError("the depot's demand and service time must be zero")
    if not (1 <= problem.vehicles < math.inf and problem.vehicles == int(problem.vehicles)):
        raise InputError(f"vehicles must be a whole number of at least 1, not {problem.vehicles}")
    check_rules(problem.capacity, problem.max_delay, problem.depart, problem.rounding)
    check_fuel(problem.fuel_empty, problem.fuel_full)
    for name in ("vehicles", "capacity", "max_delay", "fuel_empty", "fuel_full"):
        _set(problem, name, (int if name == "vehicles" else float)(getattr(problem, name)))


def _keep_stop_rules(problem: "Problem", size: int) -> None:
    """A rule that says nothing becomes None, so that it changes no digest."""
    kept: dict[str, Any] = {"allow_unserved": bool(problem.allow_unserved), "depots": int(problem.depots)}
    if problem.more_loads is not None:
        _keep_array(problem, "more_loads", (size, np.size(problem.more_loads) // size))
        if problem.more_loads.shape[1] >= MOST_LOADS:
            raise InputError(
                f"there are {problem.more_loads.shape[1] + 1} kinds of load, and the limit is {MOST_LOADS}"
            )
        kept["more_loads"] = problem.more_loads if problem.more_loads.size else None
    if problem.pickup is not None:
        pickup = as_array("pickup", problem.pickup, (size,)) != 0
        kept["pickup"] = pickup if pickup.any() else None
    if problem.penalty is not None:
        _keep_array(problem, "penalty", (size,))
        penalty = np.r_[np.full(problem.depots, np.inf), problem.penalty[problem.depots :]]
        kept["penalty"] = penalty if np.isfinite(penalty).any() else None
    if problem.skills is not None:
        if len(problem.skills) != size:
            raise InputError(f"there are {len(problem.skills)} sets of skills for {size} rows")
        skills = (*[frozenset[str]()] * problem.depots, *map(skill_set, problem.skills[problem.depots :]))
        kept["skills"] = skills if any(skills) else None
    for name, value in kept.items():
        _set(problem, name, value)


def _keep_fleet(problem: "Problem") -> None:
    _set(problem, "fleet", tuple(problem.fleet) if isinstance(problem.fleet, Iterable) else (problem.fleet,))
    _set(problem, "load_names", tuple(problem.load_names))
    check_fleet(problem.fleet, problem.depots, problem.loads.shape[1])
    if problem.fleet:
        _set(problem, "vehicles", sum(each.count for each in problem.fleet))
        _set(problem, "capacity", max(each.holds(0) for each in problem.fleet) or math.inf)
        _set(problem, "depart", "latest")


def _keep_array(problem: "Problem", name: str, shape: tuple[int, ...]) -> None:
    array = as_array(name, getattr(problem, name), shape)
    valid = (array >= 0) & (array <= MAX_VALUE)
    if name in ("due", "penalty"):
        valid |= array == np.inf
    if not valid.all():
        place = np.unravel_index(valid.argmin(), shape)
        rows = place if name in ("distance", "time") else place[:1]
        where = ("from " if len(rows) == 2 else "of ") + " to ".join(problem.label(int(row)) for row in rows)
        raise InputError(f"{name} {where} is {array[place]:g}; it must be between 0 and {MAX_VALUE:g}")
    _set(problem, name, array)


def check_size(stops: int) -> None:
    """Refuses a number of stops that is out of range. Call it before building a matrix."""
    if stops < 1:
        raise InputError("there must be at least one stop besides the depot")
    if stops > MAX_STOPS:
        raise InputError(f"there are {stops:,} stops, and the limit is {MAX_STOPS:,}")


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
