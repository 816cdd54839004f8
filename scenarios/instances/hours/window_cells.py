"""The cells that hold the ends of each window, whether a table gives them in one column, in two or in more."""

import re
from typing import NamedTuple

from momgrasp.engine.model.validation import MOST_WINDOWS
from momgrasp.scenarios.instances.tables.table import InputCell, InputTable
from momgrasp.scenarios.instances.tables.vocabulary import sets_no_time
from momgrasp.scenarios.tabular.moments import split_span, split_spans
from momgrasp.scenarios.tabular.names import fold

Names = tuple[str, str, str]  # These are the columns for the start, for the end, and for both in one.

WINDOW: Names = ("ready", "due", "window")
HALVES = dict.fromkeys(("am", "a m", "morning", "mornings", "manana", "por la manana"), ("", "12:00"))
HALVES |= dict.fromkeys(("pm", "p m", "afternoon", "afternoons", "tarde", "por la tarde"), ("12:00", ""))

_ALL_DAY = re.compile(r"(open |abierto )?24 ?(h|hrs?|hours|horas)|0")
_CLOSED = ("closed", "cerrado", "cerrada")


class Span(NamedTuple):
    """A window as it is written. The cell of an open end is empty."""

    at: int  # This is the place of its row in the table.
    opening: InputCell
    closing: InputCell

    @property
    def cells(self) -> list[InputCell]:
        """Those of its ends that are given."""
        return [cell for cell in (self.opening, self.closing) if cell.text]

    @property
    def written(self) -> InputCell:
        """One of its cells that is not empty, if it has any."""
        return self.opening if self.opening.text else self.closing


def spans_of(table: InputTable, names: Names) -> list[Span]:
    """The first window of each row, in the order of the rows, and then all further windows."""
    groups = _groups_of_columns(table, names)
    firsts = []
    further = []
    for at, row in enumerate(zip(*(zip(*map(table.cells, group), strict=True) for group in groups), strict=True)):
        is_open = [any(cell.text and fold(cell.text) not in _CLOSED for cell in cells) for cells in row]
        given = [cells for cells, used in zip(row, is_open, strict=True) if used] or row
        spans = [Span(at, *ends) for cells in given for ends in _ends(table, cells)]
        first, *others = [span for span in spans if span.written.text] or spans[:1]
        firsts.append(first)
        further += others
    return firsts + further


def releases_of(table: InputTable) -> list[Span]:
    """Each release that is given, as a window that closes when it opens."""
    cells = (_one_end(cell, 0) for cell in table.cells("release"))
    return [Span(at, cell, cell) for at, cell in enumerate(cells) if cell.text]


def _groups_of_columns(table: InputTable, names: Names) -> list[tuple[str, ...]]:
    """Each group is a column for both ends, or a pair of columns."""
    start, end, both = names
    groups: list[tuple[str, ...]] = [(both,) if table.has(both) else (start, end)]
    for number in range(2, MOST_WINDOWS + 1):
        numbered = [(f"{both}{number}",), (f"{start}{number}", f"{end}{number}")]
        groups += [group for group in numbered if any(map(table.has, group))]
    return groups


def _ends(table: InputTable, cells: tuple[InputCell, ...]) -> list[tuple[InputCell, InputCell]]:
    if len(cells) == 2:
        return [(_one_end(cells[0], 0), _one_end(cells[1], 1))]
    (cell,) = cells
    return [(cell._replace(text=start), cell._replace(text=end)) for start, end in _texts(table, cell)]


def _one_end(cell: InputCell, side: int) -> InputCell:
    """A cell for one end may say so, as in `by 9:00`. The start is side 0."""
    if sets_no_time(cell.text):
        return cell._replace(text="")
    span = None if cell.text[0] in "-0123456789" else split_span(cell.text)
    return cell._replace(text=span[side]) if span and not span[1 - side] else cell


def _texts(table: InputTable, cell: InputCell) -> list[tuple[str, str]]:
    if sets_no_time(cell.text) or _ALL_DAY.fullmatch(fold(cell.text)):
        return [("", "")]
    if fold(cell.text) in HALVES:
        return [HALVES[fold(cell.text)]]
    if spans := split_spans(cell.text):
        return spans
    examples = "08:00-10:00, before 10:00 or after 08:00, or several as 08:00-10:00, 15:00-17:00"
    table.refuse(cell, f"is not a window such as {examples}")
    return [("", "")]
