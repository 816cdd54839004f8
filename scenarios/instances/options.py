"""Checking the options with which an instance file is read, and answering the readers' questions about them."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.engine.model.validation import check_fuel, check_rules
from momgrasp.scenarios.instances.declared_options import DeclaredOptions
from momgrasp.scenarios.instances.tables.choices import STOP_LIST, Choices, choices_for
from momgrasp.scenarios.instances.tables.refusals import DOUBTS

STOP_LIST_OPTIONS = ("columns", "depot", "distances", "times", "roads")
FILE_OPTIONS = ("distances", "times", "fleet")


@dataclass(frozen=True, kw_only=True)
class ReadOptions(DeclaredOptions):
    """The options of one reading, checked."""

    def __post_init__(self) -> None:
        capacity = math.inf if self.capacity is None else self.capacity
        check_rules(
            capacity, self.max_delay, "opening" if self.depart is None else self.depart, self.rounding or "exact"
        )
        if self.vehicles is not None and not (1 <= self.vehicles <= MAX_VALUE and self.vehicles % 1 == 0):
            raise InputError(f"vehicles must be a whole number from 1 to {MAX_VALUE:g}, not {self.vehicles}")
        if self.speed is not None and not 0 < self.speed < math.inf:
            raise InputError(f"speed must be above 0, not {self.speed}")
        if (self.fuel_empty is None) != (self.fuel_full is None):
            raise InputError("give both fuel rates, fuel_empty and fuel_full, or neither")
        check_fuel(self.fuel_empty or 0, self.fuel_full or 0)
        for name in ("vehicles", "capacity") if self.fleet else ():
            if getattr(self, name) is not None:
                raise InputError(f"give a fleet or {name}, not both: the fleet's table has the counts and capacities")
        if self.reload is not None and not 0 <= self.reload <= MAX_VALUE:
            raise InputError(f"reload must be between 0 and {MAX_VALUE:g}, not {self.reload}")
        if self.reload is not None and self.fleet:
            raise InputError(
                "give a fleet or reload, not both: put the minutes in a column reload of the fleet's table"
            )
        if self.now is not None and self.earlier is None:
            raise InputError("--now needs the plan that is under way; give it with --from")
        if (self.breakdown or self.late) and self.now is None:
            raise InputError("--breakdown and --late need the plan that is under way; give --from and --now")
        if not isinstance(self.late, Mapping):
            raise InputError(f"late must map each vehicle to its delay, as in {{'Ana': 30}}, not {self.late!r:.60}")
        if self.roads and (self.distances or self.times):
            raise InputError("give --roads or matrices, not both; a type of vehicle may have its own in the fleet")
        object.__setattr__(self, "columns", flattened(self.columns))
        object.__setattr__(self, "accept", (self.accept,) if isinstance(self.accept, str) else tuple(self.accept))
        if unknown := [name for name in self.accept if name not in DOUBTS]:
            raise InputError(f"--accept: {unknown_name('doubt', unknown[0], DOUBTS)}")
        for name in (*FILE_OPTIONS, "earlier"):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, Path(getattr(self, name)))

    def breakdowns(self) -> dict[str, float | str | None]:
        """The time of each breakdown by its vehicle's name. None stands for now."""
        given = [self.breakdown] if isinstance(self.breakdown, str | int) else self.breakdown
        return {str(name): given[name] if isinstance(given, Mapping) else None for name in given}

    def choices(self, table: str) -> Choices:
        return choices_for(table, self.columns)

    def rules(self, vehicles: float, capacity: float) -> dict[str, Any]:
        """The rules of a benchmark whose file gives this fleet, as fields of `Problem`."""
        return {
            "vehicles": self.vehicles or vehicles,
            "capacity": self.capacity or capacity,
            "max_delay": self.max_delay,
            "depart": self.depart or "opening",
        }

    def refuse(self, names: tuple[str, ...], path: Path, reason: str) -> None:
        """Raises InputError if one of these options is set, so that none is ever ignored."""
        for name in names:
            value = self.choices(STOP_LIST).given if name == "columns" else getattr(self, name)
            if value != getattr(ReadOptions(), name) and (name, value) != ("rounding", "exact"):
                raise InputError(f"{path}: the option {name} does not apply, because {reason}")


def flattened(columns: Mapping[str, Any]) -> dict[str, str]:
    """In TOML, `fleet.capacity = "Payload"` makes an inner table. Its keys get their prefix back."""
    flat: dict[str, Any] = {}
    for key, value in columns.items():
        flat |= {f"{key}.{name}": each for name, each in value.items()} if isinstance(value, Mapping) else {key: value}
    for key, value in flat.items():
        if not isinstance(value, str):
            raise InputError(f'the column {key} needs a header in quotes, or "", and not {value!r:.40}')
    return flat


def is_server(roads: object) -> bool:
    return bool(re.match(r"(?i)https?://", str(roads)))


def found_from(folder: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    """Options as a file gives them, with the files that they name found from that file's folder."""

    def located(roads: Any) -> Any:
        if isinstance(roads, Mapping):
            return {mode: located(each) for mode, each in roads.items()}
        return roads if is_server(roads) else folder / roads

    files = {
        name: folder / options[name] for name in (*FILE_OPTIONS, "data") if isinstance(options.get(name), str | Path)
    }
    return {**options, **files} | ({"roads": located(options["roads"])} if options.get("roads") else {})
