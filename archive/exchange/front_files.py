"""Plans as another program hands them over: JSON Lines, or a `.sol` file for each."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.result import Routes

LARGEST_SEED = 2**63 - 1
_CONTENT = re.compile(r"\S")


@dataclass(frozen=True, kw_only=True)
class ForeignRun:
    """Some plans of one run. What the file does not say is None."""

    place: str  # the file and line, for errors
    plans: list[Routes]
    instance: str | None = None
    seed: int | None = None
    algorithm: str | None = None
    seconds: float | None = None


def parse_json_lines(text: str, source: str) -> Iterator[ForeignRun]:
    """The objects of a file. They may also span several lines each, or stand in one list."""
    decoder, position, line = json.JSONDecoder(), 0, 1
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


def from_sol(path: Path, routes: Routes, instances: Iterable[str]) -> ForeignRun:
    """A `.sol` file's plan. Its name or its folders tell the instance and the seed, as `R101-seed3-7.sol` does."""
    foreign_run, longest_first = ForeignRun(place=str(path), plans=[routes]), sorted(instances, key=len, reverse=True)
    for part in reversed((*path.parts[-4:-1], path.stem)):
        named = (name for name in longest_first if re.search(rf"(?<![^\W_]){re.escape(name)}(?![^\W_])", part, re.I))
        if foreign_run.instance is None:
            foreign_run = replace(foreign_run, instance=next(named, None))
        if foreign_run.seed is None and (seed := re.search(r"seed[-_ ]?([0-9]{1,18})", part, re.I)):
            foreign_run = replace(foreign_run, seed=int(seed[1]))
    return foreign_run


def _foreign_run(fields: Any, place: str) -> ForeignRun:
    if not isinstance(fields, dict) or ("front" in fields) == ("routes" in fields):
        raise InputError(f'{place}: expected an object with either "routes", for one plan, or "front", a list of plans')
    plans = fields.get("front", [fields])
    if not isinstance(plans, list):
        raise InputError(f'{place}: "front" must be a list of plans')
    seed, seconds = fields.get("seed"), fields.get("seconds")
    if seed is not None and not (_is_whole(seed) and 0 <= seed <= LARGEST_SEED):
        raise InputError(f'{place}: "seed" must be a whole number of at least 0, not {seed!r:.40}')
    if seconds is not None and not (type(seconds) in (int, float) and 0 <= seconds < 1e12):
        raise InputError(f'{place}: "seconds" must be a number of at least 0, not {seconds!r:.40}')
    names = {name: str(fields[name]) for name in ("instance", "algorithm") if fields.get(name) is not None}
    routes = [_routes(plan.get("routes") if isinstance(plan, dict) else plan, place) for plan in plans]
    return ForeignRun(place=place, plans=routes, seed=None if seed is None else int(seed), seconds=seconds, **names)


def _routes(plan: Any, place: str) -> Routes:
    if not isinstance(plan, list) or not all(isinstance(route, list) for route in plan):
        raise InputError(f'{place}: "routes" must be lists of row numbers, such as [[5, 3, 7], [1, 2]]')
    for row in (row for route in plan for row in route if not _is_whole(row)):
        raise InputError(f"{place}: a route holds {row!r:.40}, which is not a row number")
    return [[int(row) for row in trip] for route in plan for away, trip in groupby(route, key=bool) if away]


def _is_whole(value: Any) -> bool:
    return type(value) is int or (type(value) is float and value.is_integer())
