"""The windows and releases of stops, and the shifts and breaks of vehicles, as times on one clock."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cache
from string import digits
from typing import NamedTuple

import numpy as np

from momgrasp.engine.model.validation import MOST_WINDOWS
from momgrasp.scenarios.instances.hours.clock import Clock
from momgrasp.scenarios.instances.hours.midnight import DAY, past_midnight
from momgrasp.scenarios.instances.hours.notations import CLOCK, Notation, notation_of
from momgrasp.scenarios.instances.hours.window_cells import HALVES, WINDOW, Names, Span, releases_of, spans_of
from momgrasp.scenarios.instances.tables.refusals import doubt, note
from momgrasp.scenarios.instances.tables.table import InputCell, InputTable
from momgrasp.scenarios.instances.tables.vocabulary import is_undecided
from momgrasp.scenarios.tabular.moments import is_clock, split_moment
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.times import parse_bare_clock, parse_clock
from momgrasp.scenarios.tabular.units import MINUTES_IN, symbol

_NOON = DAY / 2
_LONGEST_DAY = 3 * DAY
_BARE_HOUR = re.compile(r"[1-7]([:.]\d\d)?")  # People write the afternoon's hours so, too.
_TWELVE_HOURS = re.compile(r"([1-9]|1[01])([:.]\d\d)?")


class Windows(NamedTuple):
    ready: np.ndarray  # With `due`, this is the first window of each row.
    due: np.ndarray
    several: list[list[tuple[float, float]]]  # A row that has further windows has them all here.
    release: np.ndarray
    clock: bool  # Whether they are times of day.
    units: dict[str, str]  # How each column was written, where times are minutes.


def windows(
    table: InputTable, names: Names, clock: Clock, *, depots: int = 0, day: np.ndarray | None = None
) -> Windows:
    """Times of day are put within the hours of the first rows, which are `depots`, or else within `day`."""
    spans = spans_of(table, names)
    releases = releases_of(table)
    size = len(table.rows)
    columns = [column for column in table.header.positions if column.rstrip(digits) in (*names, "release")]
    _check_single(table, spans[size:], depots if names == WINDOW else size)
    _check_loose_words(table, columns)
    writing = _Writing(table, names, clock, spans + releases)
    ready = np.array([writing.time(span.opening, -math.inf) for span in spans + releases])
    due = np.array([writing.time(span.closing, math.inf) for span in spans + releases])
    ready[len(spans) :] = due[len(spans) :] = np.maximum(ready[len(spans) :], 0)  # It may be of the day before.
    if writing.notation:
        _check_one_day(table, spans, ready[: len(spans)], due[: len(spans)], has_depot=bool(depots))
        _move_to_afternoon(table, spans, ready, due)
        ready, due = past_midnight(ready, due, depots, day)
    for at in np.flatnonzero(ready > due):
        hint = "; write hours after midnight as 24:00, 25:00 and so on" if writing.notation else ""
        table.refuse(spans[at].closing, f"ends the window before it starts at {spans[at].opening.text!r}{hint}")
    ready = np.maximum(ready, 0)
    if clock.minutes:
        _check_long_day(table, columns, spans, ready, due)
    release = np.zeros(size)
    release[[span.at for span in releases]] = ready[len(spans) :]
    units = {column: writing.unit_name(column) for column in columns if clock.minutes}
    several = _several(table, spans, ready, due)
    return Windows(ready[:size], due[:size], several, release, writing.notation is not None, units)


class _Writing:
    """How one kind of a table's spans is written. A fleet's plain numbers are read as the stops' are."""

    def __init__(self, table: InputTable, names: Names, clock: Clock, spans: Sequence[Span]) -> None:
        self._table = table
        self._names = names
        self._clock = clock
        self._unit = next(filter(None, map(table.unit, names)), "")
        self._parser = cache(self._parser_of)
        cells = [cell for span in spans for cell in span.cells]
        self.notation: Notation | None = None
        if any(is_clock(cell.text) for cell in cells):
            self.notation = CLOCK
        elif clock.unit is not None and (names == WINDOW or not self._unit):
            self.notation = clock.notation
            self._unit = clock.unit
        elif clock.minutes and cells:
            self.notation = notation_of(table, cells, self._unit, together=table.has(names[2]))

    def time(self, cell: InputCell, empty: float) -> float:
        return self._table.parse(cell, self._parser(cell.column)) + self._clock.shift(cell.text) if cell.text else empty

    def unit_name(self, column: str) -> str:
        notation, unit = self._of(column)
        return notation.name if notation else symbol(unit, MINUTES_IN) if unit in MINUTES_IN else "min"

    def _of(self, column: str) -> tuple[Notation | None, str]:
        """A column whose header has a unit of its own keeps to that, whatever the first windows look like."""
        own = self._table.unit(column)
        if own not in MINUTES_IN or MINUTES_IN[own] == MINUTES_IN.get(self._unit):
            return self.notation, self._unit
        return CLOCK if self.notation is CLOCK else None, own

    def _parser_of(self, column: str) -> Callable[[str], float]:
        number = self._table.number_parser(column)
        notation, unit = self._of(column)
        scale = MINUTES_IN.get(unit, 1.0) if self._clock.minutes else 1.0
        if notation is CLOCK:
            hours = column.rstrip(digits) == self._names[2] or scale == 60
            return lambda text: _clock_time(split_moment(text).time, hours=hours)
        return lambda text: notation.minutes(number(text)) if notation else number(text) * scale


