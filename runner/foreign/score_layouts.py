"""Which cells of a table are scores, and whose."""

import re
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, Indicator, find_indicator
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.runner.foreign import cells
from momgrasp.scenarios.tabular.headings import without_brackets
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import parse_number
from momgrasp.scenarios.tabular.sheet import Row, Sheet

MAX_ALGORITHMS = 100
SCALE = 3  # whole numbers this many times larger or smaller than scores with decimals are something else
SHAPE = (
    "a table of scores has a header, a row for each instance or run, and a column for each algorithm or for its name"
)

_VALUE = ("value", "indicatorvalue", "indicator value", "score", "result", "valor")
_INDICATOR = ("indicator", "indicatorname", "indicator name", "metric", "measure", "indicador")
_SIZE = re.compile(
    r"[nmdkq]|fes?|maxfes?|dim(ension)?s?|((n|no|num|number)( of)? ?)?"
    r"(size|customers|clients|clientes|nodes|stops|cities|vehicles|capacity|objectives|obj|variables|var|runs|seeds)"
)
_ASIDE = re.compile(r"(.* )?(std|sd|stdev|std dev|iqr)( .*)?|bks|best known|opt(imum|imal)?|p( value)?|rank")


class ScoreCell(NamedTuple):
    algorithm: str
    run: str | None  # "" where an instance has one row, and None where it has several that are not numbered
    row: Row
    column: int


class Layout(NamedTuple):
    cells: list[ScoreCell]
    skipped: list[str]  # the columns of other figures, or of text
    indicator: Indicator | None = None  # where the table names it


def layout_of(
    sheet: Sheet, header: Row, rows: list[Row], key: int, asked: Indicator | None, algorithms: Sequence[str]
) -> Layout:
    """`key` is the instances' column. A column that `algorithms` names holds scores, whatever it looks like."""
    if (width := max((len(row.cells) for row in rows), default=0)) > 10 * MAX_ALGORITHMS:
        raise InputError(f"{sheet.name} has {width:,} columns, and the limit is {MAX_ALGORITHMS} algorithms")
    run, algorithm = cells.find(header, cells.RUN), cells.find(header, cells.ALGORITHM)
    if algorithm is not None and not all(cells.is_number(row.cell(algorithm)) for row in rows):
        return _row_for_each_run(sheet, header, rows, (key, algorithm, run), asked)
    others = [column for column in range(max(width, len(header.cells))) if column not in (key, run)]
    columns, skipped = _score_columns(sheet, header, rows, key, others, {name.casefold() for name in algorithms})
    found = [
        ScoreCell(cells.name_in(header, column), "" if run is None else row.cell(run), row, column)
        for row in rows
        for column in columns
    ]
    return Layout(found, skipped)


def _score_columns(
    sheet: Sheet, header: Row, rows: list[Row], key: int, others: list[int], named: set[str]
) -> tuple[list[int], list[str]]:
    figures, skipped = dict[int, list[float]](), list[str]()
    for column, texts in _texts(rows, others).items():
        name = header.cell(column)
        if column < key and texts in ([str(first + n) for n in range(len(rows))] for first in (0, 1)):
            continue  # the rows' numbers, as pandas and R write them
        aside = name.casefold() not in named and (cells.is_summary(name) or _ASIDE.fullmatch(fold(name)))
        if aside or not any(map(cells.is_number, texts)):
            skipped += [name] if name else []
        elif not name:
            row = next(row for row in rows if row.cell(column))
            raise InputError(f"{sheet.place(row, column)}: this score has no algorithm's name above it")
        elif name in map(header.cell, figures):
            raise InputError(f"{sheet.place(header, column)}: the algorithm {name!r} is there twice; {SHAPE}")
        else:
            figures[column] = [parse_number(cells.bare(text), ".") for text in texts if cells.is_number(text)]
    sizes = [column for column in _sizes(header, figures) if header.cell(column).casefold() not in named]
    if not (columns := [column for column in figures if column not in sizes]):
        raise InputError(f"{sheet.name} holds no scores: {SHAPE}")
    return columns, [*map(header.cell, sizes), *skipped]


def _texts(rows: list[Row], columns: list[int]) -> dict[int, list[str]]:
    """Each column's cells. Where most columns of figures have units, those are the scores, and lose them here."""
    texts = {column: [row.cell(column) for row in rows] for column in columns}
    figures = {column: list(map(cells.figure, each)) for column, each in texts.items()}
    plain, every = (sum(any(map(cells.is_number, each)) for each in found.values()) for found in (texts, figures))
    return figures if every > 2 * plain else texts


def _sizes(header: Row, figures: dict[int, list[float]]) -> list[int]:
    """The columns of whole numbers that describe the instances, by their name or by being on another scale.

    A letter may also name an algorithm, so it counts only before the first of those, or beside scores with decimals.
    """
    whole = [column for column, values in figures.items() if all(value.is_integer() for value in values)]
    decimals = [abs(value) for column in figures.keys() - whole for value in figures[column]]
    sizes: list[int] = []
    for place, column in enumerate(figures):
        name, leading, size = without_brackets(header.cell(column)), len(sizes) == place, median(figures[column])
        by_name = _SIZE.fullmatch(name) and (len(name) > 1 or leading or decimals)
        by_scale = decimals and 2 <= size < MAX_VALUE and not size / SCALE < median(decimals) < size * SCALE
        if column in whole and (by_name or by_scale):
            sizes.append(column)
    return sizes


def _row_for_each_run(
    sheet: Sheet, header: Row, rows: list[Row], keys: tuple[int, int, int | None], asked: Indicator | None
) -> Layout:
    """The indicator is named in a column, as by jMetal, or each has a column, as in our export of runs."""
    _, algorithm, run = keys
    if (kind := cells.find(header, _INDICATOR)) is not None:
        names = list(dict.fromkeys(row.cell(kind) for row in rows))
        name = names[_pick(sheet, names, asked)]
        rows = [row for row in rows if row.cell(kind) == name]
    numeric = [
        at for at in range(len(header.cells)) if at not in keys and any(cells.is_number(row.cell(at)) for row in rows)
    ]
    if (column := cells.find(header, _VALUE)) is None:
        column = numeric[_pick(sheet, list(map(header.cell, numeric)), asked)]
    for row in (row for row in rows if not row.cell(algorithm)):
        raise InputError(f"{sheet.place(row, algorithm)}: the algorithm's name is missing")
    found = [
        ScoreCell(cells.name_in(row, algorithm), None if run is None else row.cell(run), row, column) for row in rows
    ]
    return Layout(found, [], find_indicator(header.cell(column) if kind is None else name, OBJECTIVES))


def _pick(sheet: Sheet, names: list[str], asked: Indicator | None) -> int:
    """Which of the scores that a table names is the one to compare. One that is alone may have any other name."""
    known = [find_indicator(name) or find_indicator(name, [*OBJECTIVES, name]) for name in names]
    if (wanted := asked or HYPERVOLUME) in known:
        return known.index(wanted)
    if len(names) == 1 and not (asked and find_indicator(names[0], OBJECTIVES)):
        return 0
    raise InputError(
        f"{sheet.name} has no scores of {wanted.title}; --indicator chooses among {listed(names) or 'none'}"
    )
