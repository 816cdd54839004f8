"""What tables of results have in common: their header, their words for columns, and the numbers in their cells."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache
from itertools import islice

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import StoredNumber, decimal_mark, parse_number
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.units import common_unit, parse_quantity, split_quantity

MAX_ROWS = 100_000


def phrases(text: str) -> tuple[str, ...]:
    """Splits a list at its commas."""
    return tuple(each.strip() for each in text.split(",") if each.strip())


# These headings mark the columns of a row's instance, algorithm and run. They are spelt as `plain_heading` gives
# them, and the likeliest comes first.
INSTANCE = phrases(
    "instance, instances, instancia, inst, problem, problems, problema, test problem, dataset, datasets, data set, "
    "benchmark, name"
)
ALGORITHM = phrases(
    "algorithm, algorithms, algoritmo, algo, alg, method, methods, metodo, solver, label, classifier, optimizer, "
    "optimiser, heuristic, metaheuristic, approach, model, variant"
)
RUN = phrases(
    "seed, semilla, random seed, rng seed, random state, run, execution, executionid, ejecucion, repetition, rep, "
    "repeat, replicate, replication, replica, trial"
)

# This matches between the words of a name such as MetricName.
HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_QUALIFIER = re.compile(r" (name|id|no|nr|num|number|index|idx)$")

# Journals follow a figure with its spread, in brackets or after ±, and with the mark of a test.
MARKS = "-+=≈~−–†‡§*↑↓"
_ANNOTATED = re.compile(rf"(.*?\d)[* ]*(?:\(.*\)|\[.*\]|(?:±|\+/?-|\$?\\pm).*)?[{MARKS}() ]*")


@lru_cache(maxsize=4096)
def plain_heading(text: str) -> str:
    """A heading for comparing: `algorithm_name`, `AlgorithmName` and `Algorithm` all give "algorithm"."""
    return _QUALIFIER.sub("", fold(HUMP.sub(" ", text)))


def find(header: Row, words: Sequence[str]) -> int | None:
    """The column under the first of some words that the header has."""
    headings = [plain_heading(cell) for cell in header.cells]
    return next((headings.index(word) for word in words if word in headings), None)


def split_header(sheet: Sheet, shape: str) -> tuple[list[Row], Row, list[Row]]:
    """A table's titles, its header and the rows under it, without footnotes. `shape` says what was expected."""
    every = list(islice(sheet.rows(), MAX_ROWS + 1))
    if len(every) > MAX_ROWS:
        raise InputError(f"{sheet.name} has more than the limit of {MAX_ROWS:,} rows")
    rows = [row for row in every if not row.cells[0].startswith("# ")]
    while rows and _is_footnote(rows[-1]):
        rows.pop()
    # The header is the first row that names a column of instances, or else the row above the first figures.
    wide = [place for place, row in enumerate(rows[:100]) if any(row.cells[1:])]
    named = [place for place in wide if find(rows[place], INSTANCE) is not None]
    first_figures = next((place for place in wide if any(map(is_number, rows[place].cells[1:]))), 0)
    start = named[0] if named else first_figures - 1
    if not 0 <= start < len(rows) - 1:
        raise InputError(f"{sheet.name} {shape}")
    header = rows[start]
    titles = every[: every.index(header)]
    body = [row for row in rows[start + 1 :] if row.cells != header.cells]
    return titles, header, body


def _is_footnote(row: Row) -> bool:
    return not any(row.cells[1:]) and " " in row.cells[0]


def instance_column(sheet: Sheet, header: Row, rows: Sequence[Row]) -> int:
    """The column under a heading such as "instance", or else the first that is not empty."""
    key = find(header, INSTANCE)
    if key is not None:
        return key
    key = next((column for column, text in enumerate(rows[0].cells) if text), 0) if rows else 0
    texts = [row.cell(key) for row in rows]
    if all(map(is_number, texts)) and not all(text.isdecimal() for text in texts):
        raise InputError(f"{sheet.place(rows[0], key)}: the first column must name the instances, not hold scores")
    return key


def name_in(row: Row, column: int) -> str:
    """A name, without the apostrophe that keeps a spreadsheet from running it."""
    return re.sub(r"^'(?= *[-+=@])", "", row.cell(column))


def is_number(text: str) -> bool:
    try:
        parse_number(bare(text), ".")
    except ValueError:
        return False
    return True


def are_row_numbers(texts: list[str]) -> bool:
    """Whether some cells count up from 0 or from 1."""
    return any(texts == [str(first + place) for place in range(len(texts))] for first in (0, 1))


def is_no_plan(text: str) -> bool:
    return bool(re.fullmatch(r"\+?(inf|infinity|∞)( .*)?|no plan.*", text, re.IGNORECASE))


def is_score(text: str) -> bool:
    """Whether a cell holds a number, with or without a unit, or says that there is no plan."""
    return is_number(split_quantity(bare(text))[0]) or is_no_plan(text)


def bare(text: str) -> str:
    """A figure without its stars, its spread and its mark."""
    if isinstance(text, StoredNumber):
        return text
    text = text.strip("* ")
    if len(text) >= 100 or text.startswith("("):
        return text
    annotated = _ANNOTATED.fullmatch(text)
    return annotated[1] if annotated else text


class Numbers:
    """Reads the figures of some columns, with the decimal mark that those figures show to be in use."""

    def __init__(
        self, sheet: Sheet, rows: list[Row], columns: Collection[int], limit: float = MAX_VALUE, *, alike: bool = False
    ) -> None:
        """If the figures are `alike`, as scores are, they may have units, and are converted to a common one."""
        self._sheet = sheet
        self._limit = limit
        texts = [bare(row.cell(column)) for row in rows for column in columns]
        figures = (split_quantity(text)[0] for text in texts)
        self._mark = decimal_mark(figures, "." if sheet.separator == "," else None)
        self._unit = common_unit(texts) if alike else ""

    def at(self, row: Row, column: int, what: str = "value") -> float:
        text = row.cell(column)
        if not text:
            raise InputError(f"{self._sheet.place(row, column)}: the {what} is missing")
        try:
            number = parse_quantity(bare(text), self._mark, self._unit)
            if abs(number) > self._limit:
                raise ValueError(f"is beyond the limit of {self._limit:g}")
        except ValueError as error:
            raise InputError(f"{self._sheet.place(row, column)}: {text[:40]!r} {error}") from None
        return number
