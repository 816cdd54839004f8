"""Where the stops of a list are."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.scenarios.instances.tables.table import InputTable
from momgrasp.scenarios.tabular.numbers import parse_degrees
from momgrasp.scenarios.tabular.positions import parse_position
from momgrasp.scenarios.tabular.units import KM_IN

_SQUARE_BRACKETS = re.compile(r"\[[^a-z]*\]", re.IGNORECASE)


def is_geographic(table: InputTable) -> bool:
    return (table.has("lat") and table.has("lon")) or table.has("position")


def plane_unit(table: InputTable) -> str:
    """The unit of x and y, where a header gives one."""
    return next((unit for axis in "xy" if (unit := table.unit(axis)) in KM_IN), "")


def coordinates(table: InputTable) -> np.ndarray | None:
    """Rows of (longitude, latitude) or (x, y), if the list has either."""
    if is_geographic(table):
        columns = ("position", "position") if table.has("position") else ("lat", "lon")
        lat, lon = map(partial(_axis, table), columns, _degree_parsers(table))
        for north, east, *cells in zip(lat, lon, *map(table.cells, columns), strict=True):
            if abs(north) > 90:
                hint = "; are latitude and longitude swapped?" if abs(north) <= 180 and abs(east) <= 90 else ""
                table.refuse(cells[0], f"is not a latitude, which lies between -90 and 90{hint}")
            elif abs(east) > 180:
                table.refuse(cells[1], "is not a longitude, which lies between -180 and 180")
        return np.column_stack([lon, lat])
    if table.has("x") and table.has("y"):
        return np.column_stack([_axis(table, axis, table.number_parser(axis)) for axis in "xy"])
    return None


def _axis(table: InputTable, column: str, parser: Callable[[str], float]) -> list[float]:
    values = []
    for cell, name in zip(table.cells(column), table.cells("name"), strict=True):
        if cell.text:
            values.append(table.parse(cell, parser, -MAX_VALUE))
            continue
        values.append(np.nan)
        if column not in ("lon", "y") or cell.row.cell(table.header.positions["lat" if column == "lon" else "x"]):
            stop = repr(name.text[:60]) if name.text else "this stop"
            table.refuse(cell, f"is empty; give {stop} its position, or delete the row")
    return values


def _degree_parsers(table: InputTable) -> list[Callable[[str], float]]:
    if not table.has("position"):
        return [partial(parse_degrees, hemispheres=letters) for letters in ("ns", "ewo")]
    both = partial(parse_position, longitude_first=_is_longitude_first(table))
    return [lambda text: both(text)[0], lambda text: both(text)[1]]


def _is_longitude_first(table: InputTable) -> bool:
    """People put the latitude first. GeoJSON, which has square brackets, puts it last."""
    if stated := re.search("(?i)(lon|lng).*lat|lat.*(lon|lng)", table.title("position")):
        return bool(stated[1])
    bracketed = [cell for cell in table.cells("position") if _SQUARE_BRACKETS.fullmatch(cell.text)]
    for cell in bracketed:
        with suppress(ValueError):
            first, second = map(abs, parse_position(cell.text))
            if max(first, second) > 90:
                return first > second
    for cell in bracketed[:1]:
        remedy = f"add {table.giving_unit(['position'], 'lon lat')}, or the same with (lat lon)"
        table.refuse(cell, f"could have the longitude first, as GeoJSON has, or the latitude; {remedy}")
    return False
