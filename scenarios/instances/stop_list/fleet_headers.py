"""Which column of a fleet's table holds what."""

import difflib
import re
from collections.abc import Iterable
from itertools import islice

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.instances.stop_list.blanks import is_blank
from momgrasp.scenarios.instances.stop_list.columns import StopTable
from momgrasp.scenarios.instances.stop_list.headers import HEADER_WITHIN, Header, position_of
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.instances.stop_list.rows import stop_table
from momgrasp.scenarios.instances.stop_list.vocabulary import COLUMNS, FLEET_COLUMNS, split_unit
from momgrasp.scenarios.tabular.headings import LONGEST
from momgrasp.scenarios.tabular.moments import is_clock
from momgrasp.scenarios.tabular.sheet import Row, Sheet
from momgrasp.scenarios.tabular.units import KG_IN, KM_IN, LITRES_IN, MINUTES_IN, common_unit, split_speed, symbol

_RATES = {"km": "km cost", "h": "hour cost", "min": "time cost"}
_LIMITING = {"max", "maximum", "capacity", "limit", "maximo", "maxima", "capacidad"}
_DESCRIPTIVE = re.compile(
    r"\b(id|no|nr|number|code|ref|year|plate|reg|registration|phone|mobile|tel|notes?|comments?|model|order|index"
    r"|mileage|odometer|codigo|ano|placa|matricula|telefono|notas?|modelo)\b|^$"
)
_UNSUPPORTED = {
    r"reload|trips|recarga|viajes": "reloading is given by the columns reload, in minutes, and max_trips",
    r"speed|velocidad": "a speed is given by the column speed, in the unit of --speed",
    r"(break|from|to|shift) ?2|second": "second breaks and shifts are not supported",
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
    for column, spellings in FLEET_COLUMNS.items():
        if (at := position_of(sheet, plain, column, spellings, positions.values())) is not None:
            positions[column] = at
    if "name" in positions and split_unit(row.cells[positions["name"]])[0] in FLEET_COLUMNS["driver"]:
        positions.setdefault("driver", positions["name"])
    table = stop_table(Header(sheet, row, positions, []))
    _move_times(table, positions)
    loads = ["capacity"] * ("capacity" in positions)
    for at in range(len(row.cells)):
        if at not in positions.values() and (name := _load_in(table, at)):
            if name in (*positions, *FLEET_COLUMNS, *COLUMNS):
                raise InputError(
                    f"{sheet.place(row, at)}: {row.cells[at]!r} repeats a column, or is not one of a fleet's"
                )
            positions[name] = at
            loads.append(name)
    return stop_table(Header(sheet, row, positions, [])), loads


def hint_for(name: str) -> str:
    """For the name of a load that the stops lack."""
    close = difflib.get_close_matches(name.replace(" ", "_"), FLEET_COLUMNS, 1, 0.75)
    return f"did you mean {close[0]}?" if close else 'if it is no limit, add "note" to its header'


def _known(row: Row) -> int:
    words = {split_unit(_spelt_out(cell))[0].replace(" ", "") for cell in row.cells if len(cell) < LONGEST}
    columns = (*FLEET_COLUMNS.values(), *([word] for word in COLUMNS["demand"]))
    return sum(any(each.replace(" ", "") in words for each in spellings) for spellings in columns)


def _spelt_out(header: str) -> str:
    """In `max km` and `cost per km`, the unit is what says which column it is."""
    if split_unit(speed := split_speed(header)[0])[0] in FLEET_COLUMNS["speed"]:
        return speed
    words, unit = split_unit(header)
    if words in ("max", "maximum") and unit:
        return (
            "max distance"
            if unit in KM_IN and unit != "m"
            else "max duration"
            if unit in MINUTES_IN
            else f"{unit} limit"
        )
    if re.fullmatch(r"(cost|costo|coste)( per| por)?", words):
        return _RATES.get(symbol(symbol(unit, MINUTES_IN), KM_IN), header)
    return header


def _move_times(table: StopTable, positions: dict[str, int]) -> None:
    """`start` and `end` name depots, unless they hold times of day."""
    for place, time in (("start", "from"), ("end", "to")):
        texts = [cell.text for cell in table.cells(place) if not is_blank(cell.text)]
        if texts and time not in positions and all(map(is_clock, texts)):
            positions[time] = positions.pop(place)


def _load_in(table: StopTable, at: int) -> str | None:
    """Any other column of numbers is a limit on a load, unless its header says that it only describes the vehicle."""
    header, texts = table.header, [row.cell(at) for row in table.rows if not is_blank(row.cell(at))]
    place, title = header.sheet.place(header.row, at), header.row.cells[at]
    words, unit = split_unit(title)
    name = " ".join(word for word in words.split() if word not in _LIMITING) or unit
    for pattern, feature in _UNSUPPORTED.items() if "note" not in words else ():
        if re.search(pattern, words) and any(text.lower() not in ("0", "1", "no", "false") for text in texts):
            raise InputError(f"{place}: {title!r} cannot be planned, since {feature}")
    if name in COLUMNS["demand"]:
        return name
    if not texts or _DESCRIPTIVE.search(name):
        return None
    if all(map(is_clock, texts)):
        raise InputError(f"{place}: {title!r} holds times, and is none of from, to, break_from and break_to")
    if 2 * sum(bool(re.fullmatch(r"[-+]?[\d.,' ]+", text)) for text in texts) >= len(texts):
        return name
    if common_unit(texts) in (*KG_IN, *LITRES_IN):
        note(f"{place}: {title!r} was not used; if it limits a load, give it the header of that load's column")
    return None
