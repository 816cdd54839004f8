"""The options that `solve` and `evaluate` share, and the reading of an instance with them."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import make_dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from momgrasp.runner.cli.options import option, output, split_names
from momgrasp.scenarios.instances.declared_options import SPELLINGS, typed_as

if TYPE_CHECKING:
    from momgrasp.engine import Problem
    from momgrasp.scenarios.instances.options import ReadOptions


Limits = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME=LIMIT", help="Set a limit, such as makespan=8h, finish=16:30 or FILE.py:FUNCTION=140."),
]
Constraints = Annotated[
    list[str] | None,
    option(
        "--constraint",
        "FILE.py:NAME",
        "Make every route obey this function of yours. Repeat the option for several.",
        "Rules",
    ),
]
Out = Annotated[Path | None, output("DIR", "Write timetables, .sol files, GeoJSON and a web page into this folder.")]


def _flag_field(name: str) -> tuple[str, Any, Any]:
    """One of the declared options, as a field that typer can read. A flag that is not given is None."""
    spelling = SPELLINGS[name]
    flag = spelling.flag or "--" + name.replace("_", "-")
    declaration = option(flag, spelling.metavar, spelling.help, spelling.panel)
    return name, Annotated[typed_as(name) | None, declaration], None


_SettingsFile = Annotated[
    Path | None,
    option(
        "--settings",
        "FILE",
        "Read these options from a TOML file. Default: momgrasp-settings.toml beside the list of stops.",
        "Stop lists",
    ),
]
if TYPE_CHECKING:
    ReadingFlags = Any
else:
    ReadingFlags = make_dataclass("ReadingFlags", [*map(_flag_field, SPELLINGS), ("settings", _SettingsFile, None)])


def read_instance(instance: str, flags: ReadingFlags) -> tuple["Problem", "ReadOptions"]:
    """Loads a problem and prints how it was read. Also returns the options, merged with the file of settings."""
    from momgrasp.runner.cli.instance.reading_text import reading_lines
    from momgrasp.runner.console import err, say
    from momgrasp.scenarios.instances.load import locate, name_of, options_for, read_problem

    breakdowns = (each.partition("=") for each in flags.breakdown or ())
    given: dict[str, Any] = vars(flags) | {
        "columns": pairs("--column", flags.columns) or None,
        "breakdown": {who: time or None for who, _, time in breakdowns},
        "late": pairs("--late", flags.late),
        "roads": _roads(flags.roads or []),
        "accept": split_names(flags.accept or None),
    }
    source = locate(instance)
    with notes_shown():
        options = options_for(source, **given)
        problem = read_problem(source, options, name_of(source))
        say(err, reading_lines(problem))
    return problem, options


def _roads(given: list[str]) -> str | dict[str, str] | None:
    """The values of `--roads`. Each may start with its mode of travel. Among several, one that does not is for cars."""
    is_plain = [not re.match(r"[A-Za-z]+=", each) for each in given]
    if is_plain == [True]:
        return given[0]
    with_modes = [f"car={each}" if plain else each for plain, each in zip(is_plain, given, strict=True)]
    return pairs("--roads", with_modes) or None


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
        first_spelling = spellings.setdefault(name.lower(), name)
        if found.setdefault(first_spelling, value) != value:
            raise typer.BadParameter(f"{name} is given twice", param_hint=flag)
    return found
