"""A planner's own distances or travel times, matched to the stops by name."""

import re
from collections.abc import Container, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.scenarios.instances.stop_list.blanks import is_blank
from momgrasp.scenarios.instances.stop_list.headers import HEADER_WITHIN
from momgrasp.scenarios.instances.stop_list.vocabulary import LEG_COLUMNS, split_unit
from momgrasp.scenarios.tabular.names import NameIndex, fold
from momgrasp.scenarios.tabular.numbers import decimal_mark
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.times import parse_duration
from momgrasp.scenarios.tabular.units import KM_IN, MINUTES_IN, parse_quantity, split_quantity, symbol

_UNITS = {"distance": KM_IN, "time": MINUTES_IN}
_FORBIDDEN = re.compile(r"\+?(inf|infinity|infinito|∞)", re.IGNORECASE)


class Matrix(NamedTuple):
    values: np.ndarray
    summary: dict[str, str]  # for `Problem.reading`


@dataclass(frozen=True)
class _Entries:
    """Reads the cells of one sheet as distances or times."""

    sheet: Sheet
    kind: str
    mark: str | None
    unit: str  # "" where the numbers are taken as they are
    header: str

    @property
    def scale(self) -> float:
        return _UNITS[self.kind].get(self.unit, 1.0)

    def one(self, row: Row, column: int) -> float:
        """A cell's value, NaN for a gap, or infinity for a leg that cannot be driven."""
        if is_blank(text := row.cell(column)) or text in ("x", "X"):
            return np.nan
        if _FORBIDDEN.fullmatch(text):
            return np.inf
        mark = self.sheet.mark_for(text, self.mark)
        try:
            value = parse_duration(text, mark) if self.kind == "time" else None
            if value is None:
                value = parse_quantity(text, mark, self.unit or "km" * (self.kind == "distance"), KM_IN) * self.scale
            if not 0 <= value <= MAX_VALUE:
                raise ValueError("is negative" if value < 0 else f"is beyond the limit of {MAX_VALUE:g}")
        except ValueError as error:
            raise InputError(f"{self.sheet.place(row, column)}: {text[:60]!r} {error}") from None
        return value

    def many(self, row: Row, columns: list[int]) -> np.ndarray:
        """Plain rows are converted in one go, which matters at 25 million cells."""
        with suppress(ValueError, IndexError):
            text = "\n".join([row.cells[column] for column in columns])
            if "_" not in text and not any(mark in text for mark in ".," if mark != self.mark):
                values = np.array(text.replace(",", ".").split("\n"), np.float64) * self.scale
                beyond = np.count_nonzero(values > MAX_VALUE)
                if (values >= 0).all() and (not beyond or beyond == text.lower().count("inf")):
                    return values + 0.0
        return np.array([self.one(row, column) for column in columns])


def read_matrix(path: Path, names: Sequence[str], kind: str, crow: np.ndarray | None, *, convert: bool) -> Matrix:
    """The `kind` ("distance" or "time") from each named stop to each other. The file may hold more stops.

    It is a square with names along the top and down the side, or a list of legs with the columns from and to.
    With `convert`, a unit in the corner or the header gives km or minutes. `crow` holds the straight lines in km.
    """
    distinct = list(dict.fromkeys(names))
    sheets = read_sheets(path)
    named = [sheet for sheet in sheets if _names_kind(sheet.name.removeprefix(str(path)), kind)]
    sheet, index = (named or sheets)[0], NameIndex(distinct)
    top = list(islice(sheet.rows(), HEADER_WITHIN))
    if not top:
        raise InputError(f"{sheet.name} is empty")
    if legs := next((row for row in top if {"from", "to"} <= _leg_columns(row).keys()), None):
        matrix, entries = _read_legs(sheet, legs, index, len(distinct), kind, convert)
    else:
        header = max(top, key=lambda row: len(set(_found(row, index).values())))
        matrix, entries = _read_square(sheet, header, index, distinct, kind, convert)
    np.fill_diagonal(matrix, 0)
    _fill_gaps(sheet, matrix, distinct, kind)
    if len(distinct) < len(names):
        position = {name: at for at, name in enumerate(distinct)}
        order = [position[name] for name in names]
        matrix = matrix[np.ix_(order, order)]
    if crow is not None:
        _check_unit(sheet, matrix, crow, kind)
    unit = symbol(entries.unit or next(iter(_UNITS[kind])), _UNITS[kind]) if convert else ""
    return Matrix(matrix, {"file": sheet.name, "header": entries.header if legs else "", "unit": unit})


def _names_kind(text: str, kind: str) -> bool:
    return any(word.startswith(tuple(LEG_COLUMNS[kind])) for word in fold(text).split())


def _found(row: Row, index: NameIndex) -> dict[int, int]:
    """The stop that each column of a row names, for those that name one."""
    return {column: stop for column, text in enumerate(row.cells) if (stop := index.find(text)) is not None}


def _leg_columns(row: Row) -> dict[str, int]:
    headers = [split_unit(text)[0] for text in row.cells[:20]]
    ranked = ((role, text) for role, known in LEG_COLUMNS.items() for text in reversed(known))
    return {role: at for role, text in ranked for at, header in enumerate(headers) if header == text}


