"""Which vehicle drives each route of a plan's file."""

import re
from collections.abc import Sequence

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.fleet import MOST_VEHICLES
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.plans.stops import ROUTE_WORDS, TRIP_WORDS, ListedRoute
from momgrasp.scenarios.tabular.names import NameIndex, fold

_NUMBERED = re.compile(rf"(?:{'|'.join(ROUTE_WORDS)})? ?(\d{{1,9}})?")
_TRIP = re.compile(rf"(?<=[\w)])[ ,/(-]+(?:{'|'.join(TRIP_WORDS)}) ?#?\d+\)?$", re.IGNORECASE)


def lists_trips_apart(listed: Sequence[ListedRoute]) -> bool:
    """Whether several routes have one label, or a label such as `Van 1, trip 2`."""
    labels = [fold(each.label) for each in listed if each.label]
    return len(set(labels)) < len(labels) or any(_TRIP.search(each.label) for each in listed)


def vehicles_of(listed: Sequence[ListedRoute], problem: Problem) -> list[int]:
    """By their names or their drivers', if any route has one. A type's name stands for its next vehicle.

    Where vehicles can reload, several routes may name the same one. They are its trips.
    """
    if problem.has_reloads:
        listed = [each._replace(label=_TRIP.sub("", each.label)) for each in listed]
    names = list(map(problem.vehicle_name, range(problem.vehicles if problem.fleet else 0)))
    titles = [f"{driver} ({name})" for driver, name in zip(problem.drivers, names, strict=False)]
    indexes, types = (
        list(map(NameIndex, (names, problem.drivers, titles))),
        NameIndex([each.name for each in problem.fleet]),
    )
    found = [
        next((at for index in indexes if each.label and (at := index.find(each.label)) is not None), None)
        for each in listed
    ]
    names += filter(None, problem.drivers)
    if all(at is None for at in found) and all(types.find(each.label) is None for each in listed):
        for each in listed if len(problem.fleet) > 1 else ():
            if not _NUMBERED.fullmatch(fold(each.label)):
                raise InputError(f"{each.place}: {unknown_name('vehicle', each.label[:80], names)}")
        return _by_label(listed) if problem.has_reloads else by_number(listed)
    vehicles: list[int] = []
    for each, vehicle in zip(listed, found, strict=True):
        if vehicle is None and (kind := types.find(each.label)) is not None:
            first = sum(other.count for other in problem.fleet[:kind])
            numbers = range(first, first + problem.fleet[kind].count)
            vehicle = next((at for at in numbers if at not in found and at not in vehicles), None)
            if vehicle is None:
                raise InputError(
                    f"{each.place}: there are more routes for {each.label} than its count of {len(numbers)}"
                )
        if vehicle is None and not each.label and not problem.has_reloads:
            raise InputError(
                f"{each.place}: a route has no vehicle of its own; name one or, if it is a further trip,"
                " give the fleet a column reload"
            )
        if vehicle is None:
            raise InputError(f"{each.place}: {unknown_name('vehicle', each.label[:80], names)}")
        if vehicle in vehicles and not problem.has_reloads:
            raise InputError(f"{each.place}: {problem.vehicle_name(vehicle)} already has a route")
        vehicles.append(vehicle)
    return vehicles


def _by_label(listed: Sequence[ListedRoute]) -> list[int]:
    """As `by_number`, but routes with one label have one vehicle, unless that is a bare word such as `Route`."""
    keys = [at if fold(each.label) in ("", *ROUTE_WORDS) else fold(each.label) for at, each in enumerate(listed)]
    distinct = dict(zip(keys, listed, strict=True))
    vehicles = dict(zip(distinct, by_number(list(distinct.values())), strict=True))
    return [vehicles[key] for key in keys]


def by_number(listed: Sequence[ListedRoute]) -> list[int]:
    """The routes' own numbers, counted from 0, if each has another. Otherwise their order."""
    numbers = [int(match[1]) for each in listed if (match := _NUMBERED.fullmatch(fold(each.label))) and match[1]]
    if len(set(numbers)) < len(listed) or max(numbers) > MOST_VEHICLES:
        return list(range(len(listed)))
    return [number - min(1, *numbers) for number in numbers]