def _check_single(table: InputTable, further: Sequence[Span], rows: int) -> None:
    """The first rows can have only one window each."""
    for span in further:
        if span.at < rows:
            cell = span.written._replace(text=span.written.row.cell(table.header.positions[span.written.column]))
            if cell.column.rstrip(digits) in WINDOW:
                table.refuse(cell, "gives a depot several windows, and it can have only one; keep its whole day")
            else:
                table.refuse(cell, "holds several spans, and second breaks and shifts are not supported; keep one")


def _several(
    table: InputTable, spans: Sequence[Span], ready: np.ndarray, due: np.ndarray
) -> list[list[tuple[float, float]]]:
    """The windows of each row that has more than one. Programs write 0 to 0 for a window that a stop lacks."""
    several: list[list[tuple[float, float]]] = [[] for _ in table.rows]
    rows = {span.at for span in spans[len(table.rows) :]}
    for span, opens, closes in zip(spans, ready.tolist(), due.tolist(), strict=False):
        if span.at not in rows or (opens == 0 and closes in (0, math.inf)):
            continue
        for start, end in several[span.at]:
            is_open_ended = min(start, opens) == 0 and max(end, closes) == math.inf
            if is_open_ended and max(start, opens) < min(end, closes):
                cause = "could end the stop's other window, or start a second one; write each as 09:00-11:00"
                table.refuse(span.written, cause)
        several[span.at].append((opens, closes))
        if len(several[span.at]) > MOST_WINDOWS:
            table.refuse(span.written, f"starts a window beyond the limit of {MOST_WINDOWS} at one stop")
    return several


def _check_loose_words(table: InputTable, columns: Sequence[str]) -> None:
    cells = [cell for column in columns for cell in table.cells(column) if not cell.text[:1].isdigit()]
    for cell in cells:
        if is_undecided(cell.text):
            doubt(
                "undecided-windows", table.about(cell, "would be read as any time; write the time, or empty the cell")
            )
    for cell in [cell for cell in cells if fold(cell.text) in HALVES and len(cell.text) > 4][:1]:
        note(table.about(cell, "is half a day; mornings end, and afternoons start, at 12:00"))


def _check_long_day(
    table: InputTable, columns: Sequence[str], spans: Sequence[Span], ready: np.ndarray, due: np.ndarray
) -> None:
    """Numbers without a unit that lie days apart, or days after midnight, are unlikely to be minutes."""
    times = [
        (time, cell)
        for span, opens, closes in zip(spans, ready, due, strict=False)
        for time, cell in ((opens, span.opening), (closes, span.closing))
        if cell.text.strip("9") and not is_clock(cell.text) and table.unit(cell.column) not in MINUTES_IN
    ]
    if times and not any(table.unit(column) in MINUTES_IN for column in columns):
        latest, cell = max(times, key=lambda each: each[0])
        if latest > _LONGEST_DAY:
            remedy = f"if the times are in seconds, add {table.giving_unit(columns, 's')}"
            doubt("long-times", table.about(cell, f"would be {latest / DAY:,.0f} days after midnight; {remedy}"))


def _clock_time(text: str, *, hours: bool) -> float:
    """With `hours`, as in `8-12`, a small whole number is one."""
    whole = int(text) * 60.0 if re.fullmatch(r"[01]?\d|2[0-4]" if hours else "0", text, re.ASCII) else None
    for value in (parse_clock(text), parse_bare_clock(text), whole):
        if value is not None:
            return value
    if re.fullmatch(r"[\d.,]+", text):
        raise ValueError("is a plain number among clock times, so it could be hours or minutes; write it as HH:MM")
    raise ValueError("is not a time such as 07:30")


def _move_to_afternoon(table: InputTable, spans: Sequence[Span], ready: np.ndarray, due: np.ndarray) -> None:
    """Mends the times of windows that are written as `9-5`, `11:30-1:00` or `9-12, 2-5`."""
    written = ready.copy()
    previous: dict[int, int] = {}  # For each row, this is the place of its last window so far.
    for at, span in enumerate(spans):
        before = previous.get(span.at, at)
        previous[span.at] = at
        is_out_of_order = _TWELVE_HOURS.fullmatch(span.opening.text) and ready[at] < ready[before] < ready[at] + _NOON
        if is_out_of_order and ready[at] < 6 * 60:
            ready[at] += _NOON
            due[at] += _NOON * (due[at] < _NOON and span.closing.text[0] != "0")
        elif is_out_of_order and written[before] < _NOON + 60:
            table.refuse(span.opening, "could be in the morning or the evening; list the windows in order, as HH:MM")
        elif _BARE_HOUR.fullmatch(span.closing.text) and due[at] < ready[at] < _NOON + 60:
            due[at] += _NOON


def _check_one_day(
    table: InputTable, spans: list[Span], ready: np.ndarray, due: np.ndarray, *, has_depot: bool
) -> None:
    """Several dates must lie within 24 hours, or within the depot's own."""
    cells = [span.opening for span in spans] + [span.closing for span in spans]
    times = np.r_[ready, due]
    dates = [split_moment(cell.text).date for cell in cells]
    dated = [at for at, date in enumerate(dates) if date]
    if len({dates[at] for at in dated}) < 2:
        return
    depot_is_dated = has_depot and dates[0] and dates[len(spans)]
    if np.ptp(times[dated]) > max(DAY, due[0] - ready[0] if depot_is_dated else 0):
        other = next(cells[at] for at in dated if dates[at] != dates[dated[0]])
        table.refuse(other, f"is on another day than {cells[dated[0]].text!r}; a list covers one day")
