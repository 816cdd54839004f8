"""Which rows of a stop list are depots."""

from dataclasses import replace

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.scenarios.instances.stop_list.columns import StopTable, amounts
from momgrasp.scenarios.tabular.names import NameIndex, fold

DEPOT = ("depot", "deposito")
_DEPOT_OR_SHOP = ("warehouse", "almacen", "bodega")
_YES = ("x", "1", "yes", "y", "true", "si", "s", "verdadero")


def depots_first(table: StopTable, named: str | None, *, several: bool) -> tuple[StopTable, int]:
    """The table with its depots on top, and their number.

    A single depot is the stop that is `named`, else one that is marked, else the first. There may be `several` marked.
    """
    marks = _marked(table)
    if len(marks) > 1 and not several:
        cause = f"marks a second depot, after row {table.rows[marks[0]].number}; say who starts where with --fleet"
        raise table.error(table.cells("depot")[marks[1]], cause)
    if named is not None:
        marks = list(dict.fromkeys([_named(table, named), *marks * several]))
    depots = dict.fromkeys(marks or [_called_depot(table)])
    order = [*depots, *(at for at in range(len(table.rows)) if at not in depots)]
    return replace(table, rows=[table.rows[at] for at in order]), len(depots)


def _named(table: StopTable, name: str) -> int:
    names = [cell.text for cell in table.cells("name")]
    if (at := NameIndex(names).find(name)) is None:
        cause = f"several stops are called {name!r}" if name in names else unknown_name("depot", name, names)
        raise InputError(f"{table.header.sheet.name}: {cause}")
    return at


def _marked(table: StopTable) -> list[int]:
    """The rows with `depot` in a column of types, or `yes` in a column called depot."""
    if not table.has("depot"):
        return []
    yes_or_no = "depo" in fold(table.header.row.cells[table.header.positions["depot"]])
    words = DEPOT + (_YES if yes_or_no else ())
    return [at for at, cell in enumerate(table.cells("depot")) if fold(cell.text) in words]


def _called_depot(table: StopTable) -> int:
    """A row without demand that is called so. Words that also name shops count if the first row cannot be it."""
    loads = amounts(table, "demand")
    words = DEPOT + (_DEPOT_OR_SHOP if loads[0] else ())
    rows = enumerate(zip(table.cells("name"), table.cells("depot"), strict=True))
    return next((at for at, cells in rows if not loads[at] and any(fold(cell.text) in words for cell in cells)), 0)
