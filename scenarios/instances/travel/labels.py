"""By what a matrix calls the stops: their names, their ids, their numbers in the list, or nothing at all."""

import re
from collections.abc import Container, Sequence
from itertools import islice

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.instances.tables.headers import HEADER_WITHIN
from momgrasp.scenarios.instances.tables.identities import Places, fittest
from momgrasp.scenarios.tabular.names import NameIndex, plain_id
from momgrasp.scenarios.tabular.sheet import Row, Sheet

_ENTRY = re.compile(r"[\d.,:e+ -]*|inf|x", re.IGNORECASE)


class Labels:
    """The way to name the stops that fits some texts best. Stops with one name and one position share a label."""

    def __init__(self, sheet: Sheet, places: Places, texts: Sequence[str]) -> None:
        index = fittest(map(NameIndex, places.keys), texts)
        key = index.names
        if len({row for text in set(texts) for row in index.fitting(text)}) < len(key):
            numbers = {plain_id(text) for text in texts if plain_id(text).isdigit()}
            key = next((each for each in map(_numbered, [places] * 2, (0, 1)) if set(each) == numbers), key)
        self.distinct = list(dict.fromkeys(key))
        positions = {label: at for at, label in enumerate(self.distinct)}
        self.of_rows = [positions[label] for label in key]
        self.find = NameIndex(self.distinct).find
        first: dict[str, int] = {}
        for at, label in enumerate(key):
            if places.points is not None and (places.points[first.setdefault(label, at)] != places.points[at]).any():
                raise InputError(
                    f"{sheet.name}: {label!r} also names a stop elsewhere, so a matrix cannot tell them apart;"
                    " give each a name or an id of its own in both files"
                )


def _numbered(places: Places, first: int) -> list[str]:
    return [str(first + place) for place in places.in_file]


def square_header(sheet: Sheet, places: Places) -> tuple[Row, Labels]:
    """The row that names a square's columns. Where the file has none, they are in the order of its rows."""
    top = list(islice(sheet.rows(), HEADER_WITHIN))
    size = len(places.in_file)
    first = top[0].cells
    if len(first) >= size and all(map(_ENTRY.fullmatch, first[1:])):
        side = [row.cell(0) for row in sheet.rows()]
        if len(side) == len(first) == size and _ENTRY.fullmatch(first[0]):
            numbers = list(map(str, range(size)))
            return Row(0, numbers), Labels(sheet, places._replace(keys=[_numbered(places, 0)]), numbers)
        if len(side) == len(first) - 1:
            return Row(0, ["", *side]), Labels(sheet, places, side)
    index = NameIndex(*places.keys, *(_numbered(places, start) for start in (0, 1)))
    names = NameIndex(places.keys[0], places.keys[-1])

    def named(row: Row) -> tuple[bool, int]:
        """A row of entries may have numbers that are ids too, so the first row that names every stop wins."""
        stops = {stop for text in row.cells for stop in index.fitting(text)}
        return len(stops) == size, 0 if len(stops) == size else sum(bool(names.fitting(text)) for text in row.cells)

    row = max(top, key=named)
    return row, Labels(sheet, places, row.cells)


def name_column(rows: Sequence[Row], width: int, labels: Labels, across: Container[int]) -> tuple[int | None, bool]:
    """Where some first rows are named, if they are. Also gives whether the header lacks a cell there, as R's does."""
    if all(len(row.cells) == width + 1 for row in rows) and any(row.cell(width) for row in rows):
        return 0, True

    def named(at: int) -> int:
        return len({labels.find(row.cell(at)) for row in rows} - {None})

    side = max([at for at in (0, 1, 2, width - 1) if at not in across] or [width], key=named)
    is_unnamed = all(_ENTRY.fullmatch(row.cell(side)) for row in rows) and 2 * named(side) <= len(rows)
    return None if 0 in across and is_unnamed else side, False
