"""Which rows of a stop list are depots."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.scenarios.instances.stop_list.blanks import is_blank, sets_no_time
from momgrasp.scenarios.instances.stop_list.columns import StopTable, amounts, coordinates
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.tabular.names import NameIndex, fold
from momgrasp.scenarios.tabular.sheet import Row

DEPOT = ("depot", "deposito")
_DEPOT_OR_SHOP = ("warehouse", "almacen", "bodega")
YES = ("x", "1", "yes", "y", "true", "si", "s", "verdadero")
_LIKE_A_DEPOT = re.compile(
    r"\b(depot|warehouse|base|home|hq|headquarters|hub|yard|dc|distribution cent(re|er)|start|origin|garage|plant"
    r"|factory|deposito|almacen|bodega|cedis?|centro de distribucion|planta|fabrica|sede|origen|inicio|salida)\b"
    r"|^(d|0+)$"
)
_REMEDIES = {"service": "add any time for loading to its ready time", "release": "give it as its ready time"}
_RETURN = re.compile(r"\b(return|back|end|finish|regreso|retorno|vuelta|fin|llegada)\b")


def depots_first(table: StopTable, named: str | None, loads: Sequence[str], *, several: bool) -> tuple[StopTable, int]:
    """The table with its depots on top, and their number. `loads` are the columns of those.

    A single depot is the stop that is `named`, else one that is marked, else the likeliest. `several` may be marked.
    """
    table = _without_return(table, loads, several)
    marks = _marked(table)
    if len(marks) > 1 and not several:
        cause = f"marks a second depot, after row {table.rows[marks[0]].number}; say who starts where with --fleet"
        raise table.error(table.cells("depot")[marks[1]], cause)
    if named is not None:
        marks = list(dict.fromkeys([_named(table, named), *marks * several]))
    depots = dict.fromkeys(marks or [_likeliest(table, loads)])
    order = [*depots, *(at for at in range(len(table.rows)) if at not in depots)]
    return replace(table, rows=[table.rows[at] for at in order]), len(depots)


def marks_none(table: StopTable) -> bool:
    """Whether there is a column of types that says nothing of depots."""
    hinted = any(_LIKE_A_DEPOT.search(fold(cell.text)) for cell in table.cells("depot"))
    return table.has("depot") and not (hinted or _marked(table))


def clear_depots(table: StopTable, depots: int, values: dict[str, np.ndarray]) -> None:
    """Sets the depots' loads, service times and releases, by column, to zero."""
    for column, each in values.items():
        for row in np.flatnonzero(each[:depots])[:1]:
            remedy = _REMEDIES.get(column, "see --depot")
            note(
                table.about(
                    table.cells(column)[row], f"is not used, since {_called(table, row)} is the depot; {remedy}"
                )
            )
        each[:depots] = 0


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
    yes_or_no = "depo" in fold(table.title("depot"))
    words = DEPOT + (YES if yes_or_no else ())
    return [at for at, cell in enumerate(table.cells("depot")) if fold(cell.text) in words]


def _loaded(table: StopTable, loads: Sequence[str]) -> np.ndarray:
    return np.any([amounts(table, column) for column in loads], axis=0)


def _likeliest(table: StopTable, loads: Sequence[str]) -> int:
    """A row without demand that is called so. Words that also name shops count if the first row cannot be it."""
    loaded = _loaded(table, loads)
    labels = [
        (fold(name.text), fold(kind.text)) for name, kind in zip(*map(table.cells, ("name", "depot")), strict=True)
    ]
    idle, words = np.flatnonzero(~loaded).tolist(), {*DEPOT, *(_DEPOT_OR_SHOP if loaded[0] else ())}
    for at in (at for at in idle if words.intersection(labels[at])):
        return at
    alike = [at for at in idle if any(map(_LIKE_A_DEPOT.search, labels[at]))]
    if loaded[0] and 1 in (len(idle), len(alike)):
        at = (alike or idle)[0]
        _note_choice(table, at, "it has no demand")
        return at
    if loaded[0] or not (loaded.any() or 0 in alike or _differs_from_stops(table)):
        _note_choice(table, 0, "it comes first")
    return 0


def _differs_from_stops(table: StopTable) -> bool:
    """Whether the first row has no name, as in a bare list of points, or is alone in taking no time."""
    first, *others = (bool(re.search("[1-9]", cell.text)) for cell in table.cells("service"))
    return not table.has("name") or (all(others) and not first)


def _note_choice(table: StopTable, at: int, reason: str) -> None:
    note(
        f"{table.header.sheet.name} marks no depot, so {_called(table, at)} is taken for it, since {reason}."
        " If it is a stop, add a row called Depot, or name one with --depot"
    )


def _called(table: StopTable, at: int) -> str:
    name, row = table.cells("name")[at].text, f"row {table.rows[at].number}"
    return f"{name[:60]!r} in {row}" if name else row


def _without_return(table: StopTable, loads: Sequence[str], several: bool) -> StopTable:
    """Lists in the order of a round end with the depot again. That row says by when to be back."""
    first, *stops, last = table.rows
    if not (stops and _is_return(table, several) and not _loaded(replace(table, rows=[first, last]), loads).any()):
        return table
    cells = [first.cell(at) for at in range(max(len(first.cells), len(last.cells)))]
    for column, at in table.header.positions.items():
        if column in ("due", "window") and not sets_no_time(last.cell(at)):
            if column == "due" or sets_no_time(cells[at]):
                cells[at] = last.cell(at)
            elif column == "window" and cells[at] != last.cell(at):
                note(table.about(table.cells(column)[-1], f"is not used; give the depot's hours in row {first.number}"))
    return replace(table, rows=[Row(first.number, cells), *stops], dropped=(*table.dropped, last.number))


def _is_return(table: StopTable, several: bool) -> bool:
    """Whether the last row is at the first one's place, and is called so too or says that it is the end."""
    ends = replace(table, rows=[table.rows[0], table.rows[-1]])
    (start, name), (_, kind) = ([fold(cell.text) for cell in ends.cells(column)] for column in ("name", "depot"))
    located = any(not is_blank(ends.cells(axis)[1].text) for axis in ("lat", "x", "position"))
    if not located:
        return bool(name) and name == start
    marked = 1 in _marked(ends)
    says_so = not several if marked else bool(_RETURN.search(f"{name} {kind}")) or name in DEPOT
    if not ((name and name == start) or says_so):
        return False
    points = coordinates(table)
    return points is not None and bool((points[0] == points[-1]).all())
