"""A planner's table of vehicles, as CSV or xlsx."""

import math
import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.model.fleet import MOST_LOADS, VehicleType, check_fleet
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.stop_list import columns
from momgrasp.scenarios.instances.stop_list.blanks import is_blank
from momgrasp.scenarios.instances.stop_list.columns import StopCell, StopTable
from momgrasp.scenarios.instances.stop_list.fleet_headers import fleet_table, hint_for
from momgrasp.scenarios.instances.stop_list.fleet_trips import own_travel, trip_rules
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.instances.stop_list.rows import without_hidden
from momgrasp.scenarios.instances.stop_list.stop_rules import skills_in, with_words
from momgrasp.scenarios.instances.stop_list.summary import table_summary
from momgrasp.scenarios.instances.stop_list.travel import OwnTravel, Travel
from momgrasp.scenarios.instances.stop_list.window_cells import spans_of
from momgrasp.scenarios.instances.stop_list.windows import has_clock_times, windows
from momgrasp.scenarios.tabular.names import NameIndex, fold
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.times import parse_duration
from momgrasp.scenarios.tabular.units import KG_IN, LITRES_IN, MINUTES_IN

_SHIFT, _BREAK = ("from", "to", "shift"), ("break_from", "break_to", "break_window")
_COSTS = ("fixed_cost", "km_cost", "hour_cost", "time_cost")
_ANYWHERE = ("anywhere", "any", "open", "none", "last stop", "cualquiera", "cualquier lugar")


