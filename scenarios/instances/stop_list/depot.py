"""Which rows of a stop list are depots. A depot is never guessed."""

import re
import shlex
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from momgrasp.engine.common.errors import unknown_name
from momgrasp.scenarios.instances.stop_list.positions import coordinates
from momgrasp.scenarios.instances.stop_list.shipments import stop_index
from momgrasp.scenarios.instances.tables.refusals import doubt, note, refuse
from momgrasp.scenarios.instances.tables.table import InputTable
from momgrasp.scenarios.instances.tables.vocabulary import YES, is_blank, sets_no_time
from momgrasp.scenarios.tabular.names import NameIndex, fold
from momgrasp.scenarios.tabular.sheet import Row

DEPOT = ("depot", "deposito")
# A shop may be called Home Depot or La Bodega, so such a name counts only beside another sign.
LIKE_A_DEPOT = re.compile(
    r"(.* )?(depot|warehouse|hq|headquarters|hub|dc|distribution cent(re|er)|deposito|almacen|cedis?)( .{1,2})?"
    r"|(depot|warehouse|hub|dc|deposito|almacen|cedis?|centro de distribucion)( .*|\d+)"
    r"|((main|central|our|the) )?(base|home|yard|start|origin|garage|plant|factory|bodega|planta|fabrica|sede|origen"
    r"|inicio|salida|centro de distribucion)( (central|principal|point|base|\d+))?|d0*1?|wh0*1?|0+"
)
_RETURN = re.compile(r"\b(return|back|end|finish|regreso|retorno|vuelta|fin|llegada)\b")
_REMEDIES = {"service": "add any time for loading to its opening time", "release": "give it as its opening time"}


def depots_first(
    table: InputTable, named: str | None, loads: Sequence[str], of_fleet: Collection[str] | None
) -> tuple[InputTable, int]:
    """The table with its depots on top, and their number.

    `loads` are the columns of those. `of_fleet` has the places where a fleet's vehicles start and end. Without a
    fleet it is None, and there is only one depot.
    """
    several = of_fleet is not None
    table = _without_return(table, loads, several)
    marks = _marked(table)
    for at in () if several else marks[1:]:
        cause = f"marks a second depot, after row {table.rows[marks[0]].number}; say who starts where with --fleet"
        table.refuse(table.cells("depot")[at], cause)
    if of_fleet and not marks:
        is_idle = ~_has_any(table, loads)
        marks = sorted({at for at in map(stop_index(table).find, of_fleet) if at is not None and is_idle[at]})
    if named is not None:
        marks = [_named(table, named), *marks * several]
    depots = dict.fromkeys(marks or [_evident(table, loads)])
    order = [*depots, *(at for at in range(len(table.rows)) if at not in depots)]
    return table.with_rows([table.rows[at] for at in order]), len(depots)


def marks_none(table: InputTable) -> bool:
    """Whether there is a column of types that says nothing of depots."""
    hinted = any(LIKE_A_DEPOT.fullmatch(fold(cell.text)) for cell in table.cells("depot"))
    return table.has("depot") and not (hinted or _marked(table))


def clear_depots(table: InputTable, depots: int, values: dict[str, np.ndarray]) -> None:
    """Sets the depots' loads, service times and releases, by column, to zero."""
    for column, each in values.items():
        for row in np.flatnonzero(each[:depots]).tolist():
            said = table.about(table.cells(column)[row], f"is not used, since {_called(table, row)} is the depot")
            if column in _REMEDIES:
                doubt("depot-times", f"{said}; {_REMEDIES[column]}, and empty the cell")
            else:
                note(said)
        each[:depots] = 0


def _named(table: InputTable, name: str) -> int:
    names = [cell.text for cell in table.cells("name")]
    rows = NameIndex(names).fitting(name) or stop_index(table).fitting(name)
    if len(rows) > 1:
        refuse(
            f"{table.name}: several stops are called {name!r}; give one as --depot 'row {table.rows[rows[0]].number}'"
        )
    elif not rows:
        refuse(f"{table.name}: {unknown_name('depot', name, filter(None, names))}")
    return rows[0] if rows else 0


