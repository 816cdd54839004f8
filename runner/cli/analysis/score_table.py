"""A table of scores from elsewhere, such as a paper: a row for each instance and a column for each algorithm."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from momgrasp.archive.analysis.comparison import Comparison, parse_indicator
from momgrasp.archive.records.filters import matching
from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.problem import MAX_VALUE
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import StoredNumber, decimal_mark, parse_number
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.sheet import Row, Sheet

MAX_ROWS, MAX_ALGORITHMS = 100_000, 100

_SHAPE = "a table of scores has a header, a row for each instance and a column for each algorithm"
_INSTANCE = ("instance", "instances", "instance name", "dataset", "data set", "problem", "instancia", "name")
_RUN = ("algorithm", "algoritmo", "seed", "semilla", "run")
_AVERAGES = ("mean", "means", "average", "avg", "median", "promedio", "media")
_SUMMARY = (*_AVERAGES, "total", "totals", "sum", "wins", "mean rank")


def read_scores(
    path: Path,
    indicator: str = "hypervolume",
    instances: Sequence[str] | None = None,
    algorithms: Sequence[str] | None = None,
) -> Comparison:
    """The comparison in a CSV file or a workbook. `indicator` says whether higher or lower scores are better."""
    sheet = read_sheets(path)[0]
    header, rows = _split(sheet)
    key = next((column for column, name in enumerate(header.cells) if fold(name) in _INSTANCE), None)
    if key is None:
        key = next(column for column, text in enumerate(rows[0].cells) if text)
        if all(_is_number(row.cell(key)) for row in rows) and not all(row.cell(key).isdecimal() for row in rows):
            raise InputError(f"{sheet.place(rows[0], key)}: the first column must name the instances, not hold scores")
    summaries = [row for row in rows if fold(row.cell(key)) in _SUMMARY]
    rows = [row for row in rows if fold(row.cell(key)) not in _SUMMARY and row.cells != header.cells]
    columns, skipped = _score_columns(sheet, header, rows, key)
    by_instance = _named(sheet, "instance", [(row, key) for row in rows], instances)
    by_algorithm = _named(sheet, "algorithm", [(header, column) for column in columns], algorithms)
    mark = decimal_mark((_bare(row.cell(c)) for row in rows for c in columns), "." if sheet.separator == "," else None)
    scores = [
        [np.array([_score(sheet, row, column, mark)]) for _, column in by_algorithm.values()]
        for row, _ in by_instance.values()
    ]
    notes = [f"{sheet.name}: {count(len(by_algorithm), 'algorithm')} on {count(len(by_instance), 'instance')}."]
    if ignored := [f"the column {name}" for name in skipped] + [f"the row {row.cell(key)}" for row in summaries]:
        notes.append(f"Left out, as not scores of an instance: {listed(ignored)}.")
    return Comparison(
        indicator=parse_indicator(indicator),
        algorithms=tuple(by_algorithm),
        instances=tuple(by_instance),
        scores=scores,
        notes=tuple(notes),
    )


def _split(sheet: Sheet) -> tuple[Row, list[Row]]:
    """The header and the rows under it, without titles, comments and footnotes."""
    rows = list(islice(sheet.rows(), MAX_ROWS + 1))
    if len(rows) > MAX_ROWS:
        raise InputError(f"{sheet.name} has more than the limit of {MAX_ROWS:,} rows")
    rows = [row for row in rows if not row.cells[0].startswith("# ")]
    while rows and not any(rows[-1].cells[1:]) and " " in rows[-1].cells[0]:
        rows.pop()
    wide = [place for place, row in enumerate(rows[:100]) if any(row.cells[1:])]
    named = [place for place in wide if any(fold(cell) in _INSTANCE for cell in rows[place].cells)]
    first_scores = next((place for place in wide if any(map(_is_number, rows[place].cells[1:]))), 0)
    start = named[0] if named else first_scores - 1
    if not 0 <= start < len(rows) - 1:
        raise InputError(f"{sheet.name} is not an archive, and {_SHAPE}")
    return rows[start], rows[start + 1 :]


def _score_columns(sheet: Sheet, header: Row, rows: list[Row], key: int) -> tuple[list[int], list[str]]:
    """The columns of scores, and the names of those that hold only text or sum up the others."""
    columns, skipped = [], []
    if (width := max((len(row.cells) for row in rows), default=0)) > 10 * MAX_ALGORITHMS:
        raise InputError(f"{sheet.name} has {width:,} columns, and the limit is {MAX_ALGORITHMS} algorithms")
    for column in range(max(width, len(header.cells))):
        name, cells = header.cell(column), [row.cell(column) for row in rows]
        if column == key:
            continue
        if fold(name) in _RUN:
            raise InputError(f"{sheet.place(header, column)}: {name!r} suggests a row for each run, but {_SHAPE}")
        if column < key and cells in ([str(first + n) for n in range(len(rows))] for first in (0, 1)):
            continue  # the rows' numbers, as pandas and R write them
        if fold(name) in _SUMMARY or not any(map(_is_number, cells)):
            skipped += [name] if name else []
        elif name:
            columns.append(column)
        else:
            row = next(row for row in rows if row.cell(column))
            raise InputError(f"{sheet.place(row, column)}: this score has no algorithm's name above it")
    if not columns:
        raise InputError(f"{sheet.name} holds no scores: {_SHAPE}")
    if len(columns) > MAX_ALGORITHMS:
        raise InputError(f"{sheet.name} has {len(columns):,} algorithms, and the limit is {MAX_ALGORITHMS}")
    return columns, skipped


def _named(
    sheet: Sheet, kind: str, cells: list[tuple[Row, int]], wanted: Sequence[str] | None
) -> dict[str, tuple[Row, int]]:
    """The cells that name instances or algorithms, by name."""
    found: dict[str, tuple[Row, int]] = {}
    for row, column in cells:
        if not (name := row.cell(column)):
            raise InputError(f"{sheet.place(row, column)}: the {kind}'s name is missing")
        if name in found:
            raise InputError(f"{sheet.place(row, column)}: the {kind} {name!r} is there twice; {_SHAPE}")
        found[name] = row, column
    if wanted is None:
        return found
    with errors_at(sheet.name):
        chosen = matching(kind, wanted, found)
    return {name: cell for name, cell in found.items() if name in chosen}


def _score(sheet: Sheet, row: Row, column: int, mark: str | None) -> float:
    if not (text := row.cell(column)):
        raise InputError(
            f"{sheet.place(row, column)}: the score is missing; every algorithm needs one on each instance"
        )
    try:
        if abs(score := parse_number(_bare(text), mark)) > MAX_VALUE:
            raise ValueError(f"is beyond the limit of {MAX_VALUE:g}")
    except ValueError as error:
        raise InputError(f"{sheet.place(row, column)}: {text[:40]!r} {error}") from None
    return score


def _is_number(text: str) -> bool:
    try:
        parse_number(_bare(text), ".")
    except ValueError:
        return False
    return True


def _bare(text: str) -> str:
    """A score without the stars with which tables mark their best."""
    return text if isinstance(text, StoredNumber) else text.strip("* ")
