"""Finds the header of a file of points, if it has one, and which of its columns hold the objectives."""

import re
from collections.abc import Sequence
from itertools import islice, takewhile
from typing import NamedTuple

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed, natural_order
from momgrasp.runner.foreign import cells
from momgrasp.runner.foreign.measures import objective_called
from momgrasp.runner.foreign.other_columns import Roles
from momgrasp.scenarios.tabular.delimited import text_sheet
from momgrasp.scenarios.tabular.headings import without_brackets
from momgrasp.scenarios.tabular.names import clean, fold
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.sheet import Row, Sheet

_HEADER_WITHIN = 20  # The header is looked for in this many rows.
_BLANK = re.compile(r"[,; ]*$|```|sep=", re.IGNORECASE)  # Such a line holds nothing, or only markup.
_SPREADSHEET_ERROR = re.compile(r"#(N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)")
# Programs name columns by their place. R and MATLAB write V1, X1 and Var1, and pandas writes 0.
_BY_PLACE = (re.compile(r"(f|o|obj|objective|fun) ?\d+"), re.compile(r"(v|x|y|var|col|column)? ?\d{1,2}"))


class _Lines(Sheet):
    """Text whose values are parted by any separator, spaces included."""

    def place(self, row: Row, column: int) -> str:
        return f"{self.name}, line {row.number}"


class PointTable(NamedTuple):
    sheet: Sheet
    header: Row | None
    rows: list[Row]  # These are the points, and the comments before and among them.

    @property
    def is_spreadsheet(self) -> bool:
        return not isinstance(self.sheet, _Lines)

    def place(self, row: Row) -> str:
        return f"{self.sheet.name}, {'row' if self.is_spreadsheet else 'line'} {row.number}"


def table_in_text(name: str, text: str, objectives: Sequence[str], roles: Roles) -> PointTable | None:
    """The table of points in a text, or None if it holds no points."""
    if headed := _under_known_header(text_sheet(name, text), objectives, roles):
        return headed
    lines = {number: clean(line.replace("\t", " ")) for number, line in enumerate(text.split("\n"), 1)}
    rows = [Row(number, _split(line, len(objectives))) for number, line in lines.items() if not _BLANK.match(line)]
    return table_in_sheet(_Lines(name, lambda: iter(rows), ","), objectives, roles)


def table_in_sheet(sheet: Sheet, objectives: Sequence[str], roles: Roles) -> PointTable | None:
    """The table of points in a sheet, or None if it holds no points."""
    if headed := _under_known_header(sheet, objectives, roles):
        return headed
    rows = list(sheet.rows())
    content = [row for row in rows if not is_comment(row)]
    if not any(_holds_only_numbers(row) for row in content[:2]):
        return None
    table = PointTable(sheet, None, rows)
    if not all(map(cells.is_number, content[0].cells)) or _is_pandas_header(table, content):
        return _with_header(sheet, content[0], rows)
    for comment in takewhile(is_comment, rows):
        words = _split(" ".join(comment.cells).lstrip("# "), 0)
        known = [word for word in words if _is_known(word, objectives, roles)]
        is_header = 2 * len(known) >= len(words) and not any(map(cells.is_number, words))
        if is_header:
            return PointTable(sheet, Row(comment.number, words), rows)
    return table


def _holds_only_numbers(row: Row) -> bool:
    return all(cells.is_number(text) for text in row.cells if text)


def _under_known_header(sheet: Sheet, objectives: Sequence[str], roles: Roles) -> PointTable | None:
    """The table under a row of known headings, if there is one.

    A title may hold a known heading too, so the header is the row that has the most before the first point.
    """
    best: Row | None = None
    most = 0
    for row in islice((row for row in sheet.rows() if not is_comment(row)), _HEADER_WITHIN):
        known = sum(_is_known(cell, objectives, roles) for cell in row.cells)
        if best and not known and any(map(cells.is_number, row.cells)):
            break
        if known > most:
            best = row
            most = known
    return _with_header(sheet, best, list(sheet.rows())) if best else None


