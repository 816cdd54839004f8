"""Fronts as another program hands them over, and reading them from JSON Lines."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.fleet import MOST_VEHICLES
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Routes, by_vehicle

LARGEST_SEED = 2**63 - 1
LARGEST_VALUE = 1e100  # This limit keeps scaled points finite.
_CONTENT = re.compile(r"\S")
_OWN_KEYS = ("front", "routes", "values", "vehicles", "objectives", "instance", "algorithm", "seed", "seconds")
_OWN_VEHICLES = f'"vehicles" must give each route a number of its own, from 0 to {MOST_VEHICLES - 1}'


class ForeignPlan(NamedTuple):
    """A plan as a file has it. Only its instance can tell what a depot within a route means."""

    routes: Routes
    vehicles: list[int] | None = None  # This has the vehicle of each route, if the file lists those.

    def placed(self, problem: Problem) -> Routes:
        """The routes in the places of their vehicles. Where no vehicle can reload, a 0 parts a route in two."""
        routes = self.routes if problem.has_reloads else [part for route in self.routes for part in _parted(route)]
        if self.vehicles is None:
            return routes
        if len(self.vehicles) != len(routes):
            raise InputError(_OWN_VEHICLES)
        return by_vehicle(routes, self.vehicles)


def _parted(route: list[int]) -> Routes:
    return [list(rows) for is_stop, rows in groupby(route, bool) if is_stop] or [[]]


@dataclass(frozen=True, kw_only=True)
class ForeignRun:
    """Some plans of one run. What the file does not say is None."""

    place: str  # Errors name this file and line.
    plans: list[ForeignPlan] = field(default_factory=list)
    points: list[list[float]] = field(default_factory=list)  # These are the values of plans that come without routes.
    objectives: Sequence[str] | None = None  # These name the columns of the points.
    # The whole front that these plans belong to begins here. It is None for a plan that stands alone.
    front: str | None = None
    optional: bool = False  # If so, the run is one of many, and may be left out if the campaign lacks its instance.
    instance: str | None = None
    seed: int | None = None
    algorithm: str | None = None
    seconds: float | None = None
    others: Mapping[str, str] = field(default_factory=dict)  # The other keys or columns may tell runs apart.


def parse_json_lines(text: str, source: str) -> Iterator[ForeignRun]:
    """The objects of a file. They may also span several lines each, or stand in one list."""
    decoder = json.JSONDecoder()
    position = 0
    line = 1
    while start := _CONTENT.search(text, position):
        line += text.count("\n", position, start.start())
        try:
            value, position = decoder.raw_decode(text, start.start())
        except json.JSONDecodeError as error:
            raise InputError(f"{source}, line {error.lineno}, column {error.colno}: not JSON: {error.msg}") from None
        except (ValueError, RecursionError):
            raise InputError(f"{source}, line {line}: a number is too long, or lists are nested too deeply") from None
        if isinstance(value, list):
            yield from (_foreign_run(each, f"{source}, item {number}") for number, each in enumerate(value, 1))
        else:
            yield _foreign_run(value, f"{source}, line {line}")
        line += text.count("\n", start.start(), position)


def _foreign_run(fields: Any, place: str) -> ForeignRun:
    keys = fields.keys() & {"front", "routes", "values"} if isinstance(fields, dict) else set()
    if not keys or keys >= {"front", "routes"}:
        raise InputError(
            f'{place}: expected an object with "routes" or "values", for one plan, or with "front", a list'
        )
    plans = fields.get("front", [fields])
    if not isinstance(plans, list):
        raise InputError(f'{place}: "front" must be a list of plans')
    seed = fields.get("seed")
    seconds = fields.get("seconds")
    if seed is not None and not (_is_whole(seed) and 0 <= seed <= LARGEST_SEED):
        raise InputError(f'{place}: "seed" must be a whole number of at least 0, not {seed!r:.40}')
    if seconds is not None and not (type(seconds) in (int, float) and 0 <= seconds < 1e12):
        raise InputError(f'{place}: "seconds" must be a number of at least 0, not {seconds!r:.40}')
    names: dict[str, Any] = {
        name: str(fields[name]) for name in ("instance", "algorithm") if fields.get(name) is not None
    }
    found = ForeignRun(
        place=place,
        front=place if "front" in fields else None,
        seed=None if seed is None else int(seed),
        seconds=seconds,
        others=_others(fields),
    )
    has_only_values = bool(plans) and all(map(_lacks_routes, plans))
    if fields.get("unchecked") is False or not has_only_values:  # A checked plan with no routes serves nobody.
        return replace(found, plans=[_plan(plan, place) for plan in plans], **names)
    objectives = fields.get("objectives")
    named = list(map(str, objectives)) if isinstance(objectives, list) else None
    return replace(found, points=[_point(plan, place) for plan in plans], objectives=named, **names)


def _others(fields: dict[str, Any]) -> dict[str, str]:
    """The keys that have no meaning here, apart from those of lists, which name neither a run nor an algorithm."""
    others = {key: value for key, value in fields.items() if key not in _OWN_KEYS and value is not None}
    if isinstance(others.get("operators"), dict):
        del others["operators"]  # These are the counts in our own export.
    return {key: str(value) for key, value in others.items() if not isinstance(value, list)}


def _lacks_routes(plan: Any) -> bool:
    if isinstance(plan, dict):
        return "values" in plan and not plan.get("routes") and "vehicles" not in plan
    return isinstance(plan, list) and len(plan) > 0 and not any(isinstance(each, list) for each in plan)


def _point(plan: Any, place: str) -> list[float]:
    values = plan["values"] if isinstance(plan, dict) else plan
    if not (isinstance(values, list) and all(map(_is_value, values))):
        raise InputError(f'{place}: "values" must be a list of finite numbers, not {values!r:.40}')
    return list(map(float, values))


def _plan(plan: Any, place: str) -> ForeignPlan:
    if not isinstance(plan, dict):
        return ForeignPlan(_routes(plan, place))
    routes = _routes(plan.get("routes"), place)
    vehicles = plan.get("vehicles")
    if not isinstance(vehicles, list):
        return ForeignPlan(routes)
    known = all(_is_whole(each) and 0 <= each < MOST_VEHICLES for each in vehicles)
    if not (known and len(set(vehicles)) == len(vehicles)):
        raise InputError(f"{place}: {_OWN_VEHICLES}")
    return ForeignPlan(routes, list(map(int, vehicles)))


def _routes(plan: Any, place: str) -> Routes:
    if not isinstance(plan, list) or not all(isinstance(route, list) for route in plan):
        raise InputError(f'{place}: "routes" must be lists of row numbers, such as [[5, 3, 7], [1, 2]]')
    for route in plan:
        for row in route:
            if not _is_whole(row):
                raise InputError(f"{place}: a route holds {row!r:.40}, which is not a row number")
    return [list(map(int, route)) for route in plan]


def _is_value(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < LARGEST_VALUE


def _is_whole(value: Any) -> bool:
    return type(value) is int or (type(value) is float and value.is_integer())
