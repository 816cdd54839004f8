"""Arguments and options that several commands share, so that they are spelt and explained alike.

A command uses one as the type of a parameter with the same name: `def command(archive: Archive, at: At = None)`.
A dataclass of them, such as `Filters`, stands for all its fields.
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
    """Declares an option that takes a value. `flag` may hold several spellings, separated by spaces."""
    return typer.Option(*flag.split(), metavar=metavar, help=text, rich_help_panel=panel)


def _filter(kind: str, metavar: str, text: str) -> Any:
    return option(f"--{kind}s --{kind}", metavar, text, "Selection")


def output(metavar: str, text: str) -> Any:
    return option("--output --out -o", metavar, text)


Instance = Annotated[
    str,
    typer.Argument(metavar="INSTANCE", help="The instance: a list of stops, a benchmark file, or a name such as R101."),
]
Archive = Annotated[Path, typer.Argument(metavar="ARCHIVE", help="The HDF5 file of results, such as results/D.h5.")]
Archives = Annotated[
    list[Path], typer.Argument(metavar="ARCHIVE...", help="The HDF5 file of results, or several to put side by side.")
]
Scores = Annotated[
    list[Path],
    typer.Argument(
        metavar="ARCHIVE...|TABLE.csv",
        help="The results: an archive, several to put side by side, or a table of scores.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON, for other programs to read.")]
RunCode = Annotated[
    bool, typer.Option("--run-code", help="Run the code that is stored in the archive, if you trust it.")
]

Seconds = Annotated[float | None, option("--seconds", "S", "Let each run search for this many CPU seconds.")]
Steps = Annotated[
    int | None, option("--steps", "N", "Stop each run after N steps, not by the clock, so that it repeats exactly.")
]
Evaluations = Annotated[
    int | None, option("--evaluations", "N", "Stop each run once it has evaluated N plans, so that it repeats exactly.")
]

# Each of these three may be repeated, and may hold a list. Read them through `Filters`, or with `split_names`.
Instances = Annotated[list[str] | None, _filter("instance", "a,b", "Use only these instances.")]
Algorithms = Annotated[list[str] | None, _filter("algorithm", "a,b", "Use only the algorithms with these labels.")]
Seeds = Annotated[list[str] | None, _filter("seed", "1,4-6", "Use only the runs with these seeds.")]
Campaign = Annotated[
    str | None, option("--campaign", "NAME", "Use this campaign of the archive. Default: the latest.", "Selection")
]
Bounds = Annotated[
    str | None,
    option("--bounds", "NAME", "Score against these bounds: a set in the archive, or best-known.", "Selection"),
]

Campaigns = Annotated[
    str | None,
    option(
        "--campaign", "NAME,...", "Use this campaign, or put several side by side. Default: the latest.", "Selection"
    ),
]
At = Annotated[
    str | None,
    option(
        "--at",
        "10%|2s|500steps",
        "Compare the runs at this share of their budget, or this amount in its unit.",
        "Comparison",
    ),
]
Tables = Annotated[
    list[str] | None,
    option(
        "--table",
        "a,b",
        "Choose the tables: means, wins, ranks, pairs, published, ablation, best, best-OBJECTIVE, coverage, operators"
        " or all.",
        "Comparison",
    ),
]

_MOST_SEEDS = 5_000_000


@dataclass(frozen=True)
class Filters:
    """Which runs a command takes, and which bounds score them. A field that is None has its default."""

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
            "Compare by hypervolume (the default), igd+, igd, epsilon, spread, or an objective.",
            "Comparison",
        ),
    ] = None
    better: Annotated[
        Better | None,
        option("--better", "lower|higher", "Say which scores are better, for a table that does not say.", "Comparison"),
    ] = None
    control: Annotated[
        str | None,
        option("--control", "LABEL", "Test each other algorithm against this one, on each instance.", "Comparison"),
    ] = None
    median: Annotated[
        bool,
        typer.Option(
            "--median",
            help="Show medians and interquartile ranges over the seeds, not means.",
            rich_help_panel="Comparison",
        ),
    ] = False
    reference: Annotated[
        str | None,
        option(
            "--reference",
            "R|R1,R2",
            "Set the hypervolume's reference point, on a scale where the bounds are 0 and 1. Default: 1.",
            "Comparison",
        ),
    ] = None
    best_known: Annotated[
        Path | None,
        option(
            "--best-known",
            "TABLE.csv",
            "Show the gaps to the best-known values in this table, by instance and objective.",
            "Comparison",
        ),
    ] = None

    def reference_point(self) -> list[float] | None:
        parts = split_names(self.reference)
        if parts is None:
            return None
        with suppress(ValueError):
            if all(1e-6 <= float(part) <= 1e9 for part in parts):
                return list(map(float, parts))
        raise typer.BadParameter(
            f"--reference takes numbers above 0 and up to 1e9, such as 1.1, not {self.reference!r}"
        )


def expand_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Wraps a command for typer, which then sees the fields of each dataclass parameter as options of their own."""
    groups: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for parameter in inspect.signature(command).parameters.values():
        if is_dataclass(parameter.annotation):
            groups[parameter.name] = parameter.annotation
            parameters += inspect.signature(groups[parameter.name]).parameters.values()
        else:
            parameters.append(parameter)

    def expanded(**values: Any) -> None:
        for name, group in groups.items():
            members = {field.name: values.pop(field.name) for field in fields(group)}
            values[name] = group(**members)
        command(**values)

    keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    expanded.__doc__ = command.__doc__
    expanded.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return expanded


def split_names(values: str | list[str] | None) -> list[str] | None:
    """The names in an option such as `--instances a,b`, or None if it was not given."""
    if values is None:
        return None
    text = values if isinstance(values, str) else ",".join(values)
    names = [name.strip() for name in text.split(",") if name.strip()]
    if not names:
        raise typer.BadParameter("a list of names is empty")
    return names


def split_seeds(values: str | list[str] | None) -> list[int] | None:
    """The seeds in an option such as `--seeds 1,4-6`, or None if it was not given."""
    parts = split_names(values)
    if parts is None:
        return None
    seeds: list[int] = []
    for part in parts:
        first, dash, last = (piece.strip() for piece in part.partition("-"))
        if not dash:
            last = first
        if not (first.isdecimal() and last.isdecimal() and 0 <= int(last) - int(first) < _MOST_SEEDS):
            raise typer.BadParameter(f"{part!r} is neither a seed nor a range such as 4-6")
        seeds += range(int(first), int(last) + 1)
    return seeds