def _with_header(sheet: Sheet, header: Row, rows: Sequence[Row]) -> PointTable:
    kept = [row for row in rows if row.number > header.number or is_comment(row)]
    points = [row for row in kept if not is_comment(row)]
    # R's write.table and pandas number the rows, and give that column no heading.
    if points and all(len(row.cells) == len(header.cells) + 1 and row.cells[-1] for row in points):
        names = [row.cells[0] for row in points]
        if cells.are_row_numbers(names):
            header = Row(header.number, ["", *header.cells])
    return PointTable(sheet, header, kept)


def _is_known(heading: str, objectives: Sequence[str], roles: Roles) -> bool:
    plain = without_brackets(heading)
    if not plain or cells.is_number(heading):
        return False
    return bool(
        plain in map(fold, objectives)
        or fold(heading) in (*roles, "unnamed 0")
        or objective_called(heading)
        or cells.plain_heading(heading) in cells.INSTANCE
        or any(pattern.fullmatch(plain) for pattern in _BY_PLACE)
    )


def _is_pandas_header(table: PointTable, content: Sequence[Row]) -> bool:
    """Whether the first row is 0,1 and no point. As a point, it would dominate the rest of its front."""
    first, *others = content
    if first.cells != [str(column) for column in range(len(first.cells))]:
        return False
    if others and others[0].number == first.number + 1:
        following = [text for text in others[0].cells if cells.is_number(text)]
        is_dominated = all(parse_number(cells.bare(text), ".") >= column for column, text in enumerate(following))
        if is_dominated or any("." in text for text in following):
            return True
    raise InputError(
        f"{table.place(first)} may be a point, or the header that pandas writes. Put the objectives' names above it if "
        "it is a point, and otherwise in its place"
    )


def is_comment(row: Row) -> bool:
    """Whether a row starts with #, unless that is a spreadsheet's error or the heading of the rows' numbers."""
    first = row.cells[0]
    is_heading = first == "#" and any(row.cells[1:])
    return first.startswith("#") and not (is_heading or _SPREADSHEET_ERROR.match(first))


def _split(line: str, width: int) -> list[str]:
    """Splits a line into values. Commas part them only where nothing else does, since they may be decimal marks."""
    if line.startswith("#") and not _SPREADSHEET_ERROR.match(line):
        return [line]
    words = re.split(r"\s*;\s*|,?\s+", line.rstrip(";, "))
    if len(words) == 1 and (width != 1 or line.startswith(",")):
        words = words[0].split(",")
    return [word.strip('"') for word in words]


def objective_columns(table: PointTable, objectives: Sequence[str], roles: Roles) -> list[int]:
    """The column of each objective: under its name, or else under f1, f2 and so on, or else in the campaign's order."""
    header = table.header
    if header is None:
        return list(range(len(objectives)))
    found = {name: _columns_of(name, header, roles) for name in objectives}
    for name, columns in found.items():
        if len(columns) > 1:
            raise InputError(
                f"{table.sheet.place(header, columns[1])}: {name} has a second column. Put several runs below each "
                "other, and number them in a column called run"
            )
    if all(found.values()):
        return [columns[0] for columns in found.values()]
    headings = [without_brackets(cell) for cell in header.cells]
    for pattern in _BY_PLACE:
        numbered = [at for at, each in enumerate(headings) if pattern.fullmatch(each) and each not in roles]
        if len(numbered) == len(objectives) and not any(found.values()):
            return sorted(numbered, key=lambda at: natural_order(headings[at]))
    missing = next(name for name, columns in found.items() if not columns)
    raise InputError(
        f"{table.place(header)}: no column is called {missing}; the campaign's objectives are "
        f"{listed(objectives, 20)}. Name its column with --column {missing}=HEADER"
    )


def _columns_of(objective: str, header: Row, roles: Roles) -> list[int]:
    """The columns that `--column` gives an objective, or else those with its name, or else with another name for it."""
    assigned = [at for at, cell in enumerate(header.cells) if roles.get(fold(cell)) == objective]
    free = {at: cell for at, cell in enumerate(header.cells) if fold(cell) not in roles}
    exact = [at for at, cell in free.items() if without_brackets(re.sub(r"\.\d+$", "", cell)) == fold(objective)]
    return assigned or exact or [at for at, cell in free.items() if objective_called(cell) == objective]