def _entries(sheet: Sheet, header: Row, columns: list[int], label: str, kind: str, convert: bool) -> _Entries:
    sample = islice((row.cell(column) for row in sheet.below(header) for column in columns), 20_000)
    words = re.sub(r"\bkm (per |por )?h\w*", "", fold(label)).split() if convert else []  # a speed is no unit here
    units = [word for word in words if word in _UNITS[kind]]
    other = "time" if kind == "distance" else "distance"
    if not {*LEG_COLUMNS[kind], *_UNITS[kind]} & {*words} and {*LEG_COLUMNS[other]} & {*words}:
        raise InputError(f"{sheet.name}, row {header.number}: {label[:60]!r} heads {other}s; give it to --{other}s")
    return _Entries(
        sheet, kind, decimal_mark(split_quantity(text)[0] for text in sample), units[-1] if units else "", str(label)
    )


def _read_square(
    sheet: Sheet, header: Row, index: NameIndex, names: list[str], kind: str, convert: bool
) -> tuple[np.ndarray, _Entries]:
    across = _found(header, index)
    _check_all(sheet, set(across.values()), names, "column")
    if len(across) > len(names):
        stops = list(across.values())
        column = next(column for at, column in enumerate(across) if stops[at] in stops[:at])
        raise InputError(f"{sheet.place(header, column)}: {header.cells[column]!r} has a column already")
    side, cornerless = _name_column(sheet, header, index, across)
    corner = "" if cornerless else header.cell(side)
    columns = [column + cornerless for column in sorted(across, key=across.__getitem__)]
    entries = _entries(sheet, header, columns, corner, kind, convert)
    matrix, seen = np.full((len(names), len(names)), np.nan), set()
    for row in sheet.below(header):
        if (stop := index.find(row.cell(side))) is None:
            continue
        if stop in seen:
            raise InputError(f"{sheet.place(row, side)}: {row.cell(side)!r} has a row already")
        if sheet.separator and any(row.cells[len(header.cells) + cornerless :]):
            raise InputError(f"{sheet.name}, row {row.number} has more cells than the header")
        seen.add(stop)
        matrix[stop] = entries.many(row, columns)
    _check_all(sheet, seen, names, "row")
    return matrix, entries


def _name_column(sheet: Sheet, header: Row, index: NameIndex, across: Container[int]) -> tuple[int, bool]:
    """Where the rows are named, and whether the header lacks a cell above that column, as R writes it."""
    rows, width = list(islice(sheet.below(header), HEADER_WITHIN)), len(header.cells)
    if all(len(row.cells) == width + 1 for row in rows) and any(row.cell(width) for row in rows):
        return 0, True
    candidates = [at for at in (0, 1, 2, width - 1) if at not in across] or [width]
    return max(candidates, key=lambda at: len({index.find(row.cell(at)) for row in rows} - {None})), False


def _read_legs(
    sheet: Sheet, header: Row, index: NameIndex, size: int, kind: str, convert: bool
) -> tuple[np.ndarray, _Entries]:
    roles, find = _leg_columns(header), cache(index.find)
    others = [at for at, text in enumerate(header.cells) if text and at not in roles.values()]
    if kind not in roles and len(others) != 1:
        raise InputError(f"{sheet.name}, row {header.number}: there is no column called {kind}")
    column = roles[kind] if kind in roles else others[0]
    entries = _entries(sheet, header, [column], header.cells[column], kind, convert)
    matrix = np.full((size, size), np.nan)
    for row in sheet.below(header):
        start, end = find(row.cell(roles["from"])), find(row.cell(roles["to"]))
        if start is None or end is None:
            continue
        if sheet.separator and any(row.cells[len(header.cells) :]):
            raise InputError(f"{sheet.name}, row {row.number} has more cells than the header")
        value = entries.one(row, column)
        if not np.isnan(matrix[start, end]) and matrix[start, end] != value:
            raise InputError(f"{sheet.place(row, column)}: an earlier row gives this leg another {kind}")
        matrix[start, end] = value
    return matrix, entries


def _check_all(sheet: Sheet, found: set[int], names: list[str], part: str) -> None:
    if missing := [repr(name) for stop, name in enumerate(names) if stop not in found]:
        raise InputError(
            f"{sheet.name} has no {part} for {listed(missing)};"
            " a matrix has the stops' names along its top and down its side"
        )


def _fill_gaps(sheet: Sheet, matrix: np.ndarray, names: list[str], kind: str) -> None:
    """Half a matrix is mirrored. Any other gap is an error, since the way back may differ."""
    gaps = np.isnan(matrix)
    if gaps.any() and (gaps ^ gaps.T).sum() == matrix.size - len(matrix):
        matrix[gaps] = matrix.T[gaps]
    elif gaps.any():
        start, end = np.unravel_index(gaps.argmax(), gaps.shape)
        raise InputError(
            f"{sheet.name} gives no {kind} from {names[start]!r} to {names[end]!r};"
            " write inf for a leg that cannot be driven"
        )


def _check_unit(sheet: Sheet, matrix: np.ndarray, crow: np.ndarray, kind: str) -> None:
    """Metres and seconds show against the straight lines from the depot."""
    apart = (crow[0] > 0.2) & np.isfinite(matrix[0])
    ratio = np.median(matrix[0, apart] / crow[0, apart]) if apart.any() else 1
    if ratio > (200 if kind == "distance" else 35):
        ours, theirs = ("km", "metres") if kind == "distance" else ("minutes", "seconds")
        raise InputError(
            f"{sheet.name}: the values are {ratio:,.0f} {ours} for each km of straight line, so they look like"
            f" {theirs}; convert them, or write {theirs} in the corner cell or their column's header"
        )
