"""Checking the fields of a new `Problem`, and bringing each into one form.

A rule that says nothing becomes None, so that it changes no digest.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.fleet import MAX_VALUE, MOST_LOADS, check_fleet, skill_set
from momgrasp.engine.model.legs import Legs
from momgrasp.engine.model.own_code.data import checked_data
from momgrasp.engine.model.own_rules import checked_constraints, checked_limits
from momgrasp.engine.model.validation import (
    MOST_WINDOWS,
    as_array,
    check_fuel,
    check_rules,
    check_size,
    check_ways_to_drive,
)

Draft: TypeAlias = Any  # A `Problem` while it is being made. Its fields may still be whatever the caller gave.

_MATRICES = ("distance", "time")
_MAY_BE_INFINITE = ("due", "penalty", *_MATRICES)


def normalise(problem: Draft) -> None:
    """Raises InputError for the first field that is wrong."""
    size = np.size(problem.demand)
    check_size(size - 1)
    depots = problem.depots
    if not (isinstance(depots, Integral) and 1 <= int(depots) < size and (problem.fleet or depots == 1)):
        raise InputError(f"depots must be from 1 to {size - 1}, and above 1 only with a fleet; not {depots!r}")
    if problem.stop_names is not None and len(problem.stop_names) != size:
        raise InputError(f"there are {len(problem.stop_names)} stop names for {size} rows")
    _set(problem, depots=int(depots), allow_unserved=bool(problem.allow_unserved), load_names=tuple(problem.load_names))
    for name in ("demand", "ready", "due", "service"):
        _set(problem, **{name: _checked(problem, name, getattr(problem, name), (size,))})
    if problem.coordinates is not None:
        _set(problem, coordinates=as_array("coordinates", problem.coordinates, (size, 2)))
    for step in (_legs, _windows, _loads, _penalties, _shipments, _skills):
        step(problem, size)
    _fleet(problem)
    _set(problem, constraints=checked_constraints(problem.constraints), at_most=checked_limits(problem.at_most))
    data = checked_data(problem.data)
    _set(problem, data=data, data_in_use=tuple(name for name in problem.data_in_use if name in data))

    if problem.loads[:depots].any() or problem.service[:depots].any():
        raise InputError("the depot's demand and service time must be zero")
    if not (1 <= problem.vehicles < math.inf and problem.vehicles == int(problem.vehicles)):
        raise InputError(f"vehicles must be a whole number of at least 1, not {problem.vehicles}")
    check_rules(problem.capacity, problem.max_delay, problem.depart, problem.rounding)
    check_fuel(problem.fuel_empty, problem.fuel_full)
    _set(problem, vehicles=int(problem.vehicles))
    for name in ("capacity", "max_delay", "fuel_empty", "fuel_full"):
        _set(problem, **{name: float(getattr(problem, name))})


def _set(problem: Draft, **fields: Any) -> None:
    for name, value in fields.items():
        object.__setattr__(problem, name, value)


def _checked(problem: Draft, name: str, values: Any, shape: tuple[int, ...]) -> np.ndarray:
    """An array of numbers that are in range."""
    array = as_array(name, values, shape)
    valid = (array >= 0) & (array <= MAX_VALUE)
    if name in _MAY_BE_INFINITE:
        valid |= array == np.inf
    if not valid.all():
        place = np.unravel_index(valid.argmin(), shape)
        rows = place if name in _MATRICES else place[:1]
        where = ("from " if len(rows) == 2 else "of ") + " to ".join(problem.label(int(row)) for row in rows)
        raise InputError(f"{name} {where} is {array[place]:g}; it must be between 0 and {MAX_VALUE:g}")
    return array


def _of_stops(problem: Draft, name: str, array: np.ndarray) -> np.ndarray | None:
    """A rule that only stops can have."""
    if array[: problem.depots].any():
        raise InputError(f"{name} must be zero for a depot")
    return array if array.any() else None


def _legs(problem: Draft, size: int) -> None:
    _set(problem, **_checked_legs(problem, problem.distance, problem.time, size)._asdict())
    if not isinstance(problem.profiles, Mapping):
        raise InputError("profiles must map each name to two matrices, of distances and of times")
    profiles = {}
    for name, matrices in problem.profiles.items():
        if not (isinstance(name, str) and name and isinstance(matrices, tuple | list) and len(matrices) == 2):
            raise InputError(f"the profile {name!r} must have a name, and two matrices: of distances and of times")
        try:
            profiles[name] = _checked_legs(problem, matrices[0], matrices[1], size)
        except InputError as error:
            raise InputError(f"the profile {name!r}: {error}") from None
    _set(problem, profiles=profiles)


def _checked_legs(problem: Draft, distances: Any, times: Any, size: int) -> Legs:
    """A leg that is infinite in one matrix becomes so in both. No route goes from a row to itself."""
    distance = _checked(problem, "distance", distances, (size, size))
    time = distance if times is distances else _checked(problem, "time", times, (size, size))
    if max(distance.max(), time.max()) < math.inf:
        return Legs(distance, time)
    forbidden = np.isinf(distance) | np.isinf(time)
    filler = np.where(np.eye(size, dtype=bool), 0.0, np.inf)
    distance = np.where(forbidden, filler, distance)
    return Legs(distance, distance if times is distances else np.where(forbidden, filler, time))


def _windows(problem: Draft, size: int) -> None:
    """`ready` and `due` become a stop's outermost times, and only a stop with several windows keeps them listed."""
    if problem.windows is not None:
        if len(problem.windows) != size:
            raise InputError(f"there are {len(problem.windows)} lists of windows for {size} rows")
        windows = [_joined_windows(problem, row, given) for row, given in enumerate(problem.windows)]
        ready = np.array([each[0][0] if each else time for each, time in zip(windows, problem.ready, strict=True)])
        due = np.array([each[-1][1] if each else time for each, time in zip(windows, problem.due, strict=True)])
        several = tuple(each if len(each) > 1 else () for each in windows)
        _set(problem, ready=ready, due=due, windows=several if any(several) else None)
    for row in np.flatnonzero(problem.ready > problem.due)[:1]:
        raise _backwards(problem, row, problem.ready[row], problem.due[row])


