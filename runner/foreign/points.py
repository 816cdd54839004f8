"""Fronts that are only values: a table whose header names the objectives, or bare rows of numbers in sets."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

from momgrasp.archive.exchange.front_files import LARGEST_VALUE, ForeignRun
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed, natural_order
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.runner.foreign import cells
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.tabular.delimited import text_sheet
from momgrasp.scenarios.tabular.headings import without_brackets
from momgrasp.scenarios.tabular.names import clean, fold
from momgrasp.scenarios.tabular.numbers import decimal_mark, parse_number
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.sheet import Row, Sheet

_NUMBERS = re.compile(r"[-+−]?\.?\d[-+−\d.,;eE\s]*")
_SEED = re.compile(r"#\s*(?:seed|run)\D{0,3}(\d{1,18})\b", re.IGNORECASE)
_NUMBERED_COLUMN = re.compile(r"(f|o|obj|objective) ?\d+")
_RUN_WORD = re.compile(r"seed|semilla|\b(run|trial|rep|replicate|replication|repeat) (no|nr|number|id|index)$|^replica")
_HEADER_WITHIN = 20


def has_points(path: Path, text: str, objectives: Sequence[str]) -> bool:
    """`text` is the file's, and empty for a workbook."""
    lines = [line for line in map(clean, text.split("\n", 1000)[:1000]) if line and line[0] != "#"]
    return _table(path, text, objectives) is not None or any(map(_NUMBERS.fullmatch, lines[:2]))


def read_points(path: Path, text: str, named: ForeignRun, objectives: Sequence[str]) -> list[ForeignRun]:
    """`named` holds what the file's name tells."""
    if table := _table(path, text, objectives):
        return _read_table(*table, named, objectives)
    return _read_sets(path, text, named, objectives)


def _table(path: Path, text: str, objectives: Sequence[str]) -> tuple[Sheet, Row] | None:
    """The sheet and its header, if that has a cell of its own for some objective or for the instance."""
    known = {*map(fold, objectives), *cells.INSTANCE}
    for sheet in [text_sheet(str(path), text)] if text else read_sheets(path):
        for row in islice(sheet.rows(), _HEADER_WITHIN):
            if not row.cells[0].startswith("#") and known & {without_brackets(cell) for cell in row.cells}:
                return sheet, row
    return None


def _read_table(sheet: Sheet, header: Row, named: ForeignRun, objectives: Sequence[str]) -> list[ForeignRun]:
    headings = [without_brackets(cell) for cell in header.cells]
    columns = _columns(headings, objectives, f"{sheet.name}, row {header.number}")
    instance, algorithm, seed = (cells.find(header, words) for words in (cells.INSTANCE, cells.ALGORITHM, cells.RUN))
    rows = [row for row in sheet.rows() if row.number > header.number and not row.cells[0].startswith("#")]
    if seed is None:
        seed = next((at for at, each in enumerate(headings) if at not in columns and _RUN_WORD.search(each)), None)
    if seed is None and (
        unused := [text for at, text in enumerate(header.cells) if text and at not in (*columns, instance, algorithm)]
    ):
        note(f"{sheet.name} has no column called seed, so an instance has one run. Not used: {listed(unused)}.")
    numbers = cells.Numbers(sheet, rows, columns, LARGEST_VALUE)
    sets: dict[tuple[str, str, int | None], list[list[float]]] = defaultdict(list)
    places: dict[tuple[str, str, int | None], str] = {}
    for row in rows:
        names = ["" if at is None else cells.name_in(row, at) for at in (instance, algorithm)]
        run = names[0], names[1], named.seed if seed is None else cells.seed_in(sheet, row, seed)
        sets[run].append([numbers.at(row, column) for column in columns])
        places.setdefault(run, f"{sheet.name}, row {row.number}")
    return [
        ForeignRun(
            place=places[run],
            points=points,
            instance=run[0] or named.instance,
            algorithm=run[1] or None,
            seed=run[2],
            whole=True,
            optional=instance is not None,
        )
        for run, points in sets.items()
    ]


def _columns(headings: list[str], objectives: Sequence[str], place: str) -> list[int]:
    """Where each objective is: under its name, or else under f1, f2 and so on."""
    if not (missing := [name for name in objectives if fold(name) not in headings]):
        return [headings.index(fold(name)) for name in objectives]
    if len(numbered := [at for at, each in enumerate(headings) if _NUMBERED_COLUMN.fullmatch(each)]) == len(objectives):
        return sorted(numbered, key=lambda at: natural_order(headings[at]))
    raise InputError(
        f"{place}: no column is called {missing[0]}; the campaign's objectives are {listed(objectives, 20)}"
    )


def _read_sets(path: Path, text: str, named: ForeignRun, objectives: Sequence[str]) -> list[ForeignRun]:
    """A row for each point, and an empty line or a comment between sets, as moocore and jMetal write them."""
    lines = [line.strip() for line in text.split("\n")]
    first = next(number for number, line in enumerate(lines) if line)
    header = _header(lines[first], objectives)
    width = len(header or objectives)
    columns = _columns(header, objectives, f"{path}, line {first + 1}") if header else range(width)
    ours = lines[0].startswith("#") and bool(header and _SEED.match(lines[1]))  # so its name is its algorithm's
    body = enumerate(lines[first + bool(header) :], first + bool(header))
    rows = {number: _split(line, width) for number, line in body if line and line[0] != "#"}
    mark = decimal_mark((word for row in rows.values() for word in row), ".")
    runs: list[ForeignRun] = []
    for number, row in rows.items():
        place = f"{path}, line {number + 1}"
        if len(row) != width:
            raise InputError(
                f"{place} has {count(len(row), 'value')}; the campaign's objectives are {listed(objectives, 20)}"
            )
        if number - 1 not in rows:
            stated = _SEED.match(lines[number - 1]) if number else None
            seed = int(stated[1]) if stated else None if runs else named.seed
            runs.append(
                replace(named, place=place, points=[], seed=seed, whole=True, algorithm=path.stem if ours else None)
            )
        runs[-1].points.append([_value(row[column], mark, place) for column in columns])
    return runs


def _header(line: str, objectives: Sequence[str]) -> list[str]:
    """The headings in a first line. A comment holds some only if half of its words are objectives' names."""
    words, known = _split(line.lstrip("# "), 0), {*objectives, *OBJECTIVES}
    is_header = (
        all(map(str.isidentifier, words)) and 2 * len(known.intersection(words)) >= len(words)
        if line[0] == "#"
        else not _NUMBERS.fullmatch(line)
    )
    return list(map(without_brackets, words)) if is_header else []


def _split(line: str, width: int) -> list[str]:
    """Commas part the values only where nothing else does, since they may be decimal marks."""
    words = re.split(r"\s*;\s*|,?\s+", line.rstrip(";,"))
    return words if len(words) > 1 or width == 1 else words[0].split(",")


def _value(text: str, mark: str | None, place: str) -> float:
    try:
        if abs(value := parse_number(text, mark)) > LARGEST_VALUE:
            raise ValueError("is too large")
    except ValueError as error:
        raise InputError(f"{place}: {text[:40]!r} {error}") from None
    return value