def _marked(table: InputTable) -> list[int]:
    """The rows with `depot` in a column of types, or `yes` in a column called depot."""
    if not table.has("depot"):
        return []
    yes_or_no = "depo" in fold(table.title("depot"))
    words = DEPOT + (YES if yes_or_no else ())
    return [at for at, cell in enumerate(table.cells("depot")) if fold(cell.text) in words]


def _has_any(table: InputTable, columns: Sequence[str]) -> np.ndarray:
    """For each row, whether it has an amount above 0 in one of some columns."""
    return np.any([[bool(re.search("[1-9]", cell.text)) for cell in table.cells(each)] for each in columns], axis=0)


def _evident(table: InputTable, loads: Sequence[str]) -> int:
    """The row that is called Depot, or that two signs point to: it is first, alone in being idle, or named like one."""
    is_loaded = _has_any(table, loads)
    is_served = _has_any(table, ["service"])
    labels = [[cell.text for cell in table.cells(column)] for column in ("name", "depot")]
    words = [set(map(fold, row)) for row in zip(*labels, strict=True)]
    idle = np.flatnonzero(~is_loaded).tolist()
    alone = [rows[0] for rows in (idle, np.flatnonzero(~(is_loaded | is_served))) if len(rows) == 1]
    alike = [at for at in idle if any(map(LIKE_A_DEPOT.fullmatch, words[at]))]
    called = [at for at in sorted({0, *idle}) if words[at].intersection(DEPOT)]
    is_only_one = len(alike) == 1 and is_loaded[0]  # The first row cannot be it, then.
    evident = [*called, *(at for at in alike if is_only_one or at in (0, *alone)), *(at for at in alone if at == 0)]
    if evident:
        return int(evident[0])
    likeliest = (alike or alone or [0])[0]
    name = table.cells("name")[likeliest].text or f"row {table.rows[likeliest].number}"
    refuse(
        f"{table.name} marks no depot, and {_called(table, likeliest)} could be a stop like the others;"
        f" add a row called Depot, or name the depot as in --depot {shlex.quote(name[:80])}"
    )
    return likeliest


def _called(table: InputTable, at: int) -> str:
    name = table.cells("name")[at].text
    row = f"row {table.rows[at].number}"
    return f"{name[:60]!r} in {row}" if name else row


def _without_return(table: InputTable, loads: Sequence[str], several: bool) -> InputTable:
    """Lists in the order of a round end with the depot again. That row says by when to be back."""
    first, *stops, last = table.rows
    if not (stops and _is_return(table, several) and not _has_any(table.with_rows([first, last]), loads).any()):
        return table
    cells = [first.cell(at) for at in range(max(len(first.cells), len(last.cells)))]
    for column, at in table.header.positions.items():
        if column in ("due", "window") and not sets_no_time(last.cell(at)):
            if column == "due" or sets_no_time(cells[at]):
                cells[at] = last.cell(at)
            elif cells[at] != last.cell(at):
                cause = (
                    f"differs from the depot's hours in row {first.number}; give its whole day there, and empty this"
                )
                table.refuse(table.cells(column)[-1], cause)
    return replace(table, rows=[Row(first.number, cells), *stops], dropped=(*table.dropped, last.number))


def _is_return(table: InputTable, several: bool) -> bool:
    """Whether the last row is at the first one's place, and is called so too or says that it is the end."""
    ends = table.with_rows([table.rows[0], table.rows[-1]])
    start, name = (fold(cell.text) for cell in ends.cells("name"))
    kind = fold(ends.cells("depot")[1].text)
    is_same_name = bool(name) and name == start
    if all(is_blank(ends.cells(axis)[1].text) for axis in ("lat", "x", "position")):
        return is_same_name
    says_so = not several if 1 in _marked(ends) else bool(_RETURN.search(f"{name} {kind}")) or name in DEPOT
    if not (is_same_name or says_so):
        return False
    points = coordinates(table)
    return points is not None and bool((points[0] == points[-1]).all())