class FleetFile:
    """Is read in two steps: it says which columns of the stop list are loads, and that list what its own cells mean."""

    def __init__(self, path: Path) -> None:
        table, self.loads = fleet_table(read_sheets(path))
        self._table = without_hidden(table)
        self._folder = path.parent
        self._place = self._table.header.sheet.name
        if not self._table.rows:
            raise InputError(f"{self._place} has no vehicle below its header")
        if len(self.loads) > MOST_LOADS:
            raise InputError(f"{self._place} limits {len(self.loads)} kinds of load, and the most is {MOST_LOADS}")
        self._units: dict[str, str] = {}  # by column, as `types` finds them

    @cached_property
    def clock_times(self) -> bool:
        return any(has_clock_times(self._table, names) for names in (_SHIFT, _BREAK))

    @cached_property
    def ways(self) -> list[OwnTravel]:
        """How each type drives, in the order of `types`."""
        rows = [row for row, count in zip(self._table.rows, self._counts(), strict=True) if count]
        if not rows:
            raise InputError(f"{self._place} has no vehicle: every count is 0")
        return own_travel(self._table.with_rows(rows), self._folder)

    def lacking(self, load: str, source: str) -> InputError:
        """The error for a limit on a load that the stops do not have."""
        header = self._table.header
        at, column = header.positions[load], "demand" if load == "capacity" else load
        return InputError(
            f"{header.sheet.place(header.row, at)}: {header.row.cells[at]!r} is a limit, and {source} has no column for"
            f" {column}; name one with --column {column.replace(' ', '_')}=HEADER"
            + ("" if load == "capacity" else f", or {hint_for(load)}")
        )

    def types(
        self, names: Sequence[str], depots: int, units: Sequence[str], *, minutes: bool, day: np.ndarray | None = None
    ) -> list[VehicleType]:
        """`names` are those of all rows of the problem, `units` those of its loads, and `day` the depots' hours."""
        table = self._table
        limits = [self._limit(load, unit) for load, unit in zip(self.loads, units, strict=False)]
        by_field: dict[str, Any] = {
            "name": columns.distinct_names(table, VehicleType.name),
            "count": self._counts(),
            "capacity": [[limit[at] for limit in limits] for at in range(len(table.rows))],
            "max_duration": self._longest_durations(minutes),
            "max_distance": columns.lengths(table, "max_distance", math.inf),
            "skills": [with_words(skills_in(cell.text)) for cell in table.cells("skills")],
            "fuel": self._fuel_rates(),
        }
        by_field |= self._ends(names, depots) | self._hours(minutes, day) | self._costs()
        by_field |= trip_rules(table, [names[start] for start in by_field["start"]], minutes=minutes)
        fleet = []
        for at, row in enumerate(table.rows):
            if by_field["count"][at]:
                with errors_at(f"{self._place}, row {row.number}"):
                    fleet.append(VehicleType(**{name: values[at] for name, values in by_field.items()}))
        with errors_at(self._place):
            check_fleet(fleet, depots, len(limits))
        return fleet

    def summary(self, *, minutes: bool) -> dict[str, Any]:
        """For `Problem.reading`, once `types` has been called."""
        table = self._table
        units = {name: columns.duration_unit(table, name) for name in ("max_duration", "break", "reload") if minutes}
        units |= {load: table.load_unit(load) for load in (*self.loads, "max_distance")}
        return table_summary(table, units | self._units) | {"vehicles": sum(self._counts())}

    def drivers(self) -> tuple[str, ...]:
        """A name or "" for each vehicle, or nothing if none has one. A type's cell lists those of its vehicles."""
        drivers: list[str] = []
        for cell, vehicles in zip(self._table.cells("driver"), self._counts(), strict=True):
            text = "" if is_blank(cell.text) else str(cell.text)
            names = re.split(r" *; *" if ";" in text else r" *(?:,? and |, ?| y |[/&+|]) *", text)
            if len(names) > vehicles > 1:
                note(self._table.about(cell, f"names more drivers than the {vehicles} vehicles; the first are taken"))
            drivers += ([text] if vehicles == 1 else names + [""] * vehicles)[:vehicles]
        return tuple(drivers) if any(drivers) else ()

    def _counts(self) -> list[int]:
        counts = columns.amounts(self._table, "count", 1)
        for at in np.flatnonzero(counts % 1)[:1]:
            raise self._table.error(self._table.cells("count")[at], "is not a whole number")
        return list(map(int, counts))

    def _limit(self, load: str, unit: str) -> np.ndarray:
        """In the unit of the stops' column."""
        table, limits = self._table, columns.loads(self._table, load, math.inf)
        own = table.load_unit(load)
        for scale in (KG_IN, LITRES_IN):
            if own in scale and unit in scale:
                return limits * (scale[own] / scale[unit])
        if own and unit and own.rstrip("es") != unit.rstrip("es"):
            place = table.header.sheet.place(table.header.row, table.header.positions[load])
            note(f"{place}: the limit is in {own} and the stops' {load} in {unit}; they are taken to be the same")
        return limits

    def _ends(self, names: Sequence[str], depots: int) -> dict[str, list[Any]]:
        table, index, stops = self._table, NameIndex(names[:depots]), NameIndex(names)

        def depot(cell: StopCell) -> int:
            if (row := index.find(cell.text)) is not None:
                return row
            if stops.find(cell.text) is not None:
                raise table.error(cell, "is a stop, and no depot; give its row the type depot")
            raise table.error(cell._replace(text=""), unknown_name("depot", cell.text[:80], names[:depots]))

        starts, ends = table.cells("start"), table.cells("end")
        for cell in starts if depots > 1 else ():
            if is_blank(cell.text):
                cause = f"give each vehicle's start, since there are {depots} depots"
                raise table.error(cell, cause) if table.has("start") else InputError(f"{self._place}: {cause}")
        unbound = [fold(cell.text) in _ANYWHERE and index.find(cell.text) is None for cell in ends]
        first = [0 if is_blank(cell.text) else depot(cell) for cell in starts]
        last = [None if free or is_blank(cell.text) else depot(cell) for cell, free in zip(ends, unbound, strict=True)]
        return {
            "start": first,
            "end": [None if a == b else b for a, b in zip(first, last, strict=True)],
            "open_end": unbound,
        }

    def _longest_durations(self, minutes: bool) -> np.ndarray:
        table = self._table
        longest = columns.durations(table, "max_duration", minutes=minutes, empty=math.inf)
        for cell, value in zip(table.cells("max_duration"), longest, strict=True):
            bare = table.unit("max_duration") not in MINUTES_IN and parse_duration(cell.text, ".") is None
            if minutes and bare and value <= 24:
                raise table.error(cell, f"would be read as minutes; write {value:g} h, or {value:g} min")
        return longest

    def _hours(self, minutes: bool, day: np.ndarray | None) -> dict[str, list[Any]]:
        table, lengths = self._table, columns.durations(self._table, "break", minutes=minutes)
        working = windows(table, _SHIFT, minutes=minutes, day=day)
        shifts = np.column_stack(working[:2])
        resting = windows(table, _BREAK, minutes=minutes, day=shifts if table.has("shift") or table.has("to") else day)
        pauses = np.column_stack(resting[:2])
        self._units = working.units | resting.units
        for length, (at, first, last) in zip(table.cells("break"), spans_of(table, _BREAK), strict=True):
            if not lengths[at]:
                if is_blank(length.text) and (given := first if first.text else last).text:
                    raise table.error(given, "is a break's window, and its length is missing; give it under break")
                pauses[at] = VehicleType.break_window
            elif not (first.text and last.text):
                raise table.error(length, "needs the times between which it starts, under break_from and break_to")
            else:
                _check_break(table, shifts[at], pauses[at], (first, last))
        return {"shift": shifts.tolist(), "break_window": pauses.tolist(), "break_duration": lengths.tolist()}

    def _costs(self) -> dict[str, np.ndarray]:
        """With none given, the cost is the distance."""
        fixed, by_distance, hourly, by_time = (columns.money(self._table, name) for name in _COSTS)
        if all(is_blank(cell.text) for name in _COSTS for cell in self._table.cells(name)):
            return {}
        return {"fixed_cost": fixed, "distance_cost": by_distance, "time_cost": by_time + hourly / 60}

    def _fuel_rates(self) -> list[tuple[float, float] | None]:
        """One rate alone holds at any load."""
        empty, full = (columns.amounts(self._table, name, math.nan) for name in ("fuel_empty", "fuel_full"))
        empty, full = np.where(np.isnan(empty), full, empty), np.where(np.isnan(full), empty, full)
        for at in np.flatnonzero(empty > full)[:1]:
            raise self._table.error(
                self._table.cells("fuel_full")[at], f"is less than the rate when empty, {empty[at]:g}"
            )
        return [None if math.isnan(low) else (low, high) for low, high in zip(empty, full, strict=True)]


