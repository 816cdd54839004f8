"""A CSV file or an Excel workbook, however it was saved, as rows of text cells."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from momgrasp.engine.errors import InputError
from momgrasp.scenarios.formats.text import read_bytes, read_text

SEPARATORS = "\t;|,"  # in a tie the comma loses, since it also occurs inside names and numbers

_END = "\ue000"  # a line added to every file: it comes back as a row unless a quote was left open
_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")
_NUMERIC = re.compile(r"\s*[-+−(]?\d[\d.,: ]*")
_RULE = re.compile(r"```\w*|\|?( *:?-{3,}:? *\|?)+")  # Markdown's fences, and the line under its headers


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

    def place(self, row: Row, column: int) -> str:
        """How messages point to a cell: `stops.csv, cell D5`."""
        return f"{self.name}, cell {column_letters(column)}{row.number}"


def read_sheets(path: Path) -> list[Sheet]:
    """The one table of a text file, or the visible tabs of a workbook with the open one first."""
    start = read_bytes(path, 4)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or password-protected Excel file; save it as plain .xlsx or as CSV")
    if start.startswith(b"PK\x03\x04"):
        from momgrasp.scenarios.formats.workbook import read_workbook

        return read_workbook(path)
    return [text_sheet(str(path), read_text(path))]


def text_sheet(name: str, text: str) -> Sheet:
    """The table in text whose cells are separated by commas, semicolons, tabs or bars."""
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=partial(_fit, text[:100_000]))
    return Sheet(name, partial(_text_rows, name, text, separator), separator)


def clean(text: str) -> str:
    """A cell as it looks: composed accents, and no control characters or outer spaces."""
    if not (text.isascii() and text.isprintable()):
        text = _CONTROL.sub(" ", _UNSEEN.sub("", unicodedata.normalize("NFC", text)))
    return text.strip()


def fold(text: str) -> str:
    """Text for comparing: its words in lower case, without accents or punctuation."""
    letters = (each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters)))


def column_letters(column: int) -> str:
    """A, B, ... Z, AA for 0, 1, ... 25, 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    return csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=separator != " ")


def _fit(text: str, separator: str) -> tuple[int, int]:
    """The right separator sets the most numbers free, or else splits the most rows."""
    try:
        rows = [cells for cells in islice(_split(text, separator), 100) if len(cells) > 1]
    except csv.Error:
        return 0, 0
    return sum(bool(_NUMERIC.fullmatch(cell)) for cells in rows for cell in cells), len(rows)


def _text_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    number = 0
    try:
        for number, raw in enumerate(_split(text, separator), 1):
            if raw == [_END]:
                return
            if _swallowed_rows(raw, separator):
                raise InputError(f'{name}, row {number}: a quotation mark (") is opened and not closed')
            cells = [clean(cell) for cell in raw]
            if any(cells) and not _RULE.fullmatch("|".join(cells)):
                yield Row(number, cells)
    except csv.Error as error:
        raise InputError(f"{name}, row {number + 1}: not a table, or a quotation mark is not closed: {error}") from None


def _swallowed_rows(cells: list[str], separator: str) -> bool:
    """Whether a stray quote made one cell of what were rows."""
    lines = (line for cell in cells if "\n" in cell for line in cell.split("\n")[:-1])
    whole_row = max(2, len(cells) - 1)
    return (bool(cells) and cells[-1].endswith(_END)) or any(line.count(separator) >= whole_row for line in lines)


class NameIndex:
    """Finds a name as typed, or else by whatever letter case, accents and punctuation fit only one name."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact, self._folded = _unique(names), _unique([fold(name) for name in names])

    def find(self, name: str) -> int | None:
        """The name's position, or None if it fits none or several."""
        name = clean(name)
        for spelling in (name, name.removeprefix("'")):  # the apostrophe that keeps =Hotel from being a formula
            if spelling in self._exact:
                return self._exact[spelling]
        return self._folded.get(fold(name)) if fold(name) else None


def _unique(names: Sequence[str]) -> dict[str, int | None]:
    positions: dict[str, int | None] = {}
    for at, name in enumerate(names):
        positions[name] = None if name in positions else at
    return positions
