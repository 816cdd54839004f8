"""The windows of stops, and the shifts and breaks of vehicles, from two columns or from one."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.instances.stop_list.blanks import is_undecided, sets_no_time
from momgrasp.scenarios.instances.stop_list.columns import StopCell, StopTable, duration_unit
from momgrasp.scenarios.instances.stop_list.midnight import DAY, past_midnight
from momgrasp.scenarios.instances.stop_list.notations import CLOCK, Notation, notation_of
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.tabular.moments import days_after_first, is_clock, split_moment, split_span
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.times import parse_bare_clock, parse_clock
from momgrasp.scenarios.tabular.units import MINUTES_IN

Names = tuple[str, str, str]  # the columns for the start, the end, and both in one
WINDOW = ("ready", "due", "window")

_ALL_DAY = re.compile(r"(open |abierto )?24 ?(h|hrs?|hours|horas)|0")
_HALVES = dict.fromkeys(("am", "a m", "morning", "mornings", "manana", "por la manana"), ("", "12:00"))
_HALVES |= dict.fromkeys(("pm", "p m", "afternoon", "afternoons", "tarde", "por la tarde"), ("12:00", ""))


class Windows(NamedTuple):
    ready: np.ndarray
    due: np.ndarray
    clock: bool  # whether they are times of day
    units: dict[str, str]  # how each column was written, where times are minutes


def windows(
    table: StopTable, names: Names = WINDOW, *, minutes: bool, depots: int = 0, day: np.ndarray | None = None
) -> Windows:
    """With `minutes`, plain numbers are minutes, unless they can only be something else.

    Times of day are put within the hours of the first rows, which are `depots`, or else within `day`.
    """
    opening, closing = window_cells(table, names)
    filled = [cell for cell in opening + closing if cell.text]
    together = table.has(names[2])
    _note_loose_words(table, names)
    notation = CLOCK if any(is_clock(cell.text) for cell in filled) else None
    notation = notation or (notation_of(table, filled, together=together) if minutes and filled else None)
    shift = _dates_and_zones(table, filled)

    def read(cells: list[StopCell], empty: float) -> np.ndarray:
        parser = _parser(table, cells[0].column, notation, together, minutes)
        return np.array([table.parse(cell, parser) + shift(cell.text) if cell.text else empty for cell in cells])

    ready, due = read(opening, -math.inf), read(closing, math.inf)
    if notation:
        _check_one_day(table, opening + closing, np.r_[ready, due], has_depot=bool(depots))
        due += DAY / 2 * _ends_after_noon(closing, ready, due)
        ready, due = past_midnight(ready, due, depots, day)
    for at in np.flatnonzero(ready > due)[:1]:
        hint = "; write hours after midnight as 24:00, 25:00 and so on" if notation else ""
        raise table.error(closing[at], f"ends the window before it starts at {opening[at].text!r}{hint}")
    units = {name: notation.name if notation else duration_unit(table, name) for name in names if notation or minutes}
    return Windows(np.maximum(ready, 0), due, notation is not None, units)


def has_clock_times(table: StopTable, names: Names) -> bool:
    return any(is_clock(cell.text) for cells in window_cells(table, names) for cell in cells)


def window_cells(table: StopTable, names: Names) -> tuple[list[StopCell], list[StopCell]]:
    """Both ends of each window. An open one is empty."""
    if not table.has(names[2]):
        return [_end(cell, 0) for cell in table.cells(names[0])], [_end(cell, 1) for cell in table.cells(names[1])]
    spans = [(cell, _span(table, cell)) for cell in table.cells(names[2])]
    opening, closing = ([cell._replace(text=span[side]) for cell, span in spans] for side in (0, 1))
    return opening, closing


def _end(cell: StopCell, side: int) -> StopCell:
    """A cell for one end may say so, as in `by 9:00`."""
    if sets_no_time(cell.text):
        return cell._replace(text="")
    span = None if cell.text[0] in "-0123456789" else split_span(cell.text)
    return cell._replace(text=span[side]) if span and not span[1 - side] else cell


def _span(table: StopTable, cell: StopCell) -> tuple[str, str]:
    if sets_no_time(cell.text) or _ALL_DAY.fullmatch(fold(cell.text)):
        return "", ""
    if span := split_span(cell.text) or _HALVES.get(fold(cell.text)):
        return span
    several = len(re.findall(r"\d[:.h]\d\d", cell.text)) == 4 and not split_moment(cell.text).date
    hint = "; second windows are not supported, so keep one" if several else ""
    raise table.error(cell, f"is not a window such as 08:00-10:00, before 10:00 or after 08:00{hint}")


def _note_loose_words(table: StopTable, names: Names) -> None:
    cells = [cell for name in names for cell in table.cells(name) if not cell.text[:1].isdigit()]
    for cell in [cell for cell in cells if is_undecided(cell.text)][:1]:
        note(table.about(cell, "names no time, and is read as any time"))
    for cell in [cell for cell in cells if fold(cell.text) in _HALVES and len(cell.text) > 4][:1]:
        note(table.about(cell, "names no time, so mornings are taken to end, and afternoons to start, at 12:00"))


def _parser(
    table: StopTable, column: str, notation: Notation | None, together: bool, minutes: bool
) -> Callable[[str], float]:
    number, scale = table.number_parser(column), MINUTES_IN.get(table.unit(column), 1.0)
    if notation is CLOCK:
        return lambda text: _clock_time(split_moment(text).time, hours=together or scale == 60)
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


def _ends_after_noon(closing: list[StopCell], ready: np.ndarray, due: np.ndarray) -> np.ndarray:
    """The windows that are written as `9-5` or `11:30-1:00`."""
    bare = np.array([bool(re.fullmatch(r"[1-7]([:.]\d\d)?", cell.text)) for cell in closing])
    return bare & (due < ready) & (ready < 13 * 60)


def _dates_and_zones(table: StopTable, cells: list[StopCell]) -> Callable[[str], float]:
    """Gives the minutes that bring a cell's time to the first date, and to the zone of the first cell with one."""
    moments = {cell.text: split_moment(cell.text) for cell in cells}
    days = days_after_first({each.date for each in moments.values() if each.date})
    if days is None:
        raise _other_day(table, [cell for cell in cells if moments[cell.text].date])
    zone = next((each.offset for each in moments.values() if each.offset is not None), 0)
    shifts = {
        text: DAY * days.get(date, 0) + (0 if offset is None else zone - offset)
        for text, (date, _, offset) in moments.items()
    }
    return shifts.__getitem__


def _check_one_day(table: StopTable, cells: list[StopCell], times: np.ndarray, *, has_depot: bool) -> None:
    """Several dates must lie within 24 hours, or within the depot's own."""
    dates = [split_moment(cell.text).date for cell in cells]
    dated = [at for at, date in enumerate(dates) if date]
    if len({dates[at] for at in dated}) > 1 and np.ptp(times[dated]) > DAY:
        opens, closes = 0, len(cells) // 2
        if not (has_depot and dates[opens] and dates[closes] and np.ptp(times[dated]) <= times[closes] - times[opens]):
            raise _other_day(table, [cells[at] for at in dated])


def _other_day(table: StopTable, dated: list[StopCell]) -> InputError:
    other = next(cell for cell in dated if split_moment(cell.text).date != split_moment(dated[0].text).date)
    return table.error(other, f"is on another day than {dated[0].text!r}; a list covers one day")
