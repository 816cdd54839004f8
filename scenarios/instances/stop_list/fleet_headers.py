"""Which column of a fleet's table holds what."""

import difflib
import re
from collections.abc import Iterable
from itertools import islice

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.instances.stop_list.columns import DASHES, StopTable
from momgrasp.scenarios.instances.stop_list.headers import (
    COLUMNS,
    HEADER_WITHIN,
    Header,
    position_of,
    spellings_of,
    split_unit,
)
from momgrasp.scenarios.instances.stop_list.rows import stop_table
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.times import MINUTES_IN, parse_clock

# As in `headers.py`: folded, the best first.
_SPELLINGS = {
    "name": "name, nombre, vehicle name, vehicle, vehicle type, type, vehiculo, tipo, tipo vehiculo, truck, van, label,"
    " driver, conductor, vehicle id, id",
    "driver": "driver, drivers, driver name, driver names, drivers names, conductor, conductores, nombre conductor,"
    " chofer, choferes, repartidor, repartidores",
    "count": "count, number, quantity, qty, vehicles, number vehicles, no vehicles, available, how many, cantidad,"
    " numero",
    "capacity": "capacity, capacidad, max capacity, vehicle capacity, demand, demanda",
    "start": "start, start depot, starts at, depot, base, start location, origin, home, inicio, origen, deposito",
    "end": "end, end depot, ends at, end location, destination, return to, fin, destino",
    "from": "from, shift start, shift from, start time, time from, available from, earliest, ready, desde, hora inicio",
    "to": "to, shift end, shift to, end time, time to, until, available to, available until, latest, due, hasta,"
    " hora fin",
    "shift": "shift, working hours, window, time window, turno, horario",
    "max_duration": "max duration, maximum duration, duration limit, max time, max shift, duracion maxima",
    "max_distance": "max distance, maximum distance, distance limit, range, distancia maxima, autonomia",
    "fixed_cost": "fixed cost, cost per day, day cost, daily cost, costo fijo, coste fijo",
    "km_cost": "km cost, distance cost, cost per distance, cost per kilometre, cost per kilometer",
    "hour_cost": "hour cost, cost per hour, hourly cost, cost hour, hourly rate, costo hora, coste hora,"
    " costo por hora",
    "time_cost": "time cost, duration cost, minute cost, cost per minute",
    "fuel_empty": "fuel empty, empty fuel, consumo vacio",
    "fuel_full": "fuel full, full fuel, consumo lleno",
    "skills": "skills, skill, equipment, features, capabilities, habilidades, equipo",
    "break": "break, break duration, break length, break time, lunch, descanso, pausa",
    "break_from": "break from, break start, break earliest, lunch from, descanso desde, pausa desde",
    "break_to": "break to, break until, break latest, lunch to, descanso hasta, pausa hasta",
    "break_window": "break window, lunch window",
}
_COLUMNS = spellings_of(_SPELLINGS)
_LIMITING = {"max", "maximum", "capacity", "limit", "maximo", "maxima", "capacidad"}
_DESCRIPTIVE = re.compile(
    r"\b(id|no|nr|number|code|ref|year|plate|reg|registration|phone|mobile|tel|notes?|comments?|model|order|index"
    r"|mileage|odometer|codigo|ano|placa|matricula|telefono|notas?|modelo)\b|^$"
)
_UNSUPPORTED = {
    r"reload|trips|recarga|viajes": "reloading is",
    r"(break|from|to|shift) ?2|second": "second breaks and shifts are",
}


