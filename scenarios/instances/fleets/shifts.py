"""The shifts and breaks of a fleet's vehicles, and the limit on the length of their days."""

import math
from typing import Any

import numpy as np

from momgrasp.engine.model.fleet import VehicleType
from momgrasp.scenarios.instances.hours.clock import Clock
from momgrasp.scenarios.instances.hours.window_cells import Names, Span, spans_of
from momgrasp.scenarios.instances.hours.windows import windows
from momgrasp.scenarios.instances.tables.table import InputCell, InputTable
from momgrasp.scenarios.instances.tables.vocabulary import is_blank
from momgrasp.scenarios.tabular.times import parse_duration
from momgrasp.scenarios.tabular.units import MINUTES_IN

SHIFT: Names = ("from", "to", "shift")
_BREAK_STARTS: Names = ("break_from", "break_to", "break_window")
_WHOLE_BREAK: Names = ("break_from", "break_end", "break_span")


def break_columns(table: InputTable) -> Names:
    """A table gives the times between which a break starts, or those within which it lies."""
    is_whole = any(map(table.has, _WHOLE_BREAK[1:])) and not any(map(table.has, _BREAK_STARTS[1:]))
    return _WHOLE_BREAK if is_whole else _BREAK_STARTS


def working_hours(table: InputTable, clock: Clock, day: np.ndarray | None) -> tuple[dict[str, Any], dict[str, str]]:
    """Fields of `VehicleType` with a value for each row, and their columns' units. `day` has the depots' hours."""
    names = break_columns(table)
    for column in ({*_WHOLE_BREAK} - {*names}) & table.header.positions.keys():
        table.header.refuse(table.header.positions[column], "gives a break's times a second time")
    working = windows(table, SHIFT, clock, day=day)
    shifts = np.column_stack([working.ready, working.due])
    resting = windows(table, names, clock, day=shifts if table.has("shift") or table.has("to") else day)
    starts = np.column_stack([resting.ready, resting.due])
    lengths = np.array(clock.durations(table, "break"))
    for cell, span in zip(table.cells("break"), spans_of(table, names), strict=False):
        at = span.at
        if names == _WHOLE_BREAK and len(span.cells) == 2:
            lengths[at] = np.ptp(starts[at]) if is_blank(cell.text) else lengths[at]
            starts[at, 1] -= lengths[at]
        if lengths[at]:
            _check_break(table, cell, span, shifts[at], starts[at])
        else:
            if is_blank(cell.text) and span.cells and names == _BREAK_STARTS:
                table.refuse(span.written, "is a break's window, and its length is missing; give it under break")
            starts[at] = VehicleType.break_window
    fields = {
        "shift": shifts.tolist(),
        "break_window": starts.tolist(),
        "break_duration": lengths.tolist(),
        "max_duration": _longest_days(table, clock),
    }
    durations = ("max_duration", "break", "reload") if clock.minutes else ()
    return fields, working.units | resting.units | {column: clock.duration_unit(table, column) for column in durations}


def _check_break(table: InputTable, length: InputCell, span: Span, shift: np.ndarray, starts: np.ndarray) -> None:
    """A vehicle that leaves once its break may start, or is done before it must, needs none."""
    if len(span.cells) < 2:
        table.refuse(length, "needs the times between which it starts, under break_from and break_to")
    elif starts[0] > starts[1]:
        table.refuse(length, f"is longer than the time from {span.opening.text} to {span.closing.text}")
    elif starts[0] > shift[1] or starts[1] < shift[0]:
        table.refuse(span.cells[int(starts[1] < shift[0])], "puts the break outside its vehicle's shift")
    elif starts[0] <= shift[0] > 0 or starts[1] >= shift[1]:
        table.refuse(
            span.cells[int(starts[1] >= shift[1])],
            "is not within its vehicle's shift, so that no break would ever be due;"
            " let the break's window open after the shift starts, and close before it ends",
        )


def _longest_days(table: InputTable, clock: Clock) -> list[float]:
    longest = clock.durations(table, "max_duration", math.inf)
    for cell, value in zip(table.cells("max_duration"), longest, strict=True):
        is_bare = value <= 24 and table.unit("max_duration") not in MINUTES_IN
        if clock.minutes and is_bare and parse_duration(cell.text, ".") is None:
            remedy = table.giving_unit(["max_duration"], "h")
            table.refuse(cell, f"would be read as minutes; write {value:g} h or {value:g} min, or add {remedy}")
    return longest
