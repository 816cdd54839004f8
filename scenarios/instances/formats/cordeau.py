"""Cordeau's format: a line of four numbers, one of limits for each depot or type of vehicle, and one for each stop.

Belhaiza's files are of its type 4, with several windows at a stop.
"""

import math
import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.validation import MOST_WINDOWS, check_size
from momgrasp.scenarios.instances.formats.lines import Line, read_lines
from momgrasp.scenarios.instances.formats.vehicle_classes import with_classes
from momgrasp.scenarios.instances.options import STOP_LIST_OPTIONS, ReadOptions

_START = re.compile(r"\s*[0-8]([ \t]+\d+){3}[ \t]*\n\s*[\d.]+[ \t]+[\d.]+[ \t]*\n")
PLAIN, PERIODIC, DEPOTS, SITES = range(4)  # These are the types of file. Adding 4 gives the same with windows.
_COLUMNS = ("number", "x", "y", "service", "demand", "frequency", "combinations")


class _Stop(NamedTuple):
    values: list[float]  # These are x, y, the service time and the demand.
    combinations: list[int]
    windows: list[tuple[float, float]]


def recognises(path: Path, head: str) -> bool:
    """Whether a file that starts with the text `head` is in this format."""
    return bool(_START.match(head))


def read(path: Path, options: ReadOptions) -> Problem:
    options.refuse(STOP_LIST_OPTIONS, path, "this is in Cordeau's format, not a stop list")
    first, *lines = read_lines(path)
    # A group of vehicles is those of one depot, or those of one type.
    header = first.numbers(("type", "vehicles", "customers", "depots or types"))
    code, vehicles_per_group, customers, groups = map(int, header)
    timed, kind = divmod(code, 4)
    if kind == PERIODIC or timed > 1:
        feature = "split deliveries" if timed > 1 else "visits over several days"
        raise first.error(f"type {code} asks for {feature}, which momgrasp does not model")
    depots = groups if kind == DEPOTS else 1
    with errors_at(f"{path}, line {first.position}"):
        check_size(customers + depots - 1)
    if len(lines) != groups + depots + customers or not groups:
        wanted = f"{groups} of limits and {depots + customers} of stops"
        raise InputError(f"{path}: {len(lines)} lines follow the first, which announces {wanted}")

    limits = [line.numbers(("longest duration", "capacity")) for line in lines[:groups]]
    stop_lines = lines[groups:]
    if kind == DEPOTS:  # Such a file lists its depots last.
        stop_lines = stop_lines[customers:] + stop_lines[:customers]
    stops = [_stop(line, bool(timed), kind) for line in stop_lines]
    values, combinations, windows = zip(*stops, strict=True)
    x, y, service, demand = np.transpose(values)

    first_duration, first_capacity = limits[0]
    rules = options.rules(vehicles_per_group, first_capacity)
    types: list[dict[str, Any]] = [
        {"count": int(rules["vehicles"]), "capacity": options.capacity or capacity, "max_duration": longest or math.inf}
        for longest, capacity in limits
    ]
    if groups > 1:
        options.refuse(("vehicles",), path, "the file gives the number for each depot or type")
    for group, fields in enumerate(types):
        if kind == DEPOTS:
            fields["start"] = group
        elif kind == SITES:
            bit = 1 << (groups - 1 - group)  # A combination's highest bit stands for the first type.
            fields["allowed"] = {row for row, masks in enumerate(combinations) if any(mask & bit for mask in masks)}
    with errors_at(path):
        if groups > 1 or first_duration:
            rules |= with_classes(types, len(stops), depots)
        columns = {"service": service, "demand": demand, "windows": windows}
        return Problem.from_coordinates(
            np.column_stack([x, y]),
            speed=options.speed,
            rounding=options.rounding or "exact",
            name=path.stem,
            **columns,
            **rules,
        )


def _stop(line: Line, timed: bool, kind: int) -> _Stop:
    """Reads a stop's line, which has the `_COLUMNS`, then its combinations, and then its windows."""
    words = line.text.split()
    combination_count = line.whole(words[6], "the number of combinations") if len(words) > 6 else 0
    window_count = 1 if timed else 0
    if timed and kind == PLAIN and combination_count == 1 and len(words) > len(_COLUMNS) + 3:
        # Belhaiza puts the number of windows in the place of the one combination.
        window_count = line.whole(words[7], "the number of windows")
        if window_count > MOST_WINDOWS:
            raise line.error(f"there are {window_count} windows, and the limit is {MOST_WINDOWS}")
    names = list(_COLUMNS)
    names += ["combination"] * min(combination_count, len(words))
    names += ["ready", "due"] * window_count
    if len(words) == 5 and not timed:  # The line may end after the demand.
        names = names[:5]
    numbers = line.numbers(names)

    first_time = len(_COLUMNS) + combination_count
    combinations = list(map(int, numbers[len(_COLUMNS) : first_time]))
    times = numbers[first_time:]
    windows = list(zip(times[::2], times[1::2], strict=True))
    for ready, due in windows:
        line.check_window(ready, due)
    return _Stop(numbers[1:5], combinations, windows)
