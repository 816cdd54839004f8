"""A planner's table of vehicles, as CSV or xlsx."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.fleet import MOST_LOADS, MOST_VEHICLES, VehicleType, check_fleet
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.fleets.ends import answers, route_ends
from momgrasp.scenarios.instances.fleets.headers import fleet_header, likely_meant
from momgrasp.scenarios.instances.fleets.shifts import SHIFT, break_columns, working_hours
from momgrasp.scenarios.instances.fleets.skills import offered_skills
from momgrasp.scenarios.instances.fleets.trips import own_travel, trip_rules
from momgrasp.scenarios.instances.hours.clock import Clock, Source, shared_clock
from momgrasp.scenarios.instances.hours.windows import windows
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.tables import quantities
from momgrasp.scenarios.instances.tables.identities import Places, columns_of_depots, distinct_names, ids_in, tags_of
from momgrasp.scenarios.instances.tables.refusals import going_on, refuse, stop_if_refused
from momgrasp.scenarios.instances.tables.rows import table_below, without_hidden
from momgrasp.scenarios.instances.tables.vocabulary import NO, YES, is_blank, is_yes_or_no
from momgrasp.scenarios.instances.travel.legs import Travel
from momgrasp.scenarios.instances.travel.roads import sources_of
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.units import KM_IN, MINUTES_IN

_COSTS = ("fixed_cost", "km_cost", "hour_cost", "time_cost")
_IN_SERVICE = (*YES, "available", "active", "in service", "ok", "ready", "idle", "disponible", "activo")
_OUT_OF_SERVICE = (*NO, "unavailable", "inactive", "out of service", "off", "maintenance", "repair", "inactivo")
_DAY_OFF = ("off", "day off", "holiday", "on leave", "sick", "vacaciones")
_ALL_VEHICLES = re.compile(r"\b(all|whole|entire|fleet|overall|total|todos|flota)\b")


class FleetFile:
    """Is read in two steps: it says which columns of the stop list are loads, and that list what its own cells mean."""

    def __init__(self, options: ReadOptions) -> None:
        assert options.fleet is not None
        header, self.limits = fleet_header(read_sheets(options.fleet), options.choices("fleet"))
        if not options.roads:
            header.positions.pop("mode", None)
        table = without_hidden(table_below(header))
        if not table.rows:
            raise InputError(f"{table.name} has no vehicle below its header")
        header.sample = table.rows
        self._table = table
        counts = self._counted()
        self._check_rows(counts)
        if not any(counts):
            raise InputError(f"{table.name} has no vehicle: each has a count of 0, or is out of service")
        names = distinct_names(table, tags_of(table.details()), VehicleType.name)
        self._names = [name for name, count in zip(names, counts, strict=True) if count]
        self._table = table = table.with_rows([row for row, count in zip(table.rows, counts, strict=True) if count])
        self._counts = list(filter(None, counts))
        self._units: dict[str, str] = {}  # `types` finds these, by column.
        self.ways = own_travel(table, options.fleet.parent, list(sources_of(options)))
        self.spans: list[Source] = [(table, SHIFT), (table, break_columns(table))]
        self.marks = [header.words(at) for at in header.free if all(map(is_yes_or_no, header.texts(at)))]

    def named_places(self) -> set[str]:
        """The texts that say where vehicles start and end."""
        return {cell.text for column in ("start", "end") for cell in self._table.cells(column)}

    def working_day(self, clock: Clock) -> np.ndarray:
        """When the first shift starts, and when the last one ends."""
        shifts = windows(self._table, SHIFT, clock)
        return np.array([shifts.ready.min(), shifts.due.max()])

    def refuse_limit(self, limit: str, cause: str, remedy: str) -> None:
        """Refuses a column of numbers for which the stops have no load."""
        header = self._table.header
        at = header.positions[limit]
        remedies = [header.naming(column, at) for column in likely_meant(limit) if column != limit] or [remedy]
        header.refuse(at, f"would be a limit on a load, and {cause}", *remedies)

    def types(
        self, places: Places, units: Sequence[str], clock: Clock, day: np.ndarray | None = None
    ) -> list[VehicleType]:
        """`units` are those of the stops' loads, and `day` has the depots' hours."""
        table = self._table
        for at in columns_of_depots(table, places):
            column = "start" if table.header.lacks("start") else "end"
            table.header.refuse(at, "names depots, and would not be used", table.header.naming(column, at))
        limits = [quantities.loads(table, load, unit, math.inf) for load, unit in zip(self.limits, units, strict=False)]
        hours, self._units = working_hours(table, clock, day)
        by_field: dict[str, Any] = {
            "name": self._names,
            "count": self._counts,
            "capacity": [[limit[at] for limit in limits] for at in range(len(table.rows))],
            "max_distance": quantities.lengths(table, "max_distance", math.inf),
            "skills": [offered_skills(cell.text) for cell in table.cells("skills")],
            "fuel": self._fuel_rates(),
        }
        by_field |= route_ends(table, places) | hours | self._costs()
        by_field |= trip_rules(table, [places.keys[0][start] for start in by_field["start"]], clock)
        stop_if_refused()
        if len(limits) > MOST_LOADS:
            raise InputError(f"{table.name} limits {len(limits)} kinds of load, and the most is {MOST_LOADS}")
        fleet = []
        for at, row in enumerate(table.rows):
            with going_on(), errors_at(f"{table.name}, row {row.number}"):
                fleet.append(VehicleType(**{name: values[at] for name, values in by_field.items()}))
        stop_if_refused()
        with errors_at(table.name):
            check_fleet(fleet, places.depots, len(limits))
        return fleet

    def summary(self) -> dict[str, Any]:
        """For `Problem.reading`, once `types` has been called. A plan may name a vehicle by any of its `ids`."""
        table = self._table
        units = {load: table.load_unit(load) for load in (*self.limits, "max_distance")}
        ids = [
            [text if count == 1 else "" for text, count in zip(texts, self._counts, strict=True) for _ in range(count)]
            for texts in ids_in(table.details())
        ]
        return table.summary(units | self._units) | {"vehicles": sum(self._counts), "ids": ids}

    def drivers(self) -> tuple[str, ...]:
        """A name or "" for each vehicle, or nothing if none has one. A type's cell lists those of its vehicles."""
        drivers: list[str] = []
        for cell, vehicles in zip(self._table.cells("driver"), self._counts, strict=True):
            text = "" if is_blank(cell.text) else str(cell.text)
            names = re.split(r" *; *" if ";" in text else r" *(?:,? and |, ?| y |[/&+|]) *", text)
            if len(names) > vehicles > 1:
                self._table.refuse(cell, f"names more drivers than the {vehicles} vehicles; keep those who drive")
            drivers += ([text] if vehicles == 1 else names + [""] * min(vehicles, MOST_VEHICLES))[:vehicles]
        return tuple(drivers) if any(drivers) else ()

    def _counted(self) -> list[int]:
        """The number of vehicles of each row, which is 0 for one that is out of service."""
        table = self._table
        counts = np.nan_to_num(quantities.amounts(table, "count", 1), nan=1)
        for at in np.flatnonzero(counts % 1):
            table.refuse(table.cells("count")[at], "is not a whole number")
        for cell in table.cells("count"):
            if cell.text and is_blank(cell.text):
                table.refuse(cell, "could mean none or one; write 0 or the number of vehicles")
        return [0 if out else math.ceil(count) for count, out in zip(counts, self._out_of_service(), strict=True)]

    def _out_of_service(self) -> np.ndarray:
        """Whether each row's vehicles stay at home, by a column that says so or by a shift such as `off`."""
        table = self._table
        marks = table.cells("in_service")
        is_unavailable = answers(table, "in_service", _OUT_OF_SERVICE, _IN_SERVICE)
        if not any(is_unavailable) and not all(is_blank(cell.text) for cell in marks):
            for cell in (cell for cell in marks if is_blank(cell.text)):
                table.refuse(cell, "is not ticked, as the others are; write yes or no")
        is_marked_out = answers(table, "out_of_service", YES, NO)
        has_day_off = [
            any(fold(cell.text) in _DAY_OFF for cell in row) for row in zip(*map(table.cells, SHIFT), strict=True)
        ]
        return np.any([is_unavailable, is_marked_out, has_day_off], axis=0)

    def _check_rows(self, counts: Sequence[int]) -> None:
        """A heading or a total would become a vehicle, and one that can carry more than any other."""
        table = self._table
        header = table.header
        limits = [header.positions[limit] for limit in self.limits]
        has_limits = any(row.cell(at) for row in table.rows for at in limits)
        for row in table.rows:
            if has_limits and sum(map(bool, row.cells)) == 1 and not any(map(row.cell, limits)):
                refuse(f"{table.name}, row {row.number} would be a vehicle without any limit; fill it in, or delete it")
        *names, last = (fold(cell.text) for cell in table.cells("name"))
        is_labelled_sum = _ALL_VEHICLES.search(last) or (not last and any(names))
        if len(names) > 1 and is_labelled_sum and counts[-1] == sum(counts[:-1]):
            place = f"{table.name}, row {table.rows[-1].number}"
            refuse(f"{place} looks like the total of the rows above; delete it, or give it a vehicle's name")
        if table.has("count") and fold(table.title("count")) in ("number", "numero"):
            is_numbering = not any([*names, last]) and len(set(counts)) == len(counts) > 1
            if is_numbering and "count" not in header.chosen:
                at = header.positions["count"]
                remedies = header.naming("name", at), header.naming("count", at)
                header.refuse(at, "could name the vehicles, or count them", *remedies)

    def _costs(self) -> dict[str, np.ndarray]:
        """With none given, the cost is the distance."""
        table = self._table
        fixed, by_distance, hourly, by_time = (quantities.money(table, name) for name in _COSTS)
        if all(is_blank(cell.text) for name in _COSTS for cell in table.cells(name)):
            return {}

        def size(column: str, sizes: Mapping[str, float]) -> float:
            """That of the unit which a rate is for, as in `cost per mile`."""
            words = fold(table.title(column)).split() if table.has(column) else []
            return next((sizes[word] for word in words if word in sizes), 1.0)

        return {
            "fixed_cost": fixed,
            "distance_cost": by_distance / size("km_cost", KM_IN),
            "time_cost": by_time / size("time_cost", MINUTES_IN) + hourly / 60,
        }

    def _fuel_rates(self) -> list[tuple[float, float] | None]:
        """One rate alone holds at any load."""
        table = self._table
        empty, full = (quantities.amounts(table, name, math.nan) for name in ("fuel_empty", "fuel_full"))
        empty, full = np.where(np.isnan(empty), full, empty), np.where(np.isnan(full), empty, full)
        for at in np.flatnonzero(empty > full):
            table.refuse(table.cells("fuel_full")[at], f"is less than the rate when empty, {empty[at]:g}")
        return [None if math.isnan(low) else (low, high) for low, high in zip(empty, full, strict=True)]


