"""The pairs of a stop list: a pickup names, under `deliver to`, the stop where its load goes."""

import math
from collections.abc import Mapping

import numpy as np

from momgrasp.engine.common.errors import unknown_name
from momgrasp.engine.common.wording import listed
from momgrasp.scenarios.instances.stop_list.vocabulary import STOPS
from momgrasp.scenarios.instances.tables.headers import Header, mostly
from momgrasp.scenarios.instances.tables.identities import is_id
from momgrasp.scenarios.instances.tables.refusals import stop_if_refused
from momgrasp.scenarios.instances.tables.table import InputCell, InputTable
from momgrasp.scenarios.instances.tables.vocabulary import is_blank
from momgrasp.scenarios.tabular.moments import is_clock
from momgrasp.scenarios.tabular.names import NameIndex, fold


def stop_index(table: InputTable) -> NameIndex:
    """Finds a row by any of its names and ids, or as `row 7`."""
    header = table.header
    names = [cell.text for cell in table.cells("name")]
    others = [at for at, title in enumerate(header.row.cells) if STOPS.spelt(title) == "name" or is_id(title)]
    rows = [f"row {row.number}" for row in table.rows]
    tagged = [f"{name} ({row})" for name, row in zip(names, rows, strict=True)]
    return NameIndex(names, *([row.cell(at) for row in table.rows] for at in others), rows, tagged)


def _names_nobody(text: str, index: NameIndex) -> bool:
    """Programs write 0 where there is no such stop, but a stop may be called so."""
    if not fold(text):
        return is_blank(text)
    return (is_blank(text) or fold(text) in ("0", "no")) and not index.fitting(text)


def holds_pairs(header: Header) -> bool:
    """`Deliver to` may also end a window, or name each order's recipient. Pickups are at most half of the stops."""
    table = InputTable(header, header.sample)
    index = stop_index(table)
    filled = {at: cell.text for at, cell in enumerate(table.cells("deliver_to")) if not _names_nobody(cell.text, index)}
    naming = [at for at, text in filled.items() if set(index.fitting(text)) - {at}]
    if 2 * len(naming) >= len(filled):
        return True
    return 2 * len(filled) <= len(table.rows) and not mostly(is_clock, list(filled.values()))


def deliveries(table: InputTable, depots: int, is_pickup: np.ndarray) -> np.ndarray:
    """For each pickup of a pair, the row of its delivery, and otherwise 0. `is_pickup` has those marked as such."""
    deliver_to = np.zeros(len(table.rows), np.int64)
    if not table.has("deliver_to"):
        return deliver_to
    index = stop_index(table)
    cells = table.cells("deliver_to")
    pickups: dict[int, int] = {}  # The key is the delivery.
    for at, cell in enumerate(cells):
        if _names_nobody(cell.text, index):
            continue
        if at < depots:
            table.refuse(cell, "is in a depot's row, and every ordinary delivery comes from there; leave it empty")
        elif (target := _named(table, index, cell, at)) is None:
            continue
        elif target < depots:
            table.refuse(cell, "is a depot; for a load that goes there, leave this empty and give the type pickup")
        elif is_pickup[target] or not _names_nobody(cells[target].text, index):
            number = table.rows[target].number
            table.refuse(cell, f"is a pickup itself, in row {number}; give its delivery a row of its own")
        elif target in pickups:
            cause = f"already gets the load of row {table.rows[pickups[target]].number}"
            table.refuse(cell, f"{cause}, and a delivery has one pickup; give each load a delivery row of its own")
        else:
            pickups[target] = at
            deliver_to[at] = target
    return deliver_to


def _named(table: InputTable, index: NameIndex, cell: InputCell, own: int) -> int | None:
    found = index.fitting(cell.text)
    others = [at for at in found if at != own]
    if len(others) == 1:
        return others[0]
    if others:
        rows = listed(str(table.rows[at].number) for at in others)
        table.refuse(cell, f"could be the stops of rows {rows}; give each a name or an id of its own")
    elif found:
        table.refuse(cell, "is this stop itself; name the stop where its load goes")
    else:
        names = list(filter(None, index.names))
        text = cell.text[:80]
        cause = unknown_name("stop", text, names) if names else f"no stop has the name or id {text!r}"
        table.refuse(cell._replace(text=""), f"{cause} (if the column pairs no stops, add --column deliver_to=)")
        stop_if_refused()  # Each hint takes long on a large list, and the whole column may be at fault.
    return None


def share_amounts(
    table: InputTable, deliver_to: np.ndarray, amounts: Mapping[str, np.ndarray], collected: Mapping[str, np.ndarray]
) -> None:
    """Gives both ends of each pair one amount of each load. An empty cell takes that of the other end.

    A pickup with no amount of its own may have it among the amounts to collect, from which it is then taken.
    """
    for load, values in amounts.items():
        cells = table.cells(load)
        for pickup in np.flatnonzero(deliver_to).tolist():
            delivery = int(deliver_to[pickup])
            if not values[pickup] and collected[load][pickup]:
                values[pickup] = collected[load][pickup]
                collected[load][pickup] = 0
            elif is_blank(cells[pickup].text):
                values[pickup] = values[delivery]
            if not (is_blank(cells[delivery].text) or math.isclose(values[pickup], values[delivery])):
                cause = f"differs from the {values[pickup]:g} of its pickup in row {table.rows[pickup].number}"
                table.refuse(cells[delivery], f"{cause}; write the same amount at both ends, or leave one empty")
            values[delivery] = values[pickup]
