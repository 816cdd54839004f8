"""Which vehicle drives each route of a plan's file."""

import difflib
import re
from collections.abc import Container, Sequence

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.fleet import MOST_VEHICLES
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.plans.stops import ROUTE_WORDS, TRIP_WORDS, ListedRoute, differ_in_numbers
from momgrasp.scenarios.tabular.names import NameIndex, fold

_NUMBERED = re.compile(rf"(?:(?:{'|'.join(ROUTE_WORDS)}|for|of|no) ?)*(\d{{1,9}})?")
_VEHICLE_NUMBER = re.compile(r"(?:.* )?(?:vehicle|truck|van|vehiculo) (\d{1,9})")
_TRIP = re.compile(rf"(?<=[\w)])[ ,/(-]+(?:{'|'.join(TRIP_WORDS)}) ?#?\d+\)?$", re.IGNORECASE)


def lists_trips_apart(listed: Sequence[ListedRoute]) -> bool:
    """Whether several routes have one label, or a label such as `Van 1, trip 2`."""
    labels = [fold(each.label) for each in listed if each.label]
    return len(set(labels)) < len(labels) or any(_TRIP.search(each.label) for each in listed)


def vehicles_of(listed: Sequence[ListedRoute], problem: Problem, *, changed: bool) -> list[int]:
    """By their drivers, names or ids, if any route has one. A type's name stands for its next vehicle.

    Where vehicles can reload, several routes may name the same one. They are its trips. Where the fleet may have
    `changed`, a route whose vehicle is gone gets a number beyond the fleet's.
    """
    if problem.has_reloads:
        listed = [each._replace(label=_TRIP.sub("", each.label)) for each in listed]
    fleet = _Vehicles(problem)
    found = list(map(fleet.of_route, listed))
    kinds = [fleet.types.find(each.label) for each in listed]
    if all(at is None for at in found + kinds) and not (changed and any(map(fleet.lacks_driver, listed))):
        for each in listed if len(problem.fleet) > 1 else ():
            if not _NUMBERED.fullmatch(fold(each.label)):
                raise fleet.unknown(each)
        return _by_label(listed) if problem.has_reloads else by_number(listed)
    if changed:  # Van 2 may be called Van 1 by now, so a driver keeps a vehicle against any route that has its name.
        driven = {fleet.drivers.find(each.driver) for each in listed} - {None}
        for at, each in enumerate(listed):
            if fleet.lacks_driver(each) or (found[at] in driven and not fleet.drivers.fitting(each.driver)):
                found[at] = kinds[at] = None
    vehicles: list[int] = []
    gone: dict[str, int] = {}
    for each, vehicle, kind in zip(listed, found, kinds, strict=True):
        if vehicle is None and kind is not None:
            vehicle = fleet.next_of_type(each, kind, {*found, *vehicles}, changed=changed)
        if vehicle is None and not each.label and not problem.has_reloads:
            raise InputError(
                f"{each.place}: a route has no vehicle of its own; name one or, if it is a further trip,"
                " give the fleet a column reload"
            )
        if vehicle is None and (not changed or fleet.is_misspelt(each, found)):
            raise fleet.unknown(each)
        if vehicle is None:
            vehicle = gone.setdefault(each.label if kind is None else each.place, problem.vehicles + len(gone))
        if vehicle in vehicles and not problem.has_reloads:
            raise InputError(f"{each.place}: {each.label} already has a route")
        vehicles.append(vehicle)
    return vehicles


def vehicle_called(problem: Problem, name: str) -> int:
    """The vehicle that an option names: by its driver, its name or its id, or by its number from 1."""
    fleet = _Vehicles(problem)
    route = ListedRoute("", name, [])
    numbered = _NUMBERED.fullmatch(fold(name))
    if (vehicle := fleet.of_route(route)) is not None:
        return vehicle
    if numbered and numbered[1] and 1 <= int(numbered[1]) <= problem.vehicles:
        return int(numbered[1]) - 1
    raise InputError(unknown_name("vehicle", name[:80], fleet.names() or map(str, range(1, problem.vehicles + 1))))


class _Vehicles:
    """All that a plan may call the vehicles of a fleet."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._names = list(map(problem.vehicle_name, range(problem.vehicles if problem.fleet else 0)))
        titles = [f"{driver} ({name})" for driver, name in zip(problem.drivers, self._names, strict=False)]
        ids = problem.reading.get("fleet", {}).get("ids", ())
        self._numbers = NameIndex(self._names, *ids)
        self.drivers = NameIndex(problem.drivers)
        self.types = NameIndex([each.name for each in problem.fleet])
        self._indexes = [NameIndex(self._names), self.drivers, NameIndex(titles), *map(NameIndex, ids)]

    def of_route(self, route: ListedRoute) -> int | None:
        """`Vehicle 7` is the one with the id 7, if there is one. `Route 7` is only the seventh."""
        numbered = _VEHICLE_NUMBER.fullmatch(fold(route.label))
        found = (
            self.drivers.find(route.driver),
            *(index.find(route.label) for index in self._indexes),
            self._numbers.find(numbered[1]) if numbered else None,
        )
        return next((vehicle for vehicle in found if vehicle is not None), None)

    def lacks_driver(self, route: ListedRoute) -> bool:
        return bool(route.driver and self._problem.drivers and not self.drivers.fitting(route.driver))

    def next_of_type(self, route: ListedRoute, kind: int, taken: Container[int | None], *, changed: bool) -> int | None:
        first = sum(other.count for other in self._problem.fleet[:kind])
        numbers = range(first, first + self._problem.fleet[kind].count)
        vehicle = next((at for at in numbers if at not in taken), None)
        if vehicle is None and not changed:
            raise InputError(f"{route.place}: there are more routes for {route.label} than its count of {len(numbers)}")
        return vehicle

    def is_misspelt(self, route: ListedRoute, taken: Container[int | None]) -> bool:
        """Whether a route's name is much like that of a vehicle or a driver who has no route."""
        name = route.driver or route.label
        idle = [each for key in (self._names, self._problem.drivers) for at, each in enumerate(key) if at not in taken]
        return any(not differ_in_numbers(name, each) for each in difflib.get_close_matches(name, idle, 3, 0.8))

    def names(self) -> list[str]:
        return [*self._names, *filter(None, self._problem.drivers)]

    def unknown(self, route: ListedRoute) -> InputError:
        name = route.driver if self.lacks_driver(route) else route.label
        return InputError(f"{route.place}: {unknown_name('vehicle', name[:80], self.names())}")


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
