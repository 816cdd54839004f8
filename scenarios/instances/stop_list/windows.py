"""The windows and releases of stops, and the shifts and breaks of vehicles, as times on one clock."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cache
from string import digits
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.validation import MOST_WINDOWS
from momgrasp.scenarios.instances.stop_list.blanks import is_undecided
from momgrasp.scenarios.instances.stop_list.columns import StopCell, StopTable
from momgrasp.scenarios.instances.stop_list.midnight import DAY, past_midnight
from momgrasp.scenarios.instances.stop_list.notations import CLOCK, Notation, notation_of
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.instances.stop_list.vocabulary import HALVES, WINDOW
from momgrasp.scenarios.instances.stop_list.window_cells import Names, Span, one_end, spans_of
from momgrasp.scenarios.tabular.moments import days_after_first, is_clock, split_moment
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.times import parse_bare_clock, parse_clock
from momgrasp.scenarios.tabular.units import MINUTES_IN, symbol

_NOON = DAY / 2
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
    table: StopTable, names: Names = WINDOW, *, minutes: bool, depots: int = 0, day: np.ndarray | None = None
) -> Windows:
    """With `minutes`, plain numbers are minutes, unless they can only be something else.

    Times of day are put within the hours of the first rows, which are `depots`, or else within `day`.
    """
    spans = spans_of(table, names)
    size = len(table.rows)
    _check_single(table, spans[size:], depots if names == WINDOW else size)
    _note_loose_words(table, names)
    # A release is read as a window that closes when it opens.
    released = [Span(at, cell, cell) for at, cell in enumerate(one_end(each, 0) for each in table.cells("release"))]
    released = [span for span in released if span.opening.text]
    ready, due, notation = _read(table, names, spans, released, minutes)
    if notation:
        _check_one_day(table, spans, ready[: len(spans)], due[: len(spans)], has_depot=bool(depots))
        _move_to_afternoon(table, spans, ready, due)
        ready, due = past_midnight(ready, due, depots, day)
    for at in np.flatnonzero(ready > due)[:1]:
        hint = "; write hours after midnight as 24:00, 25:00 and so on" if notation else ""
        raise table.error(spans[at].closing, f"ends the window before it starts at {spans[at].opening.text!r}{hint}")
    ready = np.maximum(ready, 0)
    release = np.zeros(size)
    release[[span.at for span in released]] = ready[len(spans) :]
    columns = [column for column in table.header.positions if column.rstrip(digits) in (*names, "release")]
    units = {column: _unit_name(table, names, column, notation) for column in (*names, *columns) if notation or minutes}
    return Windows(ready[:size], due[:size], _several(table, spans, ready, due), release, notation is not None, units)


def has_clock_times(table: StopTable, names: Names) -> bool:
    return any(is_clock(cell.text) for cell in _cells(spans_of(table, names)))


def _cells(spans: Sequence[Span]) -> list[StopCell]:
    """All the openings, and then all the closings."""
    return [span.opening for span in spans] + [span.closing for span in spans]


def _check_single(table: StopTable, further: Sequence[Span], rows: int) -> None:
    """The first rows can have only one window each."""
    for span in further:
        if span.at < rows:
            cell = span.written._replace(text=span.written.row.cell(table.header.positions[span.written.column]))
            if cell.column.rstrip(digits) in WINDOW:
                raise table.error(cell, "gives a depot several windows, and it can have only one; keep its whole day")
            raise table.error(cell, "holds several spans, and second breaks and shifts are not supported; keep one")


def _read(
    table: StopTable, names: Names, spans: list[Span], released: list[Span], minutes: bool
) -> tuple[np.ndarray, np.ndarray, Notation | None]:
    """The times at which the windows, and then the releases, open and close. They all share one notation."""
    of_windows = [cell for cell in _cells(spans) if cell.text]
    of_releases = [span.opening for span in released]
    notation = CLOCK if any(is_clock(cell.text) for cell in of_windows + of_releases) else None
    if notation is None and minutes and (filled := of_windows or of_releases):
        notation = notation_of(table, filled, _unit(table, names, filled[-1].column), together=table.has(names[2]))
    shift = _dates_and_zones(table, of_windows, of_releases)

    @cache
    def parser(column: str) -> Callable[[str], float]:
        return _parser(table, names, column, notation, minutes)

    def time(cell: StopCell, empty: float) -> float:
        return table.parse(cell, parser(cell.column)) + shift(cell.text) if cell.text else empty

    ready = np.array([time(span.opening, -math.inf) for span in spans + released])
    due = np.array([time(span.closing, math.inf) for span in spans + released])
    ready[len(spans) :] = due[len(spans) :] = np.maximum(ready[len(spans) :], 0)  # It may be of the day before.
    return ready, due, notation


def _several(
    table: StopTable, spans: Sequence[Span], ready: np.ndarray, due: np.ndarray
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
                raise table.error(span.written, cause)
        several[span.at].append((opens, closes))
        if len(several[span.at]) > MOST_WINDOWS:
            raise table.error(span.written, f"starts a window beyond the limit of {MOST_WINDOWS} at one stop")
    return several


def _note_loose_words(table: StopTable, names: Names) -> None:
    columns = [column for column in table.header.positions if column.rstrip(digits) in (*names, "release")]
    cells = [cell for column in columns for cell in table.cells(column) if not cell.text[:1].isdigit()]
    for cell in [cell for cell in cells if is_undecided(cell.text)][:1]:
        note(table.about(cell, "names no time, and is read as any time"))
    for cell in [cell for cell in cells if fold(cell.text) in HALVES and len(cell.text) > 4][:1]:
        note(table.about(cell, "names no time, so mornings are taken to end, and afternoons to start, at 12:00"))


def _unit(table: StopTable, names: Names, column: str) -> str:
    """A further window or a release is in the unit of the first window, unless its header has one."""
    own = table.unit(column)
    if column in names or own in MINUTES_IN or own.replace(" ", "") == "hhmm":
        return own
    return next(filter(None, map(table.unit, names)), "")


def _notation_in(table: StopTable, names: Names, column: str, notation: Notation | None) -> Notation | None:
    """A column whose header has a unit of its own keeps to that, whatever the first windows look like."""
    unit = table.unit(column)
    has_own_unit = column not in names and unit in MINUTES_IN and unit not in map(table.unit, names)
    return None if has_own_unit and notation is not CLOCK and any(map(table.has, names)) else notation


def _unit_name(table: StopTable, names: Names, column: str, notation: Notation | None) -> str:
    if notation := _notation_in(table, names, column, notation):
        return notation.name
    unit = _unit(table, names, column)
    return symbol(unit, MINUTES_IN) if unit in MINUTES_IN else "min"


def _parser(
    table: StopTable, names: Names, column: str, shared: Notation | None, minutes: bool
) -> Callable[[str], float]:
    number = table.number_parser(column)
    scale = MINUTES_IN.get(_unit(table, names, column), 1.0)
    notation = _notation_in(table, names, column, shared)
    if notation is CLOCK:
        hours = column.rstrip(digits) == names[2] or scale == 60
        return lambda text: _clock_time(split_moment(text).time, hours=hours)
    return lambda text: notation.minutes(number(text)) if notation else number(text) * (scale if minutes else 1.0)


def _clock_time(text: str, *, hours: bool) -> float:
    """With `hours`, as in `8-12`, a small whole number is one."""
    whole = int(text) * 60.0 if re.fullmatch(r"[01]?\d|2[0-4]" if hours else "0", text, re.ASCII) else None
    for value in (parse_clock(text), parse_bare_clock(text), whole):
        if value is not None:
            return value
    if re.fullmatch(r"[\d.,]+", text):
        raise ValueError("is a plain number among clock times, so it could be hours or minutes; write it as HH:MM")
    raise ValueError("is not a time such as 07:30")


def _move_to_afternoon(table: StopTable, spans: Sequence[Span], ready: np.ndarray, due: np.ndarray) -> None:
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
            raise table.error(
                span.opening, "could be in the morning or the evening; list the windows in order, as HH:MM"
            )
        elif _BARE_HOUR.fullmatch(span.closing.text) and due[at] < ready[at] < _NOON + 60:
            due[at] += _NOON


def _dates_and_zones(table: StopTable, cells: list[StopCell], releases: list[StopCell]) -> Callable[[str], float]:
    """Gives the minutes that bring a cell's time to the windows' first date, and to the first zone that is named."""
    moments = {cell.text: split_moment(cell.text) for cell in cells + releases}
    days = days_after_first({each.date for each in moments.values() if each.date})
    dates = {moments[cell.text].date for cell in cells} - {()}
    if days is None or (len(days) > 1 and not dates):
        raise _other_day(table, [cell for cell in cells + releases if moments[cell.text].date])
    first = min((days[date] for date in dates), default=0)
    zone = next((each.offset for each in moments.values() if each.offset is not None), 0)
    shifts = {
        text: DAY * (days.get(date, first) - first) + (0 if offset is None else zone - offset)
        for text, (date, _, offset) in moments.items()
    }
    return shifts.__getitem__


def _check_one_day(table: StopTable, spans: list[Span], ready: np.ndarray, due: np.ndarray, *, has_depot: bool) -> None:
    """Several dates must lie within 24 hours, or within the depot's own."""
    cells = _cells(spans)
    times = np.r_[ready, due]
    dates = [split_moment(cell.text).date for cell in cells]
    dated = [at for at, date in enumerate(dates) if date]
    if len({dates[at] for at in dated}) < 2:
        return
    depot_is_dated = has_depot and dates[0] and dates[len(spans)]
    if np.ptp(times[dated]) > max(DAY, due[0] - ready[0] if depot_is_dated else 0):
        raise _other_day(table, [cells[at] for at in dated])


def _other_day(table: StopTable, dated: list[StopCell]) -> InputError:
    other = next(cell for cell in dated if split_moment(cell.text).date != split_moment(dated[0].text).date)
    return table.error(other, f"is on another day than {dated[0].text!r}; a list covers one day")
