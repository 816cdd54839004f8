"""A planner's own distances or travel times, as a square or as a list of legs."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.scenarios.instances.tables.choices import Choices
from momgrasp.scenarios.instances.tables.headers import HEADER_WITHIN, Header, header_row, with_choices
from momgrasp.scenarios.instances.tables.identities import Places
from momgrasp.scenarios.instances.tables.refusals import refuse, stop_if_refused
from momgrasp.scenarios.instances.tables.vocabulary import UNIT_HEADER, Vocabulary, among, is_blank, with_each
from momgrasp.scenarios.instances.travel.labels import Labels, name_column, square_header
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.numbers import decimal_mark
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.times import parse_duration
from momgrasp.scenarios.tabular.units import KM_IN, MINUTES_IN, parse_quantity, split_quantity, symbol

_SPELLINGS = {
    "from": "from, origin, desde, origen, source, start, from stop, from name, from id, origin name, origin id",
    "to": "to, destination, hasta, destino, target, end, dest, to stop, to name, to id, destination name,"
    " destination id",
    "distance": "distance, distancia, km, metres, meters, metros, miles, dist, road distance, driving distance,"
    " travel distance, kilometres, kilometers, kilometros",
    "time": "time, travel time, duration, tiempo, duracion, minutes, minutos, min, seconds, segundos, drive time,"
    " driving time, tiempo viaje",
}
_OF_STOP = "location|loc|stop|node|point|place|site|customer|address|id|index|name|code|no|parada|nombre"
_PATTERNS = {
    "from": among("from|origin|source|src|start|desde|origen", _OF_STOP),
    "to": among("to|destination|dest|dst|target|end|hasta|destino", _OF_STOP),
    "distance": with_each(
        "dist(ance|ancia)?|length|kms?|kilomet(re|er|ro)s|mi|miles|m|met(re|er|ro)s", but_not="h|cost"
    ),
    "time": with_each("time|duration|tiempo|mins?|minut[eo]s|s|secs?|seconds|h|hrs|hours", but_not="km|speed|cost"),
}
LEGS = Vocabulary(_SPELLINGS, _PATTERNS)


_UNITS = {"distance": KM_IN, "time": MINUTES_IN}
_FORBIDDEN = re.compile(r"\+?(inf|infinity|infinito|∞)", re.IGNORECASE)
_UNIT_SAID = re.compile(r"\b(?:in|en) (\w+)|\((\w+)\)|^(\w+)$|\b(mileage|mm:ss)\b")
_OTHER_WORDS = {"mileage": "miles", "mm:ss": "seconds"}
_COLUMNS_ARE_ORIGINS = re.compile(r"(to|destination|destino|hasta) (from|origin|origen|desde)\b")
_SAMPLE = 20_000  # So many cells show the decimal mark, and by what the stops are named.
_MOST_FAULTS = 100  # The reading of a large file ends after so many.


class Matrix(NamedTuple):
    values: np.ndarray
    kind: str
    summary: dict[str, str]  # This is for `Problem.reading`.


@dataclass
class _Entries:
    """Reads the cells of one sheet as distances or times."""

    sheet: Sheet
    kind: str
    mark: str | None
    unit: str  # "" where the numbers are taken as they are
    header: str
    faults: int = 0
    remarks: set[str] = field(default_factory=set)  # These texts are beside the values, and may give their unit.

    @property
    def scale(self) -> float:
        return _UNITS[self.kind].get(self.unit, 1.0)

    def one(self, row: Row, column: int) -> float:
        """A cell's value, NaN for a gap, or infinity for a leg that cannot be driven."""
        if is_blank(text := row.cell(column)) or text.lower() in ("x", "nan"):
            return np.nan
        if _FORBIDDEN.fullmatch(text):
            return np.inf
        mark = self.sheet.mark_for(text, self.mark)
        try:
            value = parse_duration(text, mark) if self.kind == "time" else None
            if value is not None and text.count(":") == 1 and self.scale < 1:
                value /= 60  # Where the unit is seconds, this is mm:ss.
            if value is None:
                value = parse_quantity(text, mark, self.unit or "km" * (self.kind == "distance"), KM_IN) * self.scale
            if not 0 <= value <= MAX_VALUE:
                cause = "is negative" if value < 0 else f"is beyond the limit of {MAX_VALUE:g}"
                raise ValueError(f"{cause}; write inf for a leg that cannot be driven")
        except ValueError as error:
            refuse(f"{self.sheet.place(row, column)}: {text[:60]!r} {error}", kind=self.sheet.name)
            self.faults += 1
            if self.faults >= _MOST_FAULTS:
                stop_if_refused()
            return np.nan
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


