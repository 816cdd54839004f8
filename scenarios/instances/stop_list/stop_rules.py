"""What a stop list says of each stop beyond its demand and window: pickups, skills and penalties."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.scenarios.instances.stop_list.blanks import is_blank
from momgrasp.scenarios.instances.stop_list.columns import StopTable, money
from momgrasp.scenarios.instances.stop_list.depot import DEPOT, YES
from momgrasp.scenarios.instances.stop_list.notes import note
from momgrasp.scenarios.instances.stop_list.vocabulary import PICKUP_FLAG, split_unit
from momgrasp.scenarios.tabular.names import fold

_PICKUP = {"pickup", "pick up", "pickups", "collection", "collect", "recogida", "recoger", "recoleccion", "retiro"}
_PICKUP |= {"collections", "recogidas", "uplift", "pickup only", "collection only"}
_DELIVERY = ("delivery", "deliver", "drop", "drop off", "dropoff", "entrega", "entregar", "reparto", "")
_TYPES = {*_PICKUP, *_DELIVERY, *DEPOT}
_YES_OR_NO = {*YES, "", "no", "n", "false", "falso"} - {"1"}  # a figure there is an amount
_RELOAD = ("reload", "reloading", "recarga")
_TYPE_HEADER = re.compile(r"\b(type|kind|tipo|action|activity|operation|task|operacion)\b")
_PAIR_HEADER = re.compile(r"\b(pair|paired|shipment|linked|sibling|deliver to|pickup from|pickup for|pareja)\b")
_NO_SKILL = ("", "none", "no", "n a", "ninguna", "ninguno")


def stop_rules(table: StopTable, depots: int, fleet: Sequence[VehicleType], allow_unserved: bool) -> dict[str, Any]:
    """The penalties and skills, as fields of `Problem`."""
    penalty, known = money(table, "penalty", math.inf), {skill for kind in fleet for skill in kind.skills}
    skills = [_needed(cell.text, known) for cell in table.cells("skills")]
    lacking = [row for row in range(depots, len(skills)) if skills[row] - known]
    for row in sorted(lacking, key=lambda row: penalty[row] < math.inf)[:1]:
        present = f"the fleet's are {listed(sorted(known))}" if known else "give the table of --fleet a column skills"
        cause = f"asks for {listed(sorted(skills[row] - known))}, which no vehicle has; {present}"
        if penalty[row] == math.inf and not allow_unserved:
            raise table.error(table.cells("skills")[row], cause)
        note(table.about(table.cells("skills")[row], cause))
    return {"penalty": penalty, "skills": skills}


def skills_in(text: str) -> set[str]:
    """The names in `cold; tail lift`."""
    return {name for part in re.split(r"[,;|+&]| and ", text) if (name := fold(part)) not in _NO_SKILL}


def with_words(skills: set[str]) -> set[str]:
    """A vehicle's `cold lift` may be one skill or two, so it has the words too."""
    return skills | {word for skill in skills for word in skill.split()}


def _needed(text: str, known: set[str]) -> set[str]:
    phrases = set() if is_blank(text) else skills_in(text)
    return {each for phrase in phrases for each in (phrase.split() if known >= set(phrase.split()) else [phrase])}


def pickups(table: StopTable) -> dict[int, np.ndarray]:
    """The rows that each column marks as pickups, for those that mark some.

    Any column can whose header says that it holds types, or whose cells are all types.
    """
    header, found = table.header, {}
    titles = [split_unit(text[:80])[0] for text in header.row.cells]
    for at, title in enumerate(titles):
        if at == header.positions.get("depot") or at not in header.positions.values():
            words = [fold(row.cell(at)) for row in table.rows]
            if _TYPE_HEADER.search(title) or at == header.positions.get("depot") or set(words) <= _TYPES:
                found[at] = np.array([word in _PICKUP for word in words])
                for row in (row for row, word in zip(table.rows, words, strict=True) if word in _RELOAD):
                    raise InputError(
                        f"{header.sheet.place(row, at)}: this is a reload with no depot, and a vehicle reloads only"
                        " where it starts; delete the row, and give --reload MINUTES or the fleet's column reload"
                    )
            elif PICKUP_FLAG.fullmatch(title) and set(words) <= _YES_OR_NO:
                found[at] = np.array([word in YES for word in words])
    found = {at: marks for at, marks in found.items() if marks.any()}
    for at in header.unused if found and not table.has("deliver_to") else ():
        if _PAIR_HEADER.search(titles[at]) and any(row.cell(at) for row in table.rows):
            note(
                f"{header.sheet.place(header.row, at)}: {header.row.cells[at]!r} was not used, so each pickup is"
                " carried to its trip's end; to pair it with a delivery, name that stop under deliver to"
            )
    return found
