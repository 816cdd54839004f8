"""Arguments and options that several commands share, so that they are spelt and explained alike.

Annotate a parameter of the same name with one: `def command(instance: Instance, max_delay: MaxDelay = None)`.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Self

import typer


def option(flag: str, metavar: str, text: str, panel: str | None = None) -> Any:
    """An option with a value. `flag` may hold several spellings, separated by spaces."""
    return typer.Option(*flag.split(), metavar=metavar, help=text, rich_help_panel=panel)


def _rule(flag: str, metavar: str, text: str) -> Any:
    return option(flag, metavar, text, "Rules")


def _filter(kind: str, metavar: str, text: str) -> Any:
    return option(f"--{kind}s --{kind}", metavar, text, "Selection")


def output(metavar: str, text: str) -> Any:
    return option("--output --out -o", metavar, text)


Instance = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A stop list, a benchmark file, or a benchmark name such as R101.")
]
Archive = Annotated[Path, typer.Argument(metavar="ARCHIVE", help="A campaign's HDF5 file, such as results/D.h5.")]
Scores = Annotated[
    Path,
    typer.Argument(
        metavar="ARCHIVE|TABLE.csv",
        help="An archive, or a table with a row for each instance and a column for each algorithm.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]

MaxDelay = Annotated[float | None, _rule("--max-delay", "T", "How late a customer may be reached. Default: 0.")]
Rounding = Annotated[str | None, _rule("--rounding", "exact|trunc1", "trunc1 truncates each leg to one decimal.")]
Depart = Annotated[
    str | None,
    _rule("--depart", "opening|latest", "When vehicles leave. Default: latest for stop lists, else opening."),
]
Vehicles = Annotated[int | None, _rule("--vehicles", "N", "The size of the fleet.")]
Capacity = Annotated[float | None, _rule("--capacity", "Q", "What one vehicle holds.")]
Speed = Annotated[float | None, _rule("--speed", "V", "Distance per unit of time; per hour where times are minutes.")]

Objectives = Annotated[str, option("--objectives", "D|a,b", "A set of the paper's (A, B, C or D), or a list of names.")]
Seconds = Annotated[float | None, option("--seconds", "S", "CPU seconds of search in each run.")]
Steps = Annotated[int | None, option("--steps", "N", "Steps in each run, in place of seconds: exactly repeatable.")]

# Each may be repeated, and may hold a list: read them with `Filters.of`, or `split_names` alone.
Instances = Annotated[list[str] | None, _filter("instance", "a,b", "Only these instances.")]
Algorithms = Annotated[list[str] | None, _filter("algorithm", "a,b", "Only these algorithms, by label.")]
Seeds = Annotated[list[str] | None, _filter("seed", "1,4-6", "Only these seeds.")]
Campaign = Annotated[str | None, option("--campaign", "NAME", "The campaign to use. Default: the latest.", "Selection")]
Bounds = Annotated[str | None, option("--bounds", "NAME", "The bounds to score against.", "Selection")]

Indicator = Annotated[str, option("--indicator", "hypervolume|igd+|epsilon", "The score that is compared.")]
At = Annotated[str | None, option("--at", "10%|2s|500steps", "Compare the fronts at this part of the budget.")]

_MOST_SEEDS = 5_000_000


@dataclass(frozen=True)
class Filters:
    """Which runs a command takes, and which bounds score them. None means the default."""

    campaign: str | None
    bounds: str | None
    instances: list[str] | None
    algorithms: list[str] | None
    seeds: list[int] | None

    @classmethod
    def of(cls, campaign: Campaign, bounds: Bounds, instances: Instances, algorithms: Algorithms, seeds: Seeds) -> Self:
        return cls(campaign, bounds, split_names(instances), split_names(algorithms), split_seeds(seeds))


def given(**options: Any) -> dict[str, Any]:
    """The options that the user typed, as in `load_problem(instance, **given(speed=speed, depart=depart))`."""
    return {name: value for name, value in options.items() if value is not None}


def split_names(values: str | list[str] | None) -> list[str] | None:
    """The names in an option such as `--instances a,b`, or None if it was not given."""
    if values is None:
        return None
    text = values if isinstance(values, str) else ",".join(values)
    if names := [name.strip() for name in text.split(",") if name.strip()]:
        return names
    raise typer.BadParameter("a list of names is empty")


def split_seeds(values: str | list[str] | None) -> list[int] | None:
    """The seeds in an option such as `--seeds 1,4-6`, or None if it was not given."""
    if (parts := split_names(values)) is None:
        return None
    seeds: list[int] = []
    for part in parts:
        first, dash, last = (piece.strip() for piece in part.partition("-"))
        last = last if dash else first
        if not (first.isdecimal() and last.isdecimal() and 0 <= int(last) - int(first) < _MOST_SEEDS):
            raise typer.BadParameter(f"{part!r} is neither a seed nor a range such as 4-6")
        seeds += range(int(first), int(last) + 1)
    return seeds
