"""Where each vehicle of a fleet starts and ends."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import unknown_name
from momgrasp.scenarios.instances.tables.identities import Places
from momgrasp.scenarios.instances.tables.refusals import refuse
from momgrasp.scenarios.instances.tables.table import InputCell, InputTable
from momgrasp.scenarios.instances.tables.vocabulary import NO, YES, is_blank
from momgrasp.scenarios.tabular.names import NameIndex, fold, plain_id
from momgrasp.scenarios.tabular.numbers import parse_degrees
from momgrasp.scenarios.tabular.positions import parse_position

_ANYWHERE = ("anywhere", "any", "open", "none", "last stop", "cualquiera", "cualquier lugar")
_SAME_PLACE = 5e-4  # These are about 50 m in degrees.


def route_ends(table: InputTable, places: Places) -> dict[str, list[Any]]:
    """Fields of `VehicleType`, with a value for each row."""
    depots = _Depots(table, places)
    is_open = [fold(cell.text) in _ANYWHERE and depots.called(cell.text) is None for cell in table.cells("end")]
    stays_out = zip(is_open, answers(table, "returns", NO, YES), answers(table, "open_route", YES, NO), strict=True)
    is_open = list(map(any, stays_out))
    starts = [depots.of_row(at, "start") for at in range(len(table.rows))]
    ends = [None if is_open[at] else depots.of_row(at, "end") for at in range(len(table.rows))]
    for cell, start in zip(table.cells("start"), starts, strict=True):
        if start is None and places.depots > 1 and is_blank(cell.text):
            cause = f"give each vehicle's start, since there are {places.depots} depots"
            refuse(table.about(cell, cause) if table.has("start") else f"{table.name}: {cause}", kind="start")
    return {
        "start": [start or 0 for start in starts],
        "end": [None if end == (start or 0) else end for start, end in zip(starts, ends, strict=True)],
        "open_end": is_open,
    }


def answers(table: InputTable, column: str, these: tuple[str, ...], others: tuple[str, ...]) -> list[bool]:
    """For each row, whether a column has one of `these` words. A word that is neither kind is refused."""
    cells = table.cells(column)
    for cell in cells:
        if not is_blank(cell.text) and fold(plain_id(cell.text)) not in these + others:
            table.refuse(cell, f"is neither yes nor no; write one of those, or add {table.header.choices.flag(column)}")
    return [fold(plain_id(cell.text)) in these for cell in cells]


class _Depots:
    """Finds a depot by its name, its id or its position."""

    def __init__(self, table: InputTable, places: Places) -> None:
        self._table = table
        self._places = places
        self._indexes = [NameIndex(key[: places.depots]) for key in places.keys]
        self._cells = {column: table.cells(column) for column in table.header.positions}

    def called(self, text: str) -> int | None:
        return next((row for index in self._indexes if (row := index.find(text)) is not None), None)

    def of_row(self, at: int, side: str) -> int | None:
        """The depot where a row's vehicle starts or ends. It is None where the row gives none, or is refused."""
        given = {column: cells[at] for column, cells in self._cells.items() if not is_blank(cells[at].text)}
        if side in given:
            return self._named(given[side])
        if {f"{side}_x", f"{side}_y"} <= given.keys():
            cells = given[f"{side}_x"], given[f"{side}_y"]
            return self._at([self._coordinate(cell) for cell in cells], cells[1])
        return None

    def _named(self, cell: InputCell) -> int | None:
        if (row := self.called(cell.text)) is not None:
            return row
        if NameIndex(*self._places.keys).fitting(cell.text):
            self._table.refuse(cell, "is a stop, and no depot; give its row the type depot")
            return None
        with suppress(ValueError):
            return self._at(parse_position(cell.text)[::-1], cell, parse_position(cell.text))
        cause = unknown_name("depot", cell.text[:80], self._places.keys[0][: self._places.depots])
        remedy = self._table.header.choices.flag(cell.column)
        self._table.refuse(cell._replace(text=""), f"{cause} (if the column names no depots, add {remedy})")
        return None

    def _coordinate(self, cell: InputCell) -> float:
        parser = self._table.number_parser(cell.column)
        if self._places.geographic:
            parser = partial(parse_degrees, hemispheres="nsewo")
        return self._table.parse(cell, parser, -np.inf)

    def _at(self, point: Sequence[float], cell: InputCell, swapped: Sequence[float] = (np.nan, np.nan)) -> int | None:
        """Two numbers in one cell may be in either order."""
        points = self._places.points
        depots = np.full((1, 2), np.inf) if points is None else points[: self._places.depots]
        for each in (point, swapped):
            apart = abs(depots - each).max(axis=1)
            if apart.min() <= _SAME_PLACE:
                return int(apart.argmin())
        self._table.refuse(cell, "is a position where the stop list has no depot; add a row there with the type depot")
        return None
