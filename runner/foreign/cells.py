"""What tables of results have in common: their header, their words for columns, and the numbers in their cells."""

import re
from collections.abc import Collection, Sequence
from itertools import islice

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import StoredNumber, decimal_mark, parse_number
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.units import common_unit, parse_quantity, split_quantity

MAX_ROWS = 100_000

_PROBLEM = ("problem", "problems", "problem name", "problema", "dataset", "data set")
INSTANCE = ("instance", "instances", "instance name", "instancia", *_PROBLEM, "name")
ALGORITHM = ("algorithm", "algorithm name", "algo", "alg", "method", "solver", "label", "algoritmo", "metodo")
RUN = ("seed", "run", "run id", "executionid", "execution id", "execution", "repetition", "rep", "trial", "semilla")
SUMMARY = (
    "mean",
    "means",
    "average",
    "avg",
    "median",
    "promedio",
    "media",
    "total",
    "totals",
    "sum",
    "wins",
    "mean rank",
)

# A figure, and after it what journals put there: a spread in brackets or after ±, and the mark of a test.
_MARKS = "-+=≈~−–†‡§*↑↓"
_ANNOTATED = re.compile(rf"(.*?\d)[* ]*(?:\(.*\)|\[.*\]|(?:±|\+/?-|\$?\\pm).*)?[{_MARKS}() ]*")
_TALLY = re.compile(rf"['\\]?[{_MARKS}wtl] ?(/ ?[{_MARKS}wtl] ?){{1,2}}", re.IGNORECASE)


def find(header: Row, words: Sequence[str]) -> int | None:
    """The column under the first of some words that the header has."""
    headings = [fold(cell) for cell in header.cells]
    return next((headings.index(word) for word in words if word in headings), None)


def split_header(sheet: Sheet, shape: str) -> tuple[list[Row], Row, list[Row]]:
    """A table's titles, its header and the rows under it, without footnotes. `shape` says what was expected."""
    every = list(islice(sheet.rows(), MAX_ROWS + 1))
    if len(every) > MAX_ROWS:
        raise InputError(f"{sheet.name} has more than the limit of {MAX_ROWS:,} rows")
    rows = [row for row in every if not row.cells[0].startswith("# ")]
    while rows and not any(rows[-1].cells[1:]) and " " in rows[-1].cells[0]:
        rows.pop()
    wide = [place for place, row in enumerate(rows[:100]) if any(row.cells[1:])]
    named = [place for place in wide if find(rows[place], INSTANCE) is not None]
    first_figures = next((place for place in wide if any(map(is_number, rows[place].cells[1:]))), 0)
    start = named[0] if named else first_figures - 1
    if not 0 <= start < len(rows) - 1:
        raise InputError(f"{sheet.name} {shape}")
    header = rows[start]
    return every[: every.index(header)], header, [row for row in rows[start + 1 :] if row.cells != header.cells]


def instance_column(sheet: Sheet, header: Row, rows: Sequence[Row]) -> int:
    if (key := find(header, INSTANCE)) is None:
        key = next((column for column, text in enumerate(rows[0].cells) if text), 0) if rows else 0
        if all(is_number(row.cell(key)) for row in rows) and not all(row.cell(key).isdecimal() for row in rows):
            raise InputError(f"{sheet.place(rows[0], key)}: the first column must name the instances, not hold scores")
    return key


def is_summary(name: str) -> bool:
    """Whether a row or a column with this name sums up the others."""
    return fold(name) in SUMMARY or bool(_TALLY.fullmatch(name))


def name_in(row: Row, column: int) -> str:
    """A name, without the apostrophe that keeps a spreadsheet from running it."""
    return re.sub(r"^'(?= *[-+=@])", "", row.cell(column))


def seed_in(sheet: Sheet, row: Row, column: int) -> int:
    if not (found := re.fullmatch(r"\D{0,8}?(\d{1,18})(?:[.,]0)?", row.cell(column), re.ASCII)):
        raise InputError(f"{sheet.place(row, column)}: a seed is a whole number, unlike {row.cell(column)[:40]!r}")
    return int(found[1])


def is_number(text: str) -> bool:
    try:
        parse_number(bare(text), ".")
    except ValueError:
        return False
    return True


def figure(text: str) -> str:
    """A cell's number, without any unit either."""
    return split_quantity(bare(text))[0]


def bare(text: str) -> str:
    """A figure without its stars, its spread and its mark."""
    if isinstance(text, StoredNumber):
        return text
    text = text.strip("* ")
    return found[1] if len(text) < 100 and text[:1] != "(" and (found := _ANNOTATED.fullmatch(text)) else text


class Numbers:
    """Reads the figures of some columns, under the decimal mark that they prove to be in use."""

    def __init__(
        self,
        sheet: Sheet,
        rows: Sequence[Row],
        columns: Collection[int],
        limit: float = MAX_VALUE,
        *,
        alike: bool = False,
    ) -> None:
        """Figures that are all `alike`, as scores are, may have units, and are brought to one."""
        self._sheet, self._limit = sheet, limit
        texts = [bare(row.cell(column)) for row in rows for column in columns]
        self._mark = decimal_mark((split_quantity(text)[0] for text in texts), "." if sheet.separator == "," else None)
        self._unit = common_unit(texts) if alike else ""

    def at(self, row: Row, column: int, what: str = "value") -> float:
        if not (text := row.cell(column)):
            raise InputError(f"{self._sheet.place(row, column)}: the {what} is missing")
        try:
            if abs(number := parse_quantity(bare(text), self._mark, self._unit)) > self._limit:
                raise ValueError(f"is beyond the limit of {self._limit:g}")
        except ValueError as error:
            raise InputError(f"{self._sheet.place(row, column)}: {text[:40]!r} {error}") from None
        return number