def read_matrix(path: Path, places: Places, kind: str, choices: Choices, *, convert: bool) -> Matrix:
    """The `kind` ("distance" or "time") from each stop to each other. The file may hold more stops.

    With `convert`, a unit in the corner or the header gives km or minutes.
    """
    sheets = read_sheets(path)
    sheet = next((each for each in sheets if _names_kind(each.title, kind)), sheets[0])
    row = header_row(sheet, LEGS, choices)[1]
    if not row.cells:
        raise InputError(f"{sheet.name} is empty")
    header = with_choices(sheet, row, choices, LEGS.spellings)
    is_legs = _find_legs(header)
    stop_if_refused()
    read = _read_legs if is_legs else _read_square
    matrix, labels, entries = read(header, places, kind, convert)
    stop_if_refused()
    if convert and not entries.unit and (stated := _unit_remarked(header, entries)):
        header.units[kind] = stated
        matrix, labels, entries = read(header, places, kind, convert)
    np.fill_diagonal(matrix, 0)
    _fill_gaps(sheet, matrix, labels.distinct, kind)
    if len(matrix) < len(labels.of_rows):
        matrix = matrix[np.ix_(labels.of_rows, labels.of_rows)]
    unit = symbol(entries.unit or next(iter(_UNITS[kind])), _UNITS[kind]) if convert or entries.unit else ""
    return Matrix(matrix, kind, {"file": sheet.name, "header": entries.header if is_legs else "", "unit": unit})


def _unit_remarked(header: Header, entries: _Entries) -> str:
    """A unit other than ours that a title, a footer, the tab's name or a column of units gives, or ""."""
    sheet, kind = header.sheet, entries.kind
    above = takewhile(lambda row: row.number < header.row.number, sheet.rows())
    remarks = {sheet.title, entries.header, *entries.remarks, *(text for row in above for text in row.cells)}
    said = (word for text in remarks for found in _UNIT_SAID.findall(text.lower()) for word in found)
    words = (_OTHER_WORDS.get(word, word) for word in said)
    units = sorted({symbol(word, _UNITS[kind]) for word in words if word in _UNITS[kind]})
    if len(units) > 1:
        remedy = header.choices.flag(kind, f"({units[0]})")
        raise InputError(f"{sheet.name} speaks of {listed(units)}; write all in one unit, and name it as in {remedy}")
    return next((unit for unit in units if _UNITS[kind][unit] != 1), "")


def _names_kind(text: str, kind: str) -> bool:
    return any(word.startswith(tuple(LEGS.spellings[kind])) for word in fold(text).split())


def _find_legs(header: Header) -> bool:
    """Whether the table is a list of legs. Any of the names and ids of a leg's ends will do."""
    ends = ("from", "to")
    header.take_spelt({end: LEGS.spellings[end] for end in ends}, any_will_do=ends)
    for end in filter(header.lacks, ends):
        header.take(end, header.fitting(LEGS, end)[:1])
    return header.positions.keys() >= {*ends}


def _entries(header: Header, columns: list[int], label: str, kind: str, convert: bool) -> _Entries:
    """`label` is the corner of a square, or the header of a column."""
    sheet = header.sheet
    sample = islice((row.cell(column) for row in sheet.below(header.row) for column in columns), _SAMPLE)
    words = re.sub(r"\bkm (per |por )?h\w*", "", fold(label)).split() if convert else []  # A speed is no unit here.
    words = [fold(header.units[kind])] if kind in header.units else words
    units = [word for word in words if word in _UNITS[kind]]
    other = "time" if kind == "distance" else "distance"
    if not {*LEGS.spellings[kind], *_UNITS[kind]} & {*words} and {*LEGS.spellings[other]} & {*words}:
        raise InputError(f"{sheet.name}, row {header.row.number}: {label[:60]!r} heads {other}s; give it to --{other}s")
    mark = decimal_mark(split_quantity(text)[0] for text in sample)
    return _Entries(sheet, kind, mark, units[-1] if units else "", str(label))