def fleet_table(sheets: Iterable[Sheet]) -> tuple[StopTable, list[str]]:
    """The first sheet that has a fleet, and the names of its limits on loads, which are among its columns."""
    found = [(sheet, max(islice(sheet.rows(), HEADER_WITHIN), key=_known, default=None)) for sheet in sheets]
    if not found:
        raise InputError("the fleet's workbook has no visible sheet")
    sheet, row = max(found, key=lambda each: _known(each[1]) if each[1] else -1)
    if row is None or not _known(row):
        raise InputError(f"{sheet.name} has no header row such as name,count,capacity,start,from,to")
    plain = row._replace(cells=list(map(_spelt_out, row.cells)))
    positions: dict[str, int] = {}
    for column, spellings in _COLUMNS.items():
        if (at := position_of(sheet, plain, column, spellings, positions.values())) is not None:
            positions[column] = at
    if "name" in positions and split_unit(row.cells[positions["name"]])[0] in _COLUMNS["driver"]:
        positions.setdefault("driver", positions["name"])
    table = stop_table(Header(sheet, row, positions, []))
    _move_times(table, positions)
    loads = ["capacity"] * ("capacity" in positions)
    for at in range(len(row.cells)):
        if at not in positions.values() and (name := _load_in(table, at)):
            if name in (*positions, *_COLUMNS, *COLUMNS):
                raise InputError(
                    f"{sheet.place(row, at)}: {row.cells[at]!r} repeats a column, or is not one of a fleet's"
                )
            positions[name] = at
            loads.append(name)
    return stop_table(Header(sheet, row, positions, [])), loads


def hint_for(name: str) -> str:
    """For the name of a load that the stops lack."""
    close = difflib.get_close_matches(name.replace(" ", "_"), _COLUMNS, 1, 0.75)
    return f"did you mean {close[0]}?" if close else 'if it is no limit, add "note" to its header'


def _known(row: Row) -> int:
    words = {split_unit(_spelt_out(cell))[0].replace(" ", "") for cell in row.cells if len(cell) < 80}
    columns = (*_COLUMNS.values(), *([word] for word in COLUMNS["demand"]))
    return sum(any(each.replace(" ", "") in words for each in spellings) for spellings in columns)


def _spelt_out(header: str) -> str:
    """In `max km` and `cost per km`, the unit is what says which column it is."""
    words, unit = split_unit(header[:80])
    if words in ("max", "maximum") and unit:
        return "max distance" if unit == "km" else "max duration" if unit in MINUTES_IN else f"{unit} limit"
    if re.fullmatch(r"(cost|costo|coste)( per| por)?", words) and unit.removeprefix("per ") in (
        "km",
        "h",
        "hour",
        "min",
    ):
        return {"km": "km cost", "min": "time cost"}.get(unit.removeprefix("per "), "hour cost")
    return header


def _move_times(table: StopTable, positions: dict[str, int]) -> None:
    """`start` and `end` name depots, unless they hold times of day."""
    for place, time in (("start", "from"), ("end", "to")):
        texts = [cell.text for cell in table.cells(place) if cell.text not in DASHES]
        if texts and time not in positions and all(parse_clock(text) is not None for text in texts):
            positions[time] = positions.pop(place)


def _load_in(table: StopTable, at: int) -> str | None:
    """Any other column of numbers is a limit on a load, unless its header says that it only describes the vehicle."""
    header, texts = table.header, [row.cell(at) for row in table.rows if row.cell(at) not in DASHES]
    place, title = header.sheet.place(header.row, at), header.row.cells[at]
    words, unit = split_unit(title[:80])
    name = " ".join(word for word in words.split() if word not in _LIMITING) or unit
    for pattern, feature in _UNSUPPORTED.items():
        if re.search(pattern, words) and any(text.lower() not in ("0", "1", "no", "false") for text in texts):
            raise InputError(f"{place}: {title!r} cannot be planned, since {feature} not supported")
    if name in COLUMNS["demand"]:
        return name
    if not texts or _DESCRIPTIVE.search(name):
        return None
    if all(parse_clock(text) is not None for text in texts):
        raise InputError(f"{place}: {title!r} holds times, and is none of from, to, break_from and break_to")
    return name if 2 * sum(bool(re.fullmatch(r"[-+]?[\d.,' ]+", text)) for text in texts) >= len(texts) else None
