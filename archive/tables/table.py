"""A table of results, and its text as CSV or Markdown. In both, a user's text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from momgrasp.engine.common.wording import printable

BETTER, SIMILAR, WORSE = MARKS = ("+", "≈", "−")


@dataclass(frozen=True)
class Number:
    """A number, how it is shown, and whether it is the best of its row or column."""

    value: float
    format: str = "d"
    best: bool = False
    aside: "Number | None" = None  # A spread or a gap may follow in brackets.
    mark: str = ""  # A test against the control gives one of MARKS.
    words: str = ""  # These replace a value that is no number, such as the mean of runs with no plan.

    def __str__(self) -> str:
        return self.words or format(self.value, self.format)

    @property
    def suffix(self) -> str:
        return (f" ({self.aside})" if self.aside else "") + (f" {self.mark}" if self.mark else "")


Cell = str | Number


@dataclass(frozen=True)
class Table:
    """Rows under a header, with sentences that say what they mean."""

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    sentences: Sequence[str] = ()  # The first sentence goes into a caption.
    footer: Sequence[Cell] = ()  # This last row sums up the others.

    @property
    def body(self) -> list[Sequence[Cell]]:
        return [*self.rows, self.footer] if self.footer else list(self.rows)

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers, and so align to the right."""
        return [any(isinstance(row[column], Number) for row in self.rows) for column in range(len(self.header))]


def shown(cell: Cell) -> str:
    """All that a cell holds, as plain text."""
    return f"{cell}{cell.suffix}" if isinstance(cell, Number) else printable(cell)


def safe_cell(text: str) -> str:
    """Text that a spreadsheet will show rather than run as a formula, even if it splits cells on semicolons."""
    return re.sub(r"""(^|;)(?=[\s"]*[=+@-])""", r"\1'", printable(text))


def csv_line(cells: Iterable[object]) -> str:
    """One row of CSV. Numbers keep all their digits, and None is an empty cell."""
    line = io.StringIO()
    values = (cell.value if isinstance(cell, Number) else cell for cell in cells)
    csv.writer(line, lineterminator="\n").writerow(
        safe_cell(each) if isinstance(each, str) else each for each in values
    )
    return line.getvalue()


def as_csv(table: Table) -> str:
    """The figures alone, so that any program can read them: no spreads, marks or footer."""
    return "".join(map(csv_line, [table.header, *table.rows]))


def as_records(table: Table) -> dict[str, dict[str, dict[str, float]]]:
    """A table for JSON: each figure and any gap beside it, by row and then by column."""
    return {
        str(name): {
            column: {"value": cell.value} | ({"gap": cell.aside.value} if cell.aside else {})
            for column, cell in zip(table.header[1:], cells, strict=True)
            if isinstance(cell, Number)
        }
        for name, *cells in table.body
    }


def as_markdown(tables: Sequence[Table], remarks: Sequence[str]) -> str:
    blocks = [_markdown(remark) for remark in remarks]
    for table in tables:
        rule = ["---:" if numeric else "---" for numeric in table.numeric]
        header, *rows = ([_markdown(cell) for cell in row] for row in [table.header, *table.body])
        grid = "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
        blocks += [f"## {_markdown(table.title)}", grid, *map(_markdown, table.sentences)]
    return "\n\n".join(blocks) + "\n"


def _markdown(cell: Cell) -> str:
    if isinstance(cell, Number):
        return (f"**{cell}**" if cell.best else str(cell)) + cell.suffix
    return re.sub(r"[\\`*_\[\]<>|&~$#]|^[-+]", r"\\\g<0>", printable(cell))
