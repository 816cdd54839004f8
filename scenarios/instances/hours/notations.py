"""Plain numbers in windows that are no minutes: 1730, 17.30, 63000 and 0.729 all mean half past five."""

import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.wording import clock_text
from momgrasp.scenarios.instances.tables.table import InputCell, InputTable
from momgrasp.scenarios.tabular.units import MINUTES_IN


class Notation(NamedTuple):
    """A way to write times of day."""

    name: str
    minutes: Callable[[float], float]


def _from_hhmm(value: float) -> float:
    return value // 100 * 60 + value % 100


CLOCK = Notation("clock times", float)
SECONDS = Notation("seconds after midnight", lambda value: value / 60)
_HHMM = Notation("clock times without a colon", _from_hhmm)
_DOTTED = Notation("clock times with a point", lambda value: _from_hhmm(round(value * 100)))
_HOURS = Notation("hours after midnight", lambda value: value * 60)
_DAYS = Notation("parts of a day", lambda value: round(value * 1440))
_YEAR_2000 = 36526  # A spreadsheet counts the days since 1900.
_ON_A_CLOCK = (0, 15, 30, 45, 59)


def notation_of(table: InputTable, cells: list[InputCell], unit: str, *, together: bool) -> Notation | None:
    """None where the numbers are minutes, or in their headers' `unit`. `together` is for both ends in one cell."""
    shown = unit.replace(" ", "") in ("hhmm", "hmm") or any(re.fullmatch(r"0\d{3}", cell.text) for cell in cells)
    if shown and all(re.fullmatch(r"[0-2]?\d[0-5]\d|0", cell.text) for cell in cells):
        return _HHMM
    if any(re.fullmatch(r"0\d\.?[0-5]\d", cell.text) for cell in cells):
        return CLOCK
    parsers = {column: table.number_parser(column) for column in {cell.column for cell in cells}}
    values = np.array([table.parse(cell, parsers[cell.column]) for cell in cells])
    if not values.any() or np.isnan(values).any():
        return None
    if MINUTES_IN.get(unit) == 60:
        return _HHMM if _colonless(values[values > 0]) else _DOTTED if _dotted(cells, values) else None
    return None if unit in MINUTES_IN else _without_unit(table, cells, values, together)


def _without_unit(table: InputTable, cells: list[InputCell], values: np.ndarray, together: bool) -> Notation | None:
    times = values[values > 0]
    if times.min() > _YEAR_2000 and np.ptp(times) < 2 and (times % 1).any():
        midnight = np.floor(times.min())
        return Notation("a spreadsheet's dates", lambda value: round((value - midnight) * 1440) if value else 0)
    if times.max() <= 24:
        if times.max() <= 1 and (abs(times * 288 - (times * 288).round()) < 0.25).all() and len(set(times)) > 2:
            return _DAYS
        if _dotted(cells, values) or (together and not (values % 1).any()):
            return _DOTTED if (values % 1).any() else _HOURS
        _refuse_minutes(table, cells, "the windows look like times of day", "h")
    elif _colonless(times) and times.max() > 1440:
        return _HHMM
    elif _colonless(times) and len(set(times)) > 1:
        _refuse_minutes(table, cells, f"it could be the clock time {clock_text(_from_hhmm(values[-1]))}", "hhmm")
    whole_minutes = np.isin(times % 60, (0, 59)).all()
    in_seconds = times.min() >= 3600 and 8 * 3600 <= times.max() <= 48 * 3600 and len(set(times)) > 1
    return SECONDS if whole_minutes and in_seconds else None


def _refuse_minutes(table: InputTable, cells: list[InputCell], reason: str, unit: str) -> None:
    flags = table.giving_unit(dict.fromkeys(cell.column for cell in cells), unit)
    table.refuse(cells[-1], f"would be read as minutes, but {reason}; add {flags}, or the same with (min)")


def _colonless(times: np.ndarray) -> bool:
    """Whether all are round on a clock, or else all fit one and some are not round as minutes."""
    fitting = not (times % 5)[times % 100 != 59].any() and (times % 100 < 60).all() and len(set(times)) > 5
    round_ = np.isin(times % 100, _ON_A_CLOCK).all() or (fitting and (times % 15).any())
    return bool(round_ and times.min() >= 500 and times.max() <= 2400)


def _dotted(cells: list[InputCell], values: np.ndarray) -> bool:
    """Whether the decimals are a clock's minutes. Quarters of an hour, as in 8.25 and 8.50, are not."""
    parts = set((values * 100 % 100).round(6) % 100)
    padded = all(re.fullmatch(r"\d+([.,]\d\d)?", cell.text) for cell in cells)
    return parts <= {*_ON_A_CLOCK, *(range(0, 60, 5) if padded else ())} and not parts <= {0, 25, 50}
