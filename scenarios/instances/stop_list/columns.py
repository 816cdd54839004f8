"""The columns of a stop list as numbers. Every doubt names its cell."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from string import digits
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.scenarios.instances.stop_list.blanks import is_blank
from momgrasp.scenarios.instances.stop_list.headers import Header
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.instances.stop_list.vocabulary import TEXTUAL, split_unit
from momgrasp.scenarios.tabular.numbers import decimal_mark, parse_degrees, parse_number
from momgrasp.scenarios.tabular.positions import parse_position
from momgrasp.scenarios.tabular.sheet import Row
from momgrasp.scenarios.tabular.times import parse_duration
from momgrasp.scenarios.tabular.units import (
    KM_IN,
    MINUTES_IN,
    UNITS,
    common_unit,
    measure_of,
    parse_money,
    parse_quantity,
    split_quantity,
    symbol,
    unit_in,
)

_RATES = {"km_cost": "km", "hour_cost": "h"}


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
    dropped: tuple[int, ...] = ()  # the numbers of the rows that were left out, such as totals

    def has(self, column: str) -> bool:
        return column in self.header.positions

    @property
    def numeric(self) -> list[str]:
        return [column for column in self.header.positions if column.rstrip(digits) not in TEXTUAL]

    def with_rows(self, rows: list[Row]) -> "StopTable":
        return replace(self, rows=rows)

    def cells(self, column: str) -> list[StopCell]:
        """A column, which is all empty where the file lacks it."""
        at = self.header.positions.get(column)
        return [StopCell(row, column, "" if at is None else row.cell(at)) for row in self.rows]

    def about(self, cell: StopCell, cause: str) -> str:
        place = self.header.sheet.place(cell.row, self.header.positions[cell.column])
        return f"{place} ({cell.column}): " + (f"{cell.text[:60]!r} " if cell.text else "") + cause

    def error(self, cell: StopCell, cause: str) -> InputError:
        return InputError(self.about(cell, cause))

    def title(self, column: str) -> str:
        return str(self.header.row.cells[self.header.positions[column]])

    def unit(self, column: str) -> str:
        """What the header says, or the row of units. A header such as `kg` is its own unit."""
        if not self.has(column):
            return ""
        words, unit = split_unit(self.title(column))
        return unit or unit_in(self.units.cell(self.header.positions[column])) or (words if words in UNITS else "")

    def load_unit(self, column: str) -> str:
        """The header's, or else that of the cells."""
        stated, carried = self.unit(column), common_unit(cell.text for cell in self.cells(column))
        return stated if measure_of(stated) or not carried else carried

    def mark(self, column: str) -> str | None:
        """The decimal mark that the column shows, or else the rest of the file."""
        return decimal_mark((split_quantity(cell.text)[0] for cell in self.cells(column)), self.file_mark)

    @cached_property
    def file_mark(self) -> str | None:
        return decimal_mark(cell.text for column in self.numeric for cell in self.cells(column))

    def parse(self, cell: StopCell, parser: Callable[[str], float], least: float = 0.0) -> float:
        try:
            value = parser(cell.text)
        except ValueError as error:
            raise self.error(cell, str(error) if cell.text else "is empty") from None
        if not least <= value <= MAX_VALUE:
            raise self.error(cell, "is negative" if value < 0 == least else f"is beyond the limit of {MAX_VALUE:g}")
        return value

    def number_parser(
        self, column: str, parser: Callable[[str, str | None], float] = parse_number
    ) -> Callable[[str], float]:
        mark = self.mark(column)
        return lambda text: parser(text, self.header.sheet.mark_for(text, mark))

    def values(self, column: str, parser: Callable[[str], float], empty: float) -> np.ndarray:
        return np.array([empty if is_blank(cell.text) else self.parse(cell, parser) for cell in self.cells(column)])


def distinct_names(table: StopTable, unnamed: str = "") -> tuple[str, ...]:
    """Names as typed. Rows that share one get their number added, so that timetables and messages tell them apart."""
    named = [(str(cell.text) or unnamed, cell.row.number) for cell in table.cells("name")]
    counts = Counter(name for name, _ in named)
    return tuple(name if counts[name] == 1 else f"{name} (row {number})" for name, number in named)


def is_geographic(table: StopTable) -> bool:
    return (table.has("lat") and table.has("lon")) or table.has("position")


def coordinates(table: StopTable) -> np.ndarray | None:
    """Rows of (longitude, latitude) or (x, y), if the list has either."""
    if is_geographic(table):
        columns = ("position", "position") if table.has("position") else ("lat", "lon")
        lat, lon = (
            [table.parse(cell, parser, -MAX_VALUE) for cell in table.cells(column)]
            for column, parser in zip(columns, _degree_parsers(table), strict=True)
        )
        for north, east, *cells in zip(lat, lon, *map(table.cells, columns), strict=True):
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


def _degree_parsers(table: StopTable) -> list[Callable[[str], float]]:
    if not table.has("position"):
        return [partial(parse_degrees, hemispheres=letters) for letters in ("ns", "ewo")]
    both = partial(parse_position, longitude_first=bool(re.search("(?i)(lon|lng).*lat", table.title("position"))))
    return [lambda text: both(text)[0], lambda text: both(text)[1]]


def amounts(table: StopTable, column: str, empty: float = 0.0) -> np.ndarray:
    """A column of numbers, in its `load_unit`."""
    unit = table.load_unit(column)
    return table.values(column, table.number_parser(column, partial(parse_quantity, unit=unit)), empty)


def loads(table: StopTable, column: str, empty: float = 0.0) -> np.ndarray:
    """Amounts, with a note where only some cells say that they are in tonnes or the like."""
    unit = table.load_unit(column)
    if unit != table.unit(column) and measure_of(unit).get(unit, 1) != 1:
        bare = (cell for cell in table.cells(column) if not split_quantity(cell.text)[1])
        for cell in [cell for cell in bare if re.search("[1-9]", cell.text)][:1]:
            note(table.about(cell, f"has no unit, and is taken to be in {unit} like other cells"))
    return amounts(table, column, empty)


def money(table: StopTable, column: str, empty: float = 0.0) -> np.ndarray:
    return table.values(column, table.number_parser(column, partial(parse_money, per=_RATES.get(column, ""))), empty)


def lengths(table: StopTable, column: str, empty: float = 0.0) -> np.ndarray:
    """In km, if a unit is given."""
    unit = table.unit(column) if table.unit(column) in KM_IN else "km"
    parser = table.number_parser(column, partial(parse_quantity, unit=unit, sizes=KM_IN))
    return table.values(column, parser, empty) * KM_IN[unit]


def duration_unit(table: StopTable, column: str, default: str = "min") -> str:
    """That of the plain numbers in a column of times, where the list's times are minutes."""
    return symbol(unit, MINUTES_IN) if (unit := table.unit(column)) in MINUTES_IN else default


def durations(table: StopTable, column: str, *, minutes: bool, empty: float = 0.0, unit: str = "min") -> np.ndarray:
    """Where the list's times are `minutes`, a unit in the cell or the header is converted. `unit` is the default."""
    number, mark = table.number_parser(column), table.mark(column)
    scale = MINUTES_IN[duration_unit(table, column, unit)] if minutes else 1.0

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

    return table.values(column, duration, empty)