def _joined_windows(problem: Draft, row: int, given: Any) -> tuple[tuple[float, float], ...]:
    """A row's windows in order of time. Those that overlap or touch become one."""
    name = f"the windows of {problem.label(row)}"
    if given is None or (isinstance(given, tuple | list | np.ndarray) and not len(given)):
        return ()
    if not isinstance(given, tuple | list | np.ndarray):
        raise InputError(f"{name} must be a list of pairs of times, not {given!r:.60}")
    joined: list[tuple[float, float]] = []
    for opens, closes in sorted(as_array(name, given, (len(given), 2)).tolist()):
        if not (0 <= opens <= MAX_VALUE and (closes <= MAX_VALUE or closes == math.inf)):
            raise InputError(f"{name} must be between 0 and {MAX_VALUE:g}, not {opens:g} to {closes:g}")
        if closes < opens:
            raise _backwards(problem, row, opens, closes)
        if joined and opens <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(closes, joined[-1][1]))
        else:
            joined.append((opens, closes))
    if len(joined) > 1 and row < problem.depots:
        raise InputError(f"{problem.label(row)} has {len(joined)} windows, and a depot can have only one")
    if len(joined) > MOST_WINDOWS:
        raise InputError(f"{problem.label(row)} has {len(joined)} windows, and the limit is {MOST_WINDOWS}")
    return tuple(joined)


def _backwards(problem: Draft, row: int, opens: float, closes: float) -> InputError:
    return InputError(f"the window of {problem.label(row)} ends at {closes:g}, before it starts at {opens:g}")


