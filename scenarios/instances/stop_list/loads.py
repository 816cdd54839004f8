"""The loads of a stop list: which columns hold them, and which limit of the fleet each is set against."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from momgrasp.scenarios.instances.stop_list.depot import clear_depots
from momgrasp.scenarios.instances.stop_list.shipments import deliveries, share_amounts
from momgrasp.scenarios.instances.stop_list.to_collect import column_for
from momgrasp.scenarios.instances.stop_list.vocabulary import STOPS, is_amount
from momgrasp.scenarios.instances.tables import quantities
from momgrasp.scenarios.instances.tables.headers import Header, mostly
from momgrasp.scenarios.instances.tables.table import InputTable
from momgrasp.scenarios.instances.tables.vocabulary import (
    ANY_LOAD,
    LOAD_QUALIFIERS,
    LOADS,
    QUALIFIERS,
    among,
    measure_named,
)


def load_columns(limits: Mapping[str, str] | None) -> list[str]:
    """Our name for the column of each load that a fleet limits. `capacity` limits the demand."""
    return ["demand" if limit == "capacity" else limit for limit in limits or ["capacity"]]


def take_named_loads(header: Header, limits: Mapping[str, str] | None) -> None:
    """A column with the name of a limit is its load, whatever else that header may stand for."""
    loads = load_columns(limits)
    if "demand" not in loads:
        if "demand" in header.positions:  # `--column demand` stands for the first load.
            header.positions.setdefault(loads[0], header.positions.pop("demand"))
            header.chosen.add(loads[0])
        header.chosen.add("demand")
    header.take_spelt({load: [load] for load in loads if load != "demand"})
    if (kind := (limits or {}).get("capacity")) and header.lacks("demand"):
        header.take("demand", _of_kind(header, kind))


def find_loads(header: Header, limits: Mapping[str, str] | None) -> None:
    """Finds the other loads by their headers' words. A fleet's only limit is that of a list's only load."""
    loads = load_columns(limits)
    for load in filter(header.lacks, loads):
        found = _of_kind(header, limits[load]) if limits and load != "demand" else _of_any_kind(header)
        if not found and len(loads) == 1 and re.fullmatch(LOADS, load):
            is_general = load in (*ANY_LOAD, "units", "payload")
            found = [at for at in _of_any_kind(header) if is_general or header.words(at).split()[0] in ANY_LOAD]
        if len(found) == 1 or limits:
            header.take(load, found)


def _of_any_kind(header: Header) -> list[int]:
    return [at for at in header.fitting(STOPS, "demand") if mostly(is_amount, header.texts(at))]


def _of_kind(header: Header, kind: str) -> list[int]:
    """The free columns that hold a weight, a volume, or what else a limit counts."""
    pattern = among(re.escape(kind), f"{QUALIFIERS}|{LOAD_QUALIFIERS}|{'|'.join(ANY_LOAD)}")
    named = [at for at in header.free if re.fullmatch(pattern, header.words(at))]
    measured = [at for at in _of_any_kind(header) if measure_named(header.title(at)) == kind]
    return sorted({*measured, *(at for at in named if mostly(is_amount, header.texts(at)))})


class Carried:
    """What is delivered, collected and shipped. It is read first, and put together once no cell is at fault."""

    def __init__(self, table: InputTable, depots: int, loads: Sequence[str], is_pickup: np.ndarray) -> None:
        self._table = table
        self._depots = depots
        self._is_pickup = is_pickup
        self._amounts = {load: quantities.loads(table, load) for load in loads}
        self._collected = {load: quantities.loads(table, column_for(load), table.load_unit(load)) for load in loads}
        self._deliver_to = deliveries(table, depots, is_pickup)

    def is_nothing(self) -> bool:
        return not any(values[self._depots :].any() for values in (*self._amounts.values(), *self._collected.values()))

    def fields(self) -> dict[str, Any]:
        """Those of `Problem`."""
        collected = {column_for(load): values for load, values in self._collected.items()}
        clear_depots(self._table, self._depots, self._amounts | collected)
        share_amounts(self._table, self._deliver_to, self._amounts, self._collected)
        demand, *more = self._amounts.values()
        return {
            "demand": demand,
            "more_loads": np.transpose(more) if more else None,
            "pickup": self._is_pickup,
            "collect": np.transpose(list(self._collected.values())),
            "deliver_to": self._deliver_to,
        }
