"""The pairs of a stop list: a pickup names, under `deliver to`, the stop where its load goes."""

import math
from collections.abc import Mapping

import numpy as np

from momgrasp.engine.common.errors import unknown_name
from momgrasp.engine.common.wording import listed
from momgrasp.scenarios.instances.stop_list.blanks import is_blank
from momgrasp.scenarios.instances.stop_list.columns import StopCell, StopTable
from momgrasp.scenarios.instances.stop_list.stop_finder import StopFinder


def deliveries(table: StopTable, depots: int, is_pickup: np.ndarray) -> np.ndarray:
    """For each pickup of a pair, the row of its delivery, and otherwise 0. `is_pickup` has those marked as such."""
    deliver_to = np.zeros(len(table.rows), np.int64)
    if not table.has("deliver_to"):
        return deliver_to
    finder = StopFinder(table.header.row, table.rows, table.header.positions.get("name"))
    cells = table.cells("deliver_to")
    pickups: dict[int, int] = {}  # The key is the delivery.
    for at, cell in enumerate(cells):
        if finder.is_empty(cell.text):
            continue
        if at < depots:
            raise table.error(cell, "is in a depot's row, and every ordinary delivery comes from there; leave it empty")
        target = _named(table, finder, cell, at)
        if target < depots:
            raise table.error(cell, "is a depot; for a load that goes there, leave this empty and give the type pickup")
        if is_pickup[target] or not finder.is_empty(cells[target].text):
            cause = f"is a pickup itself, in row {table.rows[target].number}; give its delivery a row of its own"
            raise table.error(cell, cause)
        if target in pickups:
            cause = f"already gets the load of row {table.rows[pickups[target]].number}"
            raise table.error(cell, f"{cause}, and a delivery has one pickup; give each load a delivery row of its own")
        pickups[target] = at
        deliver_to[at] = target
    return deliver_to


def _named(table: StopTable, finder: StopFinder, cell: StopCell, own: int) -> int:
    found = finder.find(cell.text)
    others = [at for at in found if at != own]
    if len(others) == 1:
        return others[0]
    if others:
        rows = listed(str(table.rows[at].number) for at in others)
        raise table.error(cell, f"could be the stops of rows {rows}; give each a name or an id of its own")
    if found:
        raise table.error(cell, "is this stop itself; name the stop where its load goes")
    names = [each.text for each in table.cells("name") if each.text]
    cause = unknown_name("stop", cell.text[:80], names) if names else f"no stop has the name or id {cell.text[:80]!r}"
    raise table.error(cell._replace(text=""), f"{cause} (if the column pairs no stops, add --column deliver_to=)")


def share_amounts(
    table: StopTable, deliver_to: np.ndarray, amounts: Mapping[str, np.ndarray], collected: Mapping[str, np.ndarray]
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
                raise table.error(cells[delivery], f"{cause}; write the same amount at both ends, or leave one empty")
            values[delivery] = values[pickup]