def _check_break(table: StopTable, shift: np.ndarray, window: np.ndarray, cells: tuple[StopCell, StopCell]) -> None:
    if window[0] > shift[1] or window[1] < shift[0]:
        raise table.error(cells[int(window[1] < shift[0])], "puts the break outside its vehicle's shift")
    if window[0] < shift[0] or window[1] > shift[1]:
        note(
            table.about(
                cells[int(window[1] > shift[1])], "is outside its vehicle's shift, so that no break is ever due"
            )
        )


def fleet_for(problem: Problem, path: Path, options: ReadOptions) -> dict[str, Any]:
    """Fields of `Problem` for a benchmark. Its one load is its demand, and its depots are called by their rows."""
    fleet = FleetFile(path)
    if problem.skills:
        raise InputError(f"{path} cannot replace the fleet of {problem.name}, whose stops allow only some vehicles")
    for load in fleet.loads:
        if load != "capacity":
            raise InputError(f"{path}: {problem.name} has no load called {load}; limit its demand under capacity")
    if fleet.clock_times:
        raise InputError(f"{path} has times of day, and {problem.name} has plain numbers; write them alike")
    names = list(map(str, range(len(problem.demand))))
    travel = Travel(options, lambda: names, problem.distance)
    for way in fleet.ways:
        if (way.speed or way.distances) and not np.allclose(problem.time * travel.speed, problem.distance):
            raise InputError(f"{way.place}: the times of {problem.name} follow from no speed; give only a type's times")
    types = fleet.types(names, problem.depots, [""], minutes=False)
    reading = fleet.summary(minutes=False) | {"matrices": travel.summary(types, fleet.ways)}
    return travel.own_legs(types, fleet.ways) | {"drivers": fleet.drivers(), "reading": {"fleet": reading}}
