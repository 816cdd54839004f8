"""The one list of the options with which an instance is read.

The command line's flags, a manifest's `[rules]`, a file of settings and the keywords of `load_problem` all follow
from it. It imports only the standard library, so that `momgrasp --help` stays quick.
"""

# ruff: noqa: RUF009 - `_spelt` makes a field, and no shared default.

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple, get_args


class Scope(IntEnum):
    """How much an option can apply to. A place that takes one scope takes the wider ones too."""

    ALL_INSTANCES = 1
    ONE_INSTANCE = 2
    ONE_RUN = 3


class Spelling(NamedTuple):
    """How people give an option, on the command line and in TOML."""

    panel: str  # The heading under which `--help` lists it.
    scope: Scope
    metavar: str
    help: str
    flag: str = ""  # The default is the option's name, with hyphens.
    in_toml: Any = None  # The type of its value there. It is given only for an option that holds several values.


def _spelt(default: Any, *spelling: Any, **more: Any) -> Any:
    metadata = {"spelling": Spelling(*spelling, **more)}
    if default is dict:
        return field(default_factory=dict, metadata=metadata)
    return field(default=default, metadata=metadata)


_RULE = ("Rules", Scope.ALL_INSTANCES)
_OF_ANY_LIST = ("Stop lists", Scope.ALL_INSTANCES)
_OF_ONE_LIST = ("Stop lists", Scope.ONE_INSTANCE)
_OF_THE_DAY = ("When the day changes", Scope.ONE_RUN)


@dataclass(frozen=True, kw_only=True)
class DeclaredOptions:
    """The rules, and what a file may leave unsaid. None means the file's own value, or its format's default.

    Where an option has several types, the first is the one that a command line gives.
    """

    vehicles: int | None = _spelt(None, *_RULE, "N", "How many vehicles there are.")
    capacity: float | None = _spelt(None, *_RULE, "Q", "How much one vehicle holds.")
    fleet: Path | None = _spelt(None, *_RULE, "FILE", "A table of vehicles that differ, or have shifts.")
    reload: float | None = _spelt(None, *_RULE, "MINUTES", "Let vehicles go back to reload, which takes this long.")
    allow_unserved: bool = _spelt(False, *_RULE, "", "Leave out stops that cannot be served.")
    speed: float | None = _spelt(None, *_RULE, "V", "The average speed. For a stop list it is in km/h.")
    depart: str | None = _spelt(
        None, *_RULE, "opening|latest", "When vehicles leave. Default: latest for stop lists, otherwise opening."
    )
    max_delay: float = _spelt(0.0, *_RULE, "T", "How late a customer may be reached. Default: 0.")
    rounding: str | None = _spelt(
        None, *_RULE, "RULE", "How each leg is rounded: exact, trunc1 (down to 0.1) or nearest (to 1)."
    )
    fuel_empty: float | None = _spelt(
        None, *_RULE, "RATE", "What an empty vehicle burns in a unit of distance. Default: 1."
    )
    fuel_full: float | None = _spelt(
        None, *_RULE, "RATE", "What a full vehicle burns in a unit of distance. Default: 2."
    )
    data: Path | Mapping[str, Any] | None = _spelt(
        None, *_RULE, "FILE.npz", "Arrays and numbers for your own functions."
    )

    earlier: Path | None = _spelt(None, *_OF_THE_DAY, "PLAN", "An earlier plan to start from.", flag="--from")
    now: str | float | None = _spelt(
        None, *_OF_THE_DAY, "TIME", "The present time. What the earlier plan has begun by then stays fixed."
    )
    # From Python, this is a vehicle's name, several names, or a mapping from each name to its time.
    breakdown: Any = _spelt(
        (), *_OF_THE_DAY, "WHO[=TIME]", "A driver or a vehicle that can do no more.", in_toml=list[str]
    )
    late: Mapping[str, float | str] = _spelt(
        dict, *_OF_THE_DAY, "WHO=MINUTES", "A driver or a vehicle that runs late.", in_toml=dict[str, float]
    )

    roads: str | Path | Mapping[str, str | Path] | None = _spelt(
        None,
        *_OF_ANY_LIST,
        "MAP|URL",
        "An OpenStreetMap extract, or an OSRM server. For bicycles, bicycle=URL.",
        in_toml=str | dict[str, str],
    )
    columns: Mapping[str, Any] = _spelt(
        dict,
        *_OF_ANY_LIST,
        "NAME=HEADER",
        "Which header to read, as in demand=Crates or fleet.capacity=Payload. 'service=(s)' gives a unit,"
        " and priority= passes a column over.",
        flag="--column",
        in_toml=dict[str, str | dict[str, str]],
    )
    accept: Sequence[str] = _spelt(
        (),
        *_OF_ANY_LIST,
        "DOUBT",
        "Say that an unlikely result is meant. The refusal gives its name.",
        in_toml=str | list[str],
    )
    depot: str | None = _spelt(None, *_OF_ONE_LIST, "NAME", "The depot, where the list does not mark it.")
    distances: Path | None = _spelt(None, *_OF_ONE_LIST, "FILE", "Road distances, by stop name or id.")
    times: Path | None = _spelt(None, *_OF_ONE_LIST, "FILE", "Travel times, by stop name or id.")


SPELLINGS: dict[str, Spelling] = {each.name: each.metadata["spelling"] for each in fields(DeclaredOptions)}


def typed_as(name: str) -> Any:
    """The type of an option's value on the command line. One that holds several values is repeated there."""
    if SPELLINGS[name].in_toml:
        return list[str]
    declared = DeclaredOptions.__annotations__[name]
    return next(iter(get_args(declared)), declared)


def toml_types(scope: Scope) -> dict[str, Any]:
    """The options that a table of TOML with this scope may hold, each with the type of its value."""
    types = {name: each.in_toml or typed_as(name) for name, each in SPELLINGS.items() if each.scope <= scope}
    return {name: str if kind is Path else kind for name, kind in types.items()}
