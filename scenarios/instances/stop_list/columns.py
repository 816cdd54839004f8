"""The columns of a stop list as numbers. Every doubt names its cell."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.problem import MAX_VALUE
from momgrasp.scenarios.instances.stop_list.headers import TEXTUAL, Header, split_unit
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import decimal_mark, parse_degrees, parse_number
from momgrasp.scenarios.tabular.sheet import Row
from momgrasp.scenarios.tabular.times import (
    MINUTES_IN,
    parse_bare_clock,
    parse_clock,
    parse_duration,
    split_date,
    with_half_of_day,
)

DASHES = ("", "-", "--", "–", "—")

WINDOW = ("ready", "due", "window")

_CURRENCIES = "$€£¥ \xa0"
_ANY_TIME = ("any", "any time", "anytime", "all day", "cualquier hora", "todo el dia")
_RANGE = re.compile(r"(.+?)(?: *[-–—] *| (?:to|hasta) )(.+)|(.+?) a (?!m\b)(.+)", re.IGNORECASE)


class StopCell(NamedTuple):
    row: Row
    column: str
    text: str


@dataclass(frozen=True)
class StopTable:
    """The rows of a stop list, or of a fleet, under its header."""

    header: Header
    rows: list[Row]
    units: Row = field(default_factory=lambda: Row(0, []))  # a row of units below the header

    def has(self, column: str) -> bool:
        return column in self.header.positions

    @property
    def numeric(self) -> list[str]:
        return [column for column in self.header.positions if column not in TEXTUAL]

    def cells(self, column: str) -> list[StopCell]:
        """A column, which is all empty where the file lacks it."""
        at = self.header.positions.get(column)
        return [StopCell(row, column, "" if at is None else row.cell(at)) for row in self.rows]

    def about(self, cell: StopCell, cause: str) -> str:
        place = self.header.sheet.place(cell.row, self.header.positions[cell.column])
        return f"{place} ({cell.column}): " + (f"{cell.text[:60]!r} " if cell.text else "") + cause

    def error(self, cell: StopCell, cause: str) -> InputError:
        return InputError(self.about(cell, cause))

    def unit(self, column: str) -> str:
        at = self.header.positions.get(column)
        return "" if at is None else split_unit(self.header.row.cells[at])[1] or fold(self.units.cell(at))

    def mark(self, column: str) -> str | None:
        """The decimal mark that the column shows, or else the rest of the file."""
        return decimal_mark((cell.text for cell in self.cells(column)), self._file_mark)

    @cached_property
    def _file_mark(self) -> str | None:
        return decimal_mark(cell.text for column in self.numeric for cell in self.cells(column))

    def parse(self, cell: StopCell, parser: Callable[[str], float], least: float = 0.0) -> float:
        try:
            value = parser(cell.text)
        except ValueError as error:
            raise self.error(cell, str(error) if cell.text else "is empty") from None
        if not least <= value <= MAX_VALUE:
            raise self.error(cell, "is negative" if value < 0 == least else f"is beyond the limit of {MAX_VALUE:g}")
        return value

    def number_parser(self, column: str) -> Callable[[str], float]:
        """Reads a column's numbers. Where commas part the cells, 1.234 is a decimal unless a cell shows otherwise."""
        mark, commas = self.mark(column), self.header.sheet.separator == ","
        return lambda text: parse_number(text, mark or ("." if commas and "," not in text else None))


def coordinates(table: StopTable) -> np.ndarray | None:
    """Rows of (longitude, latitude) or (x, y), if the list has either."""
    if table.has("lat") and table.has("lon"):
        lat = [table.parse(cell, lambda text: parse_degrees(text, "ns"), -MAX_VALUE) for cell in table.cells("lat")]
        lon = [table.parse(cell, lambda text: parse_degrees(text, "ewo"), -MAX_VALUE) for cell in table.cells("lon")]
        for north, east, *cells in zip(lat, lon, table.cells("lat"), table.cells("lon"), strict=True):
            if abs(north) > 90:
                hint = "; are latitude and longitude swapped?" if abs(north) <= 180 and abs(east) <= 90 else ""
                raise table.error(cells[0], f"is not a latitude, which lies between -90 and 90{hint}")
            if abs(east) > 180:
                raise table.error(cells[1], "is not a longitude, which lies between -180 and 180")
        return np.column_stack([lon, lat])
    if table.has("x") and table.has("y"):
        parsers = {axis: table.number_parser(axis) for axis in "xy"}
        axes = [[table.parse(cell, parsers[axis], -MAX_VALUE) for cell in table.cells(axis)] for axis in "xy"]
        return np.column_stack(axes)
    return None


def amounts(table: StopTable, column: str, empty: float = 0.0) -> np.ndarray:
    """A column of numbers. Those in a column of money may have a currency's sign."""
    number, signs = table.number_parser(column), _CURRENCIES if column.endswith(("cost", "penalty")) else ""

    def amount(text: str) -> float:
        return number(text if (bare := text.strip(signs)) == text else bare)

    return np.array([empty if cell.text in DASHES else table.parse(cell, amount) for cell in table.cells(column)])