def _read_square(header: Header, places: Places, kind: str, convert: bool) -> tuple[np.ndarray, Labels, _Entries]:
    sheet = header.sheet
    header.row, labels = square_header(sheet, places)
    cells = header.row.cells
    across = {column: stop for column, text in enumerate(cells) if (stop := labels.find(text)) is not None}
    _check_all(sheet, set(across.values()), labels.distinct, "column")
    if len(across) > len(labels.distinct):
        stops = list(across.values())
        column = next(column for at, column in enumerate(across) if stops[at] in stops[:at])
        raise InputError(f"{sheet.place(header.row, column)}: {cells[column]!r} has a column already")
    side, cornerless = name_column(list(islice(sheet.below(header.row), HEADER_WITHIN)), len(cells), labels, across)
    corner = "" if cornerless or side is None else header.row.cell(side)
    columns = [column + cornerless for column in sorted(across, key=across.__getitem__)]
    entries = _entries(header, columns, corner, kind, convert)
    matrix = np.full((len(across), len(across)), np.nan)
    seen = set()
    for place, row in enumerate(sheet.below(header.row)):
        if side is None and place == len(cells):
            raise InputError(f"{sheet.name} has more rows than columns; put each stop's name before its row")
        if (stop := across.get(place) if side is None else labels.find(row.cell(side))) is None:
            entries.remarks.update(row.cells if sum(map(bool, row.cells)) == 1 else ())
            continue
        if stop in seen:
            raise InputError(f"{sheet.place(row, side or 0)}: {row.cell(side or 0)!r} has a row already")
        if sheet.separator and any(row.cells[len(cells) + cornerless :]):
            raise InputError(f"{sheet.name}, row {row.number} has more cells than the header")
        seen.add(stop)
        matrix[stop] = entries.many(row, columns)
    _check_all(sheet, seen, labels.distinct, "row")
    return matrix.T.copy() if _COLUMNS_ARE_ORIGINS.match(fold(corner)) else matrix, labels, entries


def _read_legs(header: Header, places: Places, kind: str, convert: bool) -> tuple[np.ndarray, Labels, _Entries]:
    sheet = header.sheet
    column = _column_of_values(header, kind)
    ends = [header.positions["from"], header.positions["to"]]
    labels = Labels(sheet, places, [row.cell(at) for row in islice(sheet.below(header.row), _SAMPLE) for at in ends])
    find = cache(labels.find)
    entries = _entries(header, [column], header.title(column), kind, convert)
    matrix = np.full((len(labels.distinct),) * 2, np.nan)
    of_units = [at for at in header.free if UNIT_HEADER.fullmatch(header.words(at))]
    for row in sheet.below(header.row):
        entries.remarks.update(map(row.cell, of_units) if any(row.cells[1:]) else row.cells)
        start = find(row.cell(ends[0]))
        end = find(row.cell(ends[1]))
        if start is None or end is None:
            continue
        if sheet.separator and any(row.cells[len(header.row.cells) :]):
            raise InputError(f"{sheet.name}, row {row.number} has more cells than the header")
        value = entries.one(row, column)
        if not np.isnan(matrix[start, end]) and matrix[start, end] != value:
            raise InputError(f"{sheet.place(row, column)}: an earlier row gives this leg another {kind}")
        matrix[start, end] = value
    return matrix, labels, entries


def _column_of_values(header: Header, kind: str) -> int:
    """A list of legs may have both kinds. If it has just one further column, that is the one."""
    header.take_spelt({kind: LEGS.spellings[kind]})
    if header.lacks(kind):
        header.take(kind, header.fitting(LEGS, kind) or header.free * (len(header.free) == 1))
    if kind not in header.positions:
        remedy = header.choices.flag(kind, "HEADER")
        refuse(f"{header.sheet.name}, row {header.row.number}: there is no column called {kind}; name it with {remedy}")
    stop_if_refused()
    return header.positions[kind]


def _check_all(sheet: Sheet, found: set[int], names: Sequence[str], part: str) -> None:
    if missing := [repr(name) for stop, name in enumerate(names) if stop not in found]:
        raise InputError(
            f"{sheet.name} has no {part} for {listed(missing)}; a matrix has the stops' names or ids along its top and"
            " down its side, or else a row and a column for each row of the list"
        )


def _fill_gaps(sheet: Sheet, matrix: np.ndarray, names: Sequence[str], kind: str) -> None:
    """Half a matrix is mirrored, be its other half empty or zero. Any other gap is an error, as ways back differ."""
    gaps = np.isnan(matrix)
    half = gaps if gaps.any() else matrix == 0
    if (half ^ half.T).sum() == matrix.size - len(matrix):
        matrix[half] = matrix.T[half]
    elif gaps.any():
        start, end = np.unravel_index(gaps.argmax(), gaps.shape)
        others = f", nor for {gaps.sum() - 1:,} other legs" if gaps.sum() > 2 else ""
        raise InputError(
            f"{sheet.name} gives no {kind} from {names[start]!r} to {names[end]!r}{others};"
            " write inf for a leg that cannot be driven"
        )
