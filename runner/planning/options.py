"""The options that `solve` and `evaluate` share for stop lists, and the reading of an instance with them."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from momgrasp.runner.options import given, option, output

if TYPE_CHECKING:
    from momgrasp.engine import Problem


_PANEL = "Stop lists"

Columns = Annotated[
    list[str] | None, option("--column", "NAME=HEADER", "Which header to read, as in demand=Crates.", _PANEL)
]
Depot = Annotated[str | None, option("--depot", "NAME", "The depot, where it is not the first row.", _PANEL)]
Distances = Annotated[Path | None, option("--distances", "FILE", "Road distances, matched by stop name.", _PANEL)]
Times = Annotated[Path | None, option("--times", "FILE", "Travel times, matched by stop name.", _PANEL)]
Out = Annotated[Path | None, output("DIR", "Write timetables, .sol files, GeoJSON and a page here.")]


def pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    """The values of an option that is repeated as NAME=VALUE."""
    found: dict[str, str] = {}
    for text in texts or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not (name and equals):
            raise typer.BadParameter(f"expected NAME=VALUE, not {text!r}", param_hint=flag)
        if found.setdefault(name.lower(), value) != value:
            raise typer.BadParameter(f"{name} is given twice", param_hint=flag)
    return found


def read_instance(instance: str, columns: list[str] | None, **rules: Any) -> "Problem":
    """Loads a problem, and prints what its reader has to say."""
    from momgrasp.runner.terminal import err, say
    from momgrasp.scenarios import load_problem

    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", UserWarning)
        problem = load_problem(instance, **given(columns=pairs("--column", columns) or None, **rules))
    say(err, (f"note: {note.message}" for note in notes), "yellow")
    return problem
