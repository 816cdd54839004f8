"""The options that `solve` and `evaluate` share, and the reading of an instance with them."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from momgrasp.runner.cli.options import option, output, split_names

if TYPE_CHECKING:
    from momgrasp.engine import Problem
    from momgrasp.scenarios.instances.options import ReadOptions


_rule, _of_list = partial(option, panel="Rules"), partial(option, panel="Stop lists")
_of_day = partial(option, panel="When the day changes")

_COLUMN_HELP = (
    "Which header to read, as in demand=Crates or fleet.capacity=Payload. 'service=(s)' gives a unit,"
    " and priority= passes a column over."
)

Limits = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=LIMIT", help="A limit, such as makespan=8h, finish=16:30 or FILE.py:FUNCTION=140."),
]
Constraints = Annotated[
    list[str] | None,
    _rule("--constraint", "FILE.py:NAME", "A function of yours that every route must keep to. Repeat it for several."),
]
Out = Annotated[Path | None, output("DIR", "Write timetables, .sol files, GeoJSON and a page here.")]


@dataclass(frozen=True)
class InstanceOptions:
    """The rules, and how to read a stop list."""

    vehicles: Annotated[int | None, _rule("--vehicles", "N", "The size of the fleet.")] = None
    capacity: Annotated[float | None, _rule("--capacity", "Q", "What one vehicle holds.")] = None
    fleet: Annotated[Path | None, _rule("--fleet", "FILE", "A table of vehicles that differ, or have shifts.")] = None
    reload: Annotated[
        float | None, _rule("--reload", "MINUTES", "Let vehicles go back to reload, which takes this long.")
    ] = None
    allow_unserved: Annotated[
        bool, typer.Option("--allow-unserved", help="Leave out stops that cannot be served.", rich_help_panel="Rules")
    ] = False
    speed: Annotated[
        float | None, _rule("--speed", "V", "Distance per unit of time; per hour where times are minutes.")
    ] = None
    depart: Annotated[
        str | None,
        _rule("--depart", "opening|latest", "When vehicles leave. Default: latest for stop lists, else opening."),
    ] = None
    max_delay: Annotated[float | None, _rule("--max-delay", "T", "How late a customer may be reached. Default: 0.")] = (
        None
    )
    rounding: Annotated[
        str | None, _rule("--rounding", "RULE", "Of each leg: exact, trunc1 (down to 0.1) or nearest (to 1).")
    ] = None
    fuel_empty: Annotated[float | None, _rule("--fuel-empty", "RATE", "Fuel for a unit of distance. Default: 1.")] = (
        None
    )
    fuel_full: Annotated[float | None, _rule("--fuel-full", "RATE", "The same when fully loaded. Default: 2.")] = None
    data: Annotated[Path | None, _rule("--data", "FILE.npz", "Arrays and numbers for your own functions.")] = None
    earlier: Annotated[Path | None, _of_day("--from", "PLAN", "An earlier plan to start from.")] = None
    now: Annotated[str | None, _of_day("--now", "TIME", "What that plan has begun by then stays fixed.")] = None
    breakdown: Annotated[
        list[str] | None, _of_day("--breakdown", "WHO[=TIME]", "A driver or a vehicle that can do no more.")
    ] = None
    late: Annotated[list[str] | None, _of_day("--late", "WHO=MINUTES", "One that is behind its timetable.")] = None
    roads: Annotated[
        list[str] | None,
        _of_list("--roads", "MAP|URL", "An OpenStreetMap extract, or an OSRM server. For bicycles, bicycle=URL."),
    ] = None
    columns: Annotated[list[str] | None, _of_list("--column", "NAME=HEADER", _COLUMN_HELP)] = None
    accept: Annotated[
        list[str] | None, _of_list("--accept", "DOUBT", "Read on in spite of a doubt that a refusal names.")
    ] = None
    settings: Annotated[
        Path | None,
        _of_list("--settings", "FILE", "Such options in TOML. Default: momgrasp-settings.toml by the list."),
    ] = None
    depot: Annotated[str | None, _of_list("--depot", "NAME", "The depot, where the list does not mark it.")] = None
    distances: Annotated[Path | None, _of_list("--distances", "FILE", "Road distances, by stop name or id.")] = None
    times: Annotated[Path | None, _of_list("--times", "FILE", "Travel times, by stop name or id.")] = None

    def read(self, instance: str) -> tuple["Problem", "ReadOptions"]:
        """Loads a problem, and prints what its reader has to say. Also gives the options with those of the settings."""
        from momgrasp.runner.cli.instance.reading_text import reading_lines
        from momgrasp.runner.console import err, say
        from momgrasp.scenarios.instances.load import locate, name_of, options_for, read_problem

        given: dict[str, Any] = vars(self) | {
            "columns": pairs("--column", self.columns) or None,
            "breakdown": {who: time or None for who, _, time in (each.partition("=") for each in self.breakdown or ())},
            "late": pairs("--late", self.late),
            "roads": _roads(self.roads or []),
            "accept": split_names(self.accept or None),
            "allow_unserved": self.allow_unserved or None,
        }
        source = locate(instance)
        with notes_shown():
            options = options_for(source, **given)
            problem = read_problem(source, options, name_of(source))
            say(err, reading_lines(problem))
        return problem, options


def _roads(given: list[str]) -> str | dict[str, str] | None:
    """Each value may start with its mode of travel. Beside another, one that does not is for cars."""
    is_plain = [not re.match(r"[A-Za-z]+=", each) for each in given]
    if is_plain == [True]:
        return given[0]
    return pairs("--roads", ["car=" * plain + each for plain, each in zip(is_plain, given, strict=True)]) or None


@contextmanager
def notes_shown() -> Iterator[None]:
    """Prints the notes that readers make in the block, when it has ended."""
    from momgrasp.runner.console import err, say

    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", UserWarning)
        yield
    say(err, dict.fromkeys(f"note: {note.message}" for note in notes), "yellow")


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    """The values of an option that is repeated as NAME=VALUE."""
    found: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for text in texts or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise typer.BadParameter(f"expected NAME=VALUE, not {text!r}", param_hint=flag)
        if found.setdefault(spellings.setdefault(name.lower(), name), value) != value:
            raise typer.BadParameter(f"{name} is given twice", param_hint=flag)
    return found