def durations(table: StopTable, column: str, *, minutes: bool, empty: float = 0.0) -> np.ndarray:
    """Where the list's times are `minutes`, a unit in the cell or the header is converted."""
    number, mark = table.number_parser(column), table.mark(column)
    scale = MINUTES_IN.get(table.unit(column), 1.0) if minutes else 1.0

    def duration(text: str) -> float:
        if (value := parse_duration(text, mark)) is None:
            return number(text) * scale
        if not minutes:
            raise ValueError("has a unit, but the list's other times have none; write a plain number")
        if table.unit(column) == "mm ss" and text.count(":") == 1:
            return value / 60
        if re.fullmatch(r"\d+:00(:00)?", text) and value >= 300 and column != "max_duration":
            raise ValueError(f"is {value / 60:g} hours; write {value / 60:g} for minutes, or {value / 60:g} h")
        return value

    return np.array([empty if cell.text in DASHES else table.parse(cell, duration) for cell in table.cells(column)])


def windows(
    table: StopTable, names: tuple[str, str, str] = WINDOW, *, minutes: bool
) -> tuple[np.ndarray, np.ndarray, bool]:
    """The ready and due times, and whether they were clock times. With `minutes`, plain numbers are minutes.

    `names` are those of the columns for the start, the end, and both in one.
    """
    opening, closing = window_cells(table, names)
    filled = [cell for cell in opening + closing if cell.text]
    _check_one_day(table, filled)
    clock = any(
        parse_clock(split_date(cell.text)[1]) is not None or (minutes and re.fullmatch(r"0\d\.?[0-5]\d", cell.text))
        for cell in filled
    )

    def read(cells: list[StopCell], empty: float) -> np.ndarray:
        column = cells[0].column
        parser = _clock_time if clock else table.number_parser(column)
        scale = MINUTES_IN.get(table.unit(column), 1.0) if minutes and not clock else 1.0
        return np.array([table.parse(cell, parser) * scale if cell.text else empty for cell in cells])

    ready, due = read(opening, 0.0), read(closing, math.inf)
    if minutes and not clock and filled and table.unit(filled[-1].column) not in MINUTES_IN:
        _check_minutes(table, filled[-1], np.r_[ready[ready > 0], due[due < math.inf]])
    for at in np.flatnonzero(ready > due)[:1]:
        hint = "; write hours after midnight as 24:00, 25:00 and so on" if clock else ""
        raise table.error(closing[at], f"ends the window before it starts at {opening[at].text!r}{hint}")
    return ready, due, clock


def window_cells(table: StopTable, names: tuple[str, str, str]) -> tuple[list[StopCell], list[StopCell]]:
    """Both ends of each window, from two columns or from one that reads 08:00-10:00."""

    def filled(column: str) -> list[StopCell]:
        cells = table.cells(column)
        return [
            cell._replace(text="") if cell.text in DASHES or fold(cell.text) in _ANY_TIME else cell for cell in cells
        ]

    if not table.has(names[2]):
        return filled(names[0]), filled(names[1])
    opening, closing = [], []
    for cell in filled(names[2]):
        if not (match := _RANGE.fullmatch(cell.text)) and cell.text:
            raise table.error(cell, "is not a window such as 08:00-10:00")
        first, last = filter(None, match.groups()) if match else ("", "")
        opening.append(cell._replace(text=with_half_of_day(first, last)))
        closing.append(cell._replace(text=last))
    return opening, closing


def _clock_time(text: str) -> float:
    text = split_date(text)[1]
    for value in (parse_clock(text), parse_bare_clock(text), 0.0 if text == "0" else None):
        if value is not None:
            return value
    if re.fullmatch(r"[\d.,]+", text):
        raise ValueError("is a plain number among clock times, so it could be hours or minutes; write it as HH:MM")
    raise ValueError("is not a time such as 07:30")


def _check_one_day(table: StopTable, cells: list[StopCell]) -> None:
    dated = [(cell, date) for cell in cells if (date := split_date(cell.text)[0])]
    for cell, date in dated:
        if date != dated[0][1]:
            raise table.error(cell, f"is on another day than {dated[0][0].text!r}; a list covers one day")


def _check_minutes(table: StopTable, cell: StopCell, times: np.ndarray) -> None:
    """Refuses plain numbers that look like hours (7, 17), parts of a day (0.29) or times without a colon (1730)."""
    if not times.size:
        return
    hours = times.max() <= 24
    colonless = times.min() >= 500 and 1440 < times.max() <= 2400 and np.isin(times % 100, (0, 15, 30, 45)).all()
    if hours or colonless:
        raise table.error(
            cell,
            "would be read as minutes, but the windows look like times of day;"
            " write them as HH:MM, or add (min) or (h) to their headers",
        )
