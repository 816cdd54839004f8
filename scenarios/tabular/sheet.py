"""A table as rows of text cells, whatever file it came from."""

from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from typing import NamedTuple


class Row(NamedTuple):
    """A row that is not empty, and the number that a spreadsheet shows beside it."""

    number: int
    cells: list[str]

    def cell(self, column: int) -> str:
        """A cell's text. Rows may leave out empty cells at their end."""
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """A table. Its rows are read anew at each call, so that a large one is never held in memory."""

    name: str  # the file, and the tab of a workbook that has several
    rows: Callable[[], Iterator[Row]]
    separator: str = ""  # a workbook has none
    hidden_rows: Callable[[], Container[int]] = frozenset  # the numbers of the rows that a workbook does not show
    hidden_columns: Callable[[], Container[int]] = frozenset  # and of such columns, from 0
    title: str = ""  # what a workbook calls the tab; a text file has none

    def below(self, header: Row) -> Iterator[Row]:
        return (row for row in self.rows() if row.number > header.number)

    def mark_for(self, text: str, proven: str | None) -> str | None:
        """A cell's decimal mark. Where commas part the cells, 1.234 is a decimal unless another is `proven`."""
        return proven or ("." if self.separator == "," and "," not in text else None)

    def place(self, row: Row, column: int) -> str:
        """How messages point to a cell: `stops.csv, cell D5`."""
        return f"{self.name}, cell {column_letters(column)}{row.number}"


def column_letters(column: int) -> str:
    """A, B, ... Z, AA for 0, 1, ... 25, 26. openpyxl has this, but is too slow to import for a CSV file."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
