"""Which vehicle drives each route of a plan's file."""

import re
from collections.abc import Sequence

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.fleet import MOST_VEHICLES
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.plans.stops import ROUTE_WORDS, ListedRoute
from momgrasp.scenarios.tabular.names import NameIndex, fold

_NUMBERED = re.compile(rf"(?:{'|'.join(ROUTE_WORDS)})? ?(\d{{1,9}})?")


def vehicles_of(listed: Sequence[ListedRoute], problem: Problem) -> list[int]:
    """By their names or their drivers', if any route has one. A type's name stands for its next vehicle."""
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
        return by_number(listed)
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
        if vehicle is None:
            raise InputError(f"{each.place}: {unknown_name('vehicle', each.label[:80], names)}")
        if vehicle in vehicles:
            raise InputError(f"{each.place}: {problem.vehicle_name(vehicle)} already has a route")
        vehicles.append(vehicle)
    return vehicles


def by_number(listed: Sequence[ListedRoute]) -> list[int]:
    """The routes' own numbers, counted from 0, if each has another. Otherwise their order."""
    numbers = [int(match[1]) for each in listed if (match := _NUMBERED.fullmatch(fold(each.label))) and match[1]]
    if len(set(numbers)) < len(listed) or max(numbers) > MOST_VEHICLES:
        return list(range(len(listed)))
    return [number - min(1, *numbers) for number in numbers]
