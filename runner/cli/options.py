"""Arguments and options that several commands share, so that they are spelt and explained alike.

Annotate a parameter of the same name with one: `def command(archive: Archive, at: At = None)`. A dataclass of
them, such as `Filters`, stands for all its fields.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields, is_dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


def option(flag: str, metavar: str, text: str, panel: str | None = None) -> Any:
    """An option with a value. `flag` may hold several spellings, separated by spaces."""
    return typer.Option(*flag.split(), metavar=metavar, help=text, rich_help_panel=panel)


def _filter(kind: str, metavar: str, text: str) -> Any:
    return option(f"--{kind}s --{kind}", metavar, text, "Selection")


def output(metavar: str, text: str) -> Any:
    return option("--output --out -o", metavar, text)


Instance = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A stop list, a benchmark file, or a benchmark name such as R101.")
]
Archive = Annotated[Path, typer.Argument(metavar="ARCHIVE", help="A campaign's HDF5 file, such as results/D.h5.")]
Archives = Annotated[
    list[Path], typer.Argument(metavar="ARCHIVE...", help="A campaign's HDF5 file, or several to put side by side.")
]
Scores = Annotated[
    list[Path],
    typer.Argument(
        metavar="ARCHIVE...|TABLE.csv", help="An archive, several to put side by side, or a table of scores."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
RunCode = Annotated[
    bool, typer.Option("--run-code", help="Run the code that is stored in the archive, if you trust it.")
]

Seconds = Annotated[float | None, option("--seconds", "S", "CPU seconds of search in each run.")]
Steps = Annotated[int | None, option("--steps", "N", "Steps in each run, in place of seconds: exactly repeatable.")]
Evaluations = Annotated[
    int | None, option("--evaluations", "N", "Plans evaluated in each run, in place of seconds: exactly repeatable.")
]

# Each may be repeated, and may hold a list: read them with `Filters`, or `split_names` alone.
Instances = Annotated[list[str] | None, _filter("instance", "a,b", "Only these instances.")]
Algorithms = Annotated[list[str] | None, _filter("algorithm", "a,b", "Only these algorithms, by label.")]
Seeds = Annotated[list[str] | None, _filter("seed", "1,4-6", "Only these seeds.")]
Campaign = Annotated[str | None, option("--campaign", "NAME", "The campaign to use. Default: the latest.", "Selection")]
Bounds = Annotated[
    str | None, option("--bounds", "NAME", "The bounds to score against: a stored set, or best-known.", "Selection")
]

Campaigns = Annotated[
    str | None,
    option("--campaign", "NAME,...", "The campaign, or several to put side by side. Default: the latest.", "Selection"),
]
At = Annotated[
    str | None, option("--at", "10%|2s|500steps", "Compare at this part of the budget, in its unit.", "Comparison")
]
Tables = Annotated[
    list[str] | None,
    option(
        "--table",
        "a,b",
        "Tables: means, wins, ranks, pairs, published, ablation, best, best-OBJECTIVE, coverage, operators or all.",
        "Comparison",
    ),
]

_MOST_SEEDS = 5_000_000


@dataclass(frozen=True)
class Filters:
    """Which runs a command takes, and which bounds score them. None means the default."""

    campaign: Campaigns = None
    bounds: Bounds = None
    instances: Instances = None
    algorithms: Algorithms = None
    seeds: Seeds = None

    def selection(self) -> tuple[list[str] | None, list[str] | None, list[int] | None]:
        """The instances, algorithms and seeds, each as one list."""
        return split_names(self.instances), split_names(self.algorithms), split_seeds(self.seeds)


class Better(StrEnum):
    LOWER = "lower"
    HIGHER = "higher"


@dataclass(frozen=True)
class Method:
    """How the algorithms are compared."""

    indicator: Annotated[
        str | None,
        option(
            "--indicator",
            "NAME",
            "hypervolume (the default), igd+, igd, epsilon, spread, or an objective.",
            "Comparison",
        ),
    ] = None
    better: Annotated[
        Better | None,
        option("--better", "lower|higher", "Which scores are better, in a table that does not say.", "Comparison"),
    ] = None
    control: Annotated[
        str | None,
        option("--control", "LABEL", "Test each other algorithm against this one, on each instance.", "Comparison"),
    ] = None
    median: Annotated[
        bool,
        typer.Option("--median", help="Medians and interquartile ranges over the seeds.", rich_help_panel="Comparison"),
    ] = False
    reference: Annotated[
        str | None,
        option(
            "--reference", "R|R1,R2", "The reference point, where 0 and 1 are the bounds. Default: 1.", "Comparison"
        ),
    ] = None
    best_known: Annotated[
        Path | None, option("--best-known", "TABLE.csv", "Best-known values, by instance and objective.", "Comparison")
    ] = None

    def reference_point(self) -> list[float] | None:
        if (parts := split_names(self.reference)) is None:
            return None
        with suppress(ValueError):
            if all(1e-6 <= float(part) <= 1e9 for part in parts):
                return list(map(float, parts))
        raise typer.BadParameter(
            f"--reference takes numbers above 0 and up to 1e9, such as 1.1, not {self.reference!r}"
        )


def expand_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it: each parameter that is a dataclass gives way to that class's fields."""
    groups, parameters = dict[str, Any](), list[inspect.Parameter]()
    for each in inspect.signature(command).parameters.values():
        if is_dataclass(each.annotation):
            groups[each.name] = each.annotation
        parameters += inspect.signature(each.annotation).parameters.values() if each.name in groups else [each]

    def spread(**typed: Any) -> None:
        made = {name: group(**{f.name: typed.pop(f.name) for f in fields(group)}) for name, group in groups.items()}
        command(**made, **typed)

    spread.__doc__ = command.__doc__
    spread.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in parameters])  # type: ignore[attr-defined]
    spread.__annotations__ = {each.name: each.annotation for each in parameters}
    return spread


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