def _loads(problem: Draft, size: int) -> None:
    if problem.more_loads is not None:
        more = _checked(problem, "more_loads", problem.more_loads, (size, np.size(problem.more_loads) // size))
        if more.shape[1] >= MOST_LOADS:
            raise InputError(f"there are {more.shape[1] + 1} kinds of load, and the limit is {MOST_LOADS}")
        _set(problem, more_loads=more if more.size else None)
    if problem.pickup is not None:
        pickup = as_array("pickup", problem.pickup, (size,)) != 0
        _set(problem, pickup=pickup if pickup.any() else None)
    if problem.collect is not None:
        kinds = problem.loads.shape[1]
        shape = (size,) if kinds == 1 and np.ndim(problem.collect) == 1 else (size, kinds)
        collect = _checked(problem, "collect", problem.collect, shape).reshape(size, kinds)
        _set(problem, collect=_of_stops(problem, "collect", collect))
    if problem.release is not None:
        _set(problem, release=_of_stops(problem, "release", _checked(problem, "release", problem.release, (size,))))


def _penalties(problem: Draft, size: int) -> None:
    if problem.penalty is not None:
        penalty = _checked(problem, "penalty", problem.penalty, (size,)).copy()
        penalty[: problem.depots] = np.inf
        _set(problem, penalty=penalty if np.isfinite(penalty).any() else None)


def _shipments(problem: Draft, size: int) -> None:
    """The start of a shipment becomes a pickup. A penalty at one end lets both be left out."""
    if problem.deliver_to is None:
        return
    targets = _checked(problem, "deliver_to", problem.deliver_to, (size,))
    if _of_stops(problem, "deliver_to", targets) is None:
        _set(problem, deliver_to=None)
        return
    sources = np.flatnonzero(targets)
    for source in sources.tolist():
        _check_shipment(problem, targets, source)
    deliver_to = targets.astype(np.int64)
    for target, count in Counter(deliver_to[sources].tolist()).items():
        if count > 1:
            pickups = listed(map(problem.label, np.flatnonzero(deliver_to == target).tolist()))
            raise InputError(f"{pickups} all deliver to {problem.label(target)}, which can have only one pickup")
    _set(problem, deliver_to=deliver_to, pickup=(deliver_to > 0) | (problem.pickup is not None and problem.pickup))
    if problem.penalty is not None:
        ends = np.array([sources, deliver_to[sources]])
        priced = ends[:, np.isfinite(problem.penalty[ends]).any(axis=0)]
        problem.penalty[priced] = np.where(np.isfinite(problem.penalty[priced]), problem.penalty[priced], 0.0)


def _check_shipment(problem: Draft, targets: np.ndarray, source: int) -> None:
    name = problem.label(source)
    target = int(targets[source])
    if target != targets[source] or target not in problem.customer_rows or target == source:
        raise InputError(f"deliver_to of {name} is {targets[source]:g}; it must be the row of another stop, or 0")
    if targets[target] or (problem.pickup is not None and problem.pickup[target]):
        raise InputError(f"{name} delivers to {problem.label(target)}, which is a pickup itself")
    for dimension, (taken, given) in enumerate(problem.loads[[source, target]].T):
        if taken != given:
            amounts = f"{taken:g}{problem.load_name(dimension)}, and {problem.label(target)} gets {given:g}"
            raise InputError(f"{name} sends {amounts}; both ends of a shipment must have the same amount")


def _skills(problem: Draft, size: int) -> None:
    if problem.skills is not None:
        if len(problem.skills) != size:
            raise InputError(f"there are {len(problem.skills)} sets of skills for {size} rows")
        skills = (*[frozenset[str]()] * problem.depots, *map(skill_set, problem.skills[problem.depots :]))
        _set(problem, skills=skills if any(skills) else None)


def _fleet(problem: Draft) -> None:
    fleet = tuple(problem.fleet) if isinstance(problem.fleet, Iterable) else (problem.fleet,)
    check_fleet(fleet, problem.depots, problem.loads.shape[1])
    for each in fleet:
        if each.profile and each.profile not in problem.profiles:
            raise InputError(f"the vehicle {each.name!r}: {unknown_name('profile', each.profile, problem.profiles)}")
    check_ways_to_drive(len({each.way_to_drive for each in fleet}), len(problem.demand))
    used = {each.profile for each in fleet}
    _set(problem, fleet=fleet, profiles={name: legs for name, legs in problem.profiles.items() if name in used})
    if fleet:
        capacity = max(each.holds(0) for each in fleet) or math.inf
        _set(problem, vehicles=sum(each.count for each in fleet), capacity=capacity, depart="latest")
