"""What the times of a stop list and of its fleet share: their unit, their first date and their zone."""

from collections.abc import Callable, Sequence
from string import digits
from typing import NamedTuple

from momgrasp.scenarios.instances.hours.midnight import DAY
from momgrasp.scenarios.instances.hours.notations import SECONDS, Notation, notation_of
from momgrasp.scenarios.instances.hours.window_cells import Names, Span, releases_of, spans_of
from momgrasp.scenarios.instances.tables.quantities import duration_unit, durations
from momgrasp.scenarios.instances.tables.table import InputCell, InputTable
from momgrasp.scenarios.tabular.moments import Date, days_after_first, is_clock, split_moment
from momgrasp.scenarios.tabular.units import MINUTES_IN

Source = tuple[InputTable, Names]  # A table, and the columns of one kind of its spans.
_DURATIONS = ("service", "break", "reload", "max_duration")


class Clock(NamedTuple):
    minutes: bool  # Whether times are minutes. Otherwise they are plain numbers, as in a benchmark.
    has_times_of_day: bool
    shift: Callable[[str], float]  # The minutes that bring a cell's time to the first date and zone.
    notation: Notation | None = None  # With `unit`, this is how the stops' windows are written if they are numbers.
    unit: str | None = None  # It is None if they are not.

    def duration_unit(self, table: InputTable, column: str) -> str:
        """Beside windows in seconds, a duration without a unit is in seconds too, unless it is too short for that."""
        if not (self.notation is SECONDS or self.unit == "s") or duration_unit(table, column, ""):
            return duration_unit(table, column)
        numbers = durations(table, column, minutes=True)
        numbers = numbers[numbers > 0]
        longest = DAY if column == "max_duration" else 120  # More minutes than these are unlikely.
        if numbers.size and numbers.min() >= 60 and numbers.max() > longest:
            return "s"
        if numbers.size and numbers.min() >= 60 and column != "max_duration":
            remedy = f"add {table.giving_unit([column], 's')}, or the same with (min)"
            table.header.refuse(table.header.positions[column], "could be in seconds, as the windows are", remedy)
        return "min"

    def durations(self, table: InputTable, column: str, empty: float = 0.0) -> list[float]:
        unit = self.duration_unit(table, column)
        return durations(table, column, minutes=self.minutes, empty=empty, unit=unit).tolist()


def shared_clock(stops: Source | None, fleet: Sequence[Source], *, geographic: bool) -> Clock:
    """Reads the stops' windows and the fleet's shifts and breaks together."""
    sources = [stops, *fleet] if stops else fleet
    spans = [(table, span) for table, names in sources for span in spans_of(table, names)]
    releases = [(stops[0], span) for span in releases_of(stops[0])] if stops else []
    cells = [(table, cell) for table, span in spans + releases for cell in span.cells]
    has_times_of_day = any(is_clock(cell.text) for _, cell in cells)
    minutes = geographic or has_times_of_day or (stops is not None and _mixes_units(sources))
    _check_zones(spans + releases)
    clock = Clock(minutes, has_times_of_day, _shift(cells))
    if not (stops and minutes):
        return clock
    table, names = stops
    own = [cell for each, cell in cells if each is table]
    if not own or any(is_clock(cell.text) for cell in own):
        return clock
    leading = [cell for cell in own if cell.column != "release"] or own
    unit = next(filter(None, (table.unit(column) for column in (*names, leading[-1].column))), "")
    notation = notation_of(table, leading, unit, together=table.has(names[2]))
    return clock._replace(notation=notation, unit="s" if MINUTES_IN.get(unit) == MINUTES_IN["s"] else unit)


def _mixes_units(sources: Sequence[Source]) -> bool:
    """Times on a plane are plain numbers, unless their headers name different units, which must be converted."""
    units = {
        MINUTES_IN.get(table.unit(column))
        for table, names in sources
        for column in table.header.positions
        if column.rstrip(digits) in (*names, "release", *_DURATIONS)
    }
    return len(units - {None}) > 1


def _check_zones(spans: Sequence[tuple[InputTable, Span]]) -> None:
    """A time without a zone is local. Only a single zone that is not UTC says which that is."""
    offsets = [{split_moment(cell.text).offset for cell in span.cells} for _, span in spans]
    zones = set().union(*offsets) - {None}
    if len(zones) > 1 or zones == {0}:
        for (table, span), own in zip(spans, offsets, strict=True):
            if own == {None}:
                table.refuse(span.written, "has no zone, and other times have one; give it one, as in 07:00+02:00")


def _shift(cells: Sequence[tuple[InputTable, InputCell]]) -> Callable[[str], float]:
    """The day starts on the first date of a window or a shift, since goods may be released the day before."""
    moments = {cell.text: split_moment(cell.text) for _, cell in cells}
    dated = [(table, cell) for table, cell in cells if moments[cell.text].date]
    days: dict[Date, int] = days_after_first({moments[cell.text].date for _, cell in dated}) or {}
    starts = [days.get(moments[cell.text].date, 0) for _, cell in dated if cell.column != "release"]
    first = min(starts, default=0)
    of_first_table = [days.get(moments[cell.text].date, 0) for table, cell in dated if table is dated[0][0]]
    for table, cell in dated:
        date = moments[cell.text].date
        is_beside = min(of_first_table) - 1 <= days.get(date, 0) <= max(of_first_table) + 1
        if date != moments[dated[0][1].text].date and not (days and starts and is_beside):
            table.refuse(cell, f"is on another day than {dated[0][1].text!r}; a list covers one day")
            break
    zone = next((each.offset for each in moments.values() if each.offset is not None), 0)
    shifts = {
        text: DAY * (days.get(date, first) - first) + (0 if offset is None else zone - offset)
        for text, (date, _, offset) in moments.items()
    }
    return shifts.__getitem__
