"""Which row of a stop list is the depot."""

from dataclasses import replace

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.scenarios.instances.stop_list.columns import StopTable, demands
from momgrasp.scenarios.tabular.names import NameIndex, fold

_DEPOT = ("depot", "deposito")
_DEPOT_OR_SHOP = ("warehouse", "almacen", "bodega")
_YES = ("x", "1", "yes", "y", "true", "si", "s", "verdadero")
_PICKUP = ("pickup", "pick up", "recogida")


def depot_first(table: StopTable, named: str | None) -> StopTable:
    """The table with its depot on top: the stop that is `named`, else one that is marked, else the first."""
    marked = _marked(table)
    at = _named(table, named) if named is not None else _called_depot(table) if marked is None else marked
    return replace(table, rows=[table.rows[at], *table.rows[:at], *table.rows[at + 1 :]])


def _named(table: StopTable, name: str) -> int:
    names = [cell.text for cell in table.cells("name")]
    if (at := NameIndex(names).find(name)) is None:
        cause = f"several stops are called {name!r}" if name in names else unknown_name("depot", name, names)
        raise InputError(f"{table.header.sheet.name}: {cause}")
    return at


def _marked(table: StopTable) -> int | None:
    """The row with `depot` in a column of types, or `yes` in a column called depot."""
    if not table.has("depot"):
        return None
    cells = table.cells("depot")
    yes_or_no = "depo" in fold(table.header.row.cells[table.header.positions["depot"]])
    for cell in cells:
        if fold(cell.text) in _PICKUP:
            raise table.error(cell, "cannot be planned: pickups are not supported")
    marks = [at for at, cell in enumerate(cells) if fold(cell.text) in _DEPOT + (_YES if yes_or_no else ())]
    if len(marks) > 1:
        cause = f"marks a second depot, after row {cells[marks[0]].row.number}; only one is supported"
        raise table.error(cells[marks[1]], cause)
    return marks[0] if marks else None


def _called_depot(table: StopTable) -> int:
    """A row without demand that is called so. Words that also name shops count if the first row cannot be it."""
    loads = demands(table)
    words = _DEPOT + (_DEPOT_OR_SHOP if loads[0] else ())
    rows = enumerate(zip(table.cells("name"), table.cells("depot"), strict=True))
    return next((at for at, cells in rows if not loads[at] and any(fold(cell.text) in words for cell in cells)), 0)
