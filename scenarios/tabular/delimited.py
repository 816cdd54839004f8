"""A CSV file or its kin as rows of text cells."""

import csv
import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.tabular.names import clean
from momgrasp.scenarios.tabular.sheet import Row, Sheet

SEPARATORS = "\t;|,"  # in a tie the comma loses, since it also occurs inside names and numbers

_END = "\ue000"  # a line added to every file: it comes back as a row unless a quote was left open
_NUMERIC = re.compile(r"\s*[-+−(]?\d[\d.,: ]*")
_QUOTED = re.compile(rf'(?<![^\n {SEPARATORS}])"(?:[^"]|"")*+"(?![^\n{SEPARATORS}])')
_JSON = re.compile(r'\s*(\[\s*)*\{\s*["}]|\s*\[\s*\[')
_RULE = re.compile(r"```\w*|\|?( *:?-{3,}:? *\|?)+")  # Markdown's fences, and the line under its headers


def text_sheet(name: str, text: str) -> Sheet:
    """The table in text whose cells are separated by commas, semicolons, tabs or bars."""
    if _JSON.match(text):
        raise InputError(f"{name} is JSON, and not a table; save its rows as CSV, under a row of headers")
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(SEPARATORS, key=partial(_fit, _QUOTED.sub(_without_separators, text[:100_000])))
    return Sheet(name, partial(_text_rows, name, text, separator), separator)


def _split(text: str, separator: str) -> Iterator[list[str]]:
    lines = (match[0] for match in re.finditer(r"[^\n]*\n|[^\n]+", text))
    return csv.reader(chain(lines, [_END]), delimiter=separator, skipinitialspace=separator != " ")


def _without_separators(quoted: re.Match[str]) -> str:
    return re.sub(f"[{SEPARATORS}]", "", quoted[0])


def _fit(text: str, separator: str) -> tuple[bool, bool, int, int]:
    """The right separator gives rows as wide as a header, or else sets the most numbers free, or splits the most rows.

    `csv.Sniffer` looks for a character that each row has equally often, which titles and decimal commas mislead.
    """
    try:
        rows = [cells for cells in islice(_split(text, separator), 100) if any(cells) and cells != [_END]]
    except csv.Error:
        return False, False, 0, 0
    numbers = [_numbers(cells) if len(cells) > 1 else 0 for cells in rows]
    first = next((at for at, found in enumerate(numbers) if found), 0)
    widths = {len(cells) for cells in rows[first - 1 :]} if first else {0}
    is_even = len(rows) > 1 and len({len(cells) for cells in rows}) == 1 and len(rows[0]) > 1
    return len(widths) == 1 and min(widths) > 2, is_even, sum(numbers), sum(len(cells) > 1 for cells in rows)


def _numbers(cells: list[str]) -> int:
    return sum(bool(_NUMERIC.fullmatch(cell)) for cell in cells)


def _text_rows(name: str, text: str, separator: str) -> Iterator[Row]:
    number = 0
    try:
        for number, raw in enumerate(_split(text, separator), 1):
            if raw == [_END]:
                return
            if _swallowed_rows(raw, separator, text):
                raise InputError(f'{name}, row {number}: a quotation mark (") is opened and not closed')
            cells = [clean(cell) for cell in raw]
            if any(cells) and not _RULE.fullmatch("|".join(cells)):
                yield Row(number, cells)
    except csv.Error as error:
        raise InputError(f"{name}, row {number + 1}: not a table, or a quotation mark is not closed: {error}") from None


def _swallowed_rows(cells: list[str], separator: str, text: str) -> bool:
    """Whether a stray quote made one cell of what were rows. One that is closed in good form may be a long address."""
    for cell in (cell for cell in cells if "\n" in cell):
        lines = [line.split(separator) for line in cell.split("\n")[:-1]]
        wide = [line for line in lines if len(line) >= max(3, len(cells))]
        like_rows = any(len(line) == len(cells) and len(line) / 2 <= _numbers(line) < len(line) for line in wide)
        if like_rows or (wide and '"{}"'.format(cell.replace('"', '""')) not in text):
            return True
    return bool(cells) and cells[-1].endswith(_END)
