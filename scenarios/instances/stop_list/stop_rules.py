"""What a stop list says of each stop beyond its demand and window: pickups, skills and penalties."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.scenarios.instances.fleets.skills import needed_skills
from momgrasp.scenarios.instances.stop_list.depot import LIKE_A_DEPOT
from momgrasp.scenarios.instances.stop_list.vocabulary import PICKUP_FLAG
from momgrasp.scenarios.instances.tables.quantities import money
from momgrasp.scenarios.instances.tables.refusals import refuse
from momgrasp.scenarios.instances.tables.table import InputTable
from momgrasp.scenarios.instances.tables.vocabulary import NO, YES, split_unit
from momgrasp.scenarios.tabular.names import fold

_PICKUP = {"pickup", "pick up", "pickups", "collection", "collect", "recogida", "recoger", "recoleccion", "retiro"}
_PICKUP |= {"collections", "recogidas", "uplift", "pickup only", "collection only", "backhaul", "back haul"}
_DELIVERY = {"delivery", "deliver", "drop", "drop off", "dropoff", "entrega", "entregar", "reparto", "deliveries"}
_DELIVERY |= {"linehaul", "line haul", "delivery only"}
_ANY_STOP = {"", "customer", "client", "stop", "cliente", "parada"}
_TYPES = _PICKUP | _DELIVERY | _ANY_STOP
_YES_OR_NO = {*YES, *NO, ""} - {"0", "1"}  # A figure there is an amount.
_RELOAD = ("reload", "reloading", "recarga")
_TYPE_HEADER = re.compile(r"\b(type|kind|tipo|action|activity|operation|task|operacion|direction)\b")


def stop_rules(table: InputTable, depots: int, fleet: Sequence[VehicleType], allow_unserved: bool) -> dict[str, Any]:
    """The penalties and skills, as fields of `Problem`."""
    penalty = money(table, "penalty", math.inf)
    known = {skill for kind in fleet for skill in kind.skills}
    cells = table.cells("skills")
    skills = [needed_skills(cell.text, known) for cell in cells]
    present = f"the fleet's are {listed(sorted(known))}" if known else "give the table of --fleet a column skills"
    for row in range(depots, len(skills)):
        if skills[row] - known and penalty[row] == math.inf and not allow_unserved:
            table.refuse(cells[row], f"asks for {listed(sorted(skills[row] - known))}, which no vehicle has; {present}")
    return {"penalty": penalty, "skills": skills}


def pickups(table: InputTable, depots: int) -> np.ndarray:
    """Whether each row is marked as a pickup. The first further column that marks some becomes our column `pickup`.

    Any column can whose header says that it holds types, or whose cells are all types.
    """
    header = table.header
    is_pickup = np.zeros(len(table.rows), bool)
    of_types = [header.positions["depot"]] if table.has("depot") else []
    for at in of_types + header.free:
        title = split_unit(header.title(at))[0]
        words = [fold(row.cell(at)) for row in table.rows]
        if at in of_types or _TYPE_HEADER.search(title) or set(words[depots:]) <= _TYPES:
            marks = np.array([word in _PICKUP for word in words])
            _check_types(table, at, words, depots)
        elif PICKUP_FLAG.fullmatch(title) and set(words) <= _YES_OR_NO:
            marks = np.array([word in YES for word in words])
        else:
            continue
        is_pickup |= marks
        if marks.any() and at not in of_types:
            header.positions.setdefault("pickup", at)
    return is_pickup


def _check_types(table: InputTable, at: int, words: list[str], depots: int) -> None:
    """Beside deliveries or pickups, any other type could be either."""
    header = table.header
    has_directions = not (_PICKUP | _DELIVERY).isdisjoint(words) or {"p", "d"} == set(words[depots:])
    for row, word in zip(table.rows[depots:], words[depots:], strict=True):
        place = header.sheet.place(row, at)
        if word in _RELOAD:
            refuse(
                f"{place}: this is a reload with no depot, and a vehicle reloads only where it starts;"
                " delete the row, and give --reload MINUTES or the fleet's column reload",
                kind="reload",
            )
        elif has_directions and word not in _TYPES and (word == "d" or not LIKE_A_DEPOT.fullmatch(word)):
            refuse(
                f"{place}: {row.cell(at)[:60]!r} is neither a delivery nor a pickup; write one of those,"
                f" or add {header.choices.declining(header.title(at))} if all are deliveries",
                kind="type",
            )