def fleet_for(problem: Problem, options: ReadOptions) -> dict[str, Any]:
    """Fields of `Problem` for a benchmark. Its one load is its demand, and its depots are called by their rows."""
    fleet = FleetFile(options)
    path = options.fleet
    if problem.skills:
        raise InputError(f"{path} cannot replace the fleet of {problem.name}, whose stops allow only some vehicles")
    for limit in fleet.limits.keys() - {"capacity"}:
        fleet.refuse_limit(limit, f"{problem.name} has no load called {limit}", "limit its demand under capacity")
    clock = shared_clock(None, fleet.spans, geographic=False)
    if clock.has_times_of_day:
        raise InputError(f"{path} has times of day, and {problem.name} has plain numbers; write them alike")
    rows = range(len(problem.demand))
    places = Places([list(map(str, rows))], problem.depots, rows, problem.coordinates)
    travel = Travel(options, fleet.ways, places, problem.distance)
    for way in fleet.ways:
        if (way.speed or way.distances) and not np.allclose(problem.time * travel.speed, problem.distance):
            raise InputError(f"{way.place}: the times of {problem.name} follow from no speed; give only a type's times")
    types = fleet.types(places, [""], clock)
    reading = fleet.summary() | {"matrices": travel.own_matrices(types)}
    return travel.own_legs(types) | {"drivers": fleet.drivers(), "reading": {"fleet": reading}}
