"""The rows of a planner's table under its header. Every fault names its cell."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.scenarios.instances.tables.headers import Header
from momgrasp.scenarios.instances.tables.refusals import refuse
from momgrasp.scenarios.instances.tables.vocabulary import holds_numbers, is_blank, split_unit
from momgrasp.scenarios.tabular.numbers import decimal_mark, parse_number
from momgrasp.scenarios.tabular.sheet import Row, column_letters
from momgrasp.scenarios.tabular.units import UNITS, common_unit, measure_of, short_unit, split_quantity, unit_in


class InputCell(NamedTuple):
    row: Row
    column: str
    text: str


@dataclass(frozen=True)
class InputTable:
    """The rows of a stop list, or of a fleet."""

    header: Header
    rows: list[Row]
    units: Row = field(default_factory=lambda: Row(0, []))  # Some tables have a row of units below the header.
    dropped: tuple[int, ...] = ()  # The numbers of the rows that were left out, such as totals.

    @property
    def name(self) -> str:
        return self.header.sheet.name

    def has(self, column: str) -> bool:
        return column in self.header.positions

    @property
    def numeric(self) -> list[str]:
        return list(filter(holds_numbers, self.header.positions))

    def with_rows(self, rows: list[Row]) -> "InputTable":
        return replace(self, rows=rows)

    def cells(self, column: str) -> list[InputCell]:
        """A column, which is all empty where the file lacks it."""
        at = self.header.positions.get(column)
        return [InputCell(row, column, "" if at is None else row.cell(at)) for row in self.rows]

    def other_columns(self) -> dict[int, list[str]]:
        """The cells of each column that has text and is none of ours. Those that a workbook hides may be private."""
        width = max((len(row.cells) for row in self.rows), default=0)
        taken = {
            *self.header.positions.values(),
            *(at for at in range(width) if at in self.header.sheet.hidden_columns()),
        }
        columns = {at: [str(row.cell(at)) for row in self.rows] for at in range(width) if at not in taken}
        return {at: texts for at, texts in columns.items() if any(texts)}

    def details(self) -> dict[str, tuple[str, ...]]:
        """The other columns by their headers, such as addresses, phones and ids."""
        details = {}
        for at, texts in self.other_columns().items():
            title = self.header.title(at)
            letters = f"column {column_letters(at)}"
            details[f"{title} ({letters})" if title in details else title or letters] = tuple(texts)
        return details

    def about(self, cell: InputCell, cause: str) -> str:
        place = self.header.sheet.place(cell.row, self.header.positions[cell.column])
        return f"{place} ({cell.column}): " + (f"{cell.text[:60]!r} " if cell.text else "") + cause

    def refuse(self, cell: InputCell, cause: str) -> None:
        refuse(self.about(cell, cause), kind=f"{self.name} {cell.column} {cause[:12]}")

    def giving_unit(self, columns: Iterable[str], unit: str) -> str:
        """The options that say that some columns are in a unit."""
        header = self.header
        titles = {column: header.title(header.positions[column]) for column in columns if self.has(column)}
        named = {column: f"{title} " * (column in header.chosen) for column, title in titles.items()}
        return " ".join(header.choices.flag(column, f"{title}({unit})") for column, title in named.items())

    def title(self, column: str) -> str:
        """A column's header. One that the user gave a unit is read as if its header had that."""
        if column in self.header.units:
            return f"given ({self.header.units[column]})"
        return self.header.title(self.header.positions[column])

    def unit(self, column: str) -> str:
        """What the header says, or the row of units. A header such as `kg` is its own unit."""
        if not self.has(column):
            return ""
        words, unit = split_unit(self.title(column))
        return unit or unit_in(self.units.cell(self.header.positions[column])) or (words if words in UNITS else "")

    def load_unit(self, column: str) -> str:
        """The header's, or else that of the cells."""
        stated = self.unit(column)
        carried = common_unit(cell.text for cell in self.cells(column))
        return stated if measure_of(stated) or not carried else carried

    def mark(self, column: str) -> str | None:
        """The decimal mark that the column shows, or else the rest of the file."""
        return decimal_mark((split_quantity(cell.text)[0] for cell in self.cells(column)), self.file_mark)

    @cached_property
    def file_mark(self) -> str | None:
        return decimal_mark(cell.text for column in self.numeric for cell in self.cells(column))

    def parse(self, cell: InputCell, parser: Callable[[str], float], least: float = 0.0) -> float:
        """A cell's value. One that is refused gives NaN, so that the other cells can still be checked."""
        try:
            value = parser(cell.text)
            if not least <= value <= MAX_VALUE:
                raise ValueError("is negative" if value < 0 == least else f"is beyond the limit of {MAX_VALUE:g}")
        except ValueError as error:
            self.refuse(cell, str(error) if cell.text else "is empty")
            return math.nan
        return value

    def number_parser(
        self, column: str, parser: Callable[[str, str | None], float] = parse_number
    ) -> Callable[[str], float]:
        mark = self.mark(column)
        return lambda text: parser(text, self.header.sheet.mark_for(text, mark))

    def values(self, column: str, parser: Callable[[str], float], empty: float) -> np.ndarray:
        return np.array([empty if is_blank(cell.text) else self.parse(cell, parser) for cell in self.cells(column)])

    def summary(self, units: Mapping[str, str]) -> dict[str, Any]:
        """What was taken for what, for `Problem.reading`. `units` are by column, for those that have one."""
        header = self.header
        columns = {
            column: {"header": header.title(at), "unit": short_unit(units.get(column, ""))}
            for column, at in sorted(header.positions.items(), key=lambda each: each[1])
        }
        used = header.positions.values()
        unused = [str(text) for at, text in enumerate(header.row.cells) if text and at not in used]
        return {"file": self.name, "columns": columns, "unused": unused, "skipped_rows": sorted(self.dropped)}
