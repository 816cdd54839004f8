"""`momgrasp run`, `calibrate` and `tune`: one kind of campaign in three roles, with the same options."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from momgrasp.runner import options
from momgrasp.runner.options import option


@dataclass(frozen=True)
class CampaignOptions:
    """The options that the three commands share."""

    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A, B, C, D or E, or a manifest file.")]
    preset: Annotated[str | None, option("--preset", "NAME", "One of the manifest's presets, such as quick.")] = None
    archive: Annotated[Path | None, option("--archive", "FILE", "Default: results/SCENARIO[-PRESET].h5.")] = None
    seconds: options.Seconds = None
    steps: options.Steps = None
    seeds: Annotated[int | None, option("--seeds", "COUNT", "How many seeds to run.", "Selection")] = None
    instances: options.Instances = None
    algorithms: options.Algorithms = None
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the plan, and run nothing.")] = False
    report: Annotated[bool, typer.Option("--report", help="End by writing the HTML report beside the archive.")] = False
    jobs: Annotated[int | None, option("--jobs", "N", "Worker processes. Default: one a core.", "Workers")] = None
    shard: Annotated[str | None, option("--shard", "I/N", "Run part I of N, to be merged later.", "Workers")] = None
    scheduler: Annotated[str | None, option("--scheduler", "ADDRESS", "Run on a Dask cluster.", "Workers")] = None
    patience: Annotated[
        float | None,
        option("--patience", "S", "Seconds without progress, past its budget, after which a job hangs.", "Workers"),
    ] = None


def run(given: CampaignOptions) -> None:
    """Run a scenario, or what its archive still lacks of it."""
    from momgrasp.runner import endings, launch

    launch.launch(given, "scenario", endings.show_ranking)


def calibrate(given: CampaignOptions) -> None:
    """Freeze the bounds for hypervolume from separate runs, on seeds that the scenario does not use."""
    from momgrasp.runner import endings, launch

    launch.launch(given, "calibration", endings.show_bounds)


def tune(
    given: CampaignOptions,
    values: Annotated[
        list[str] | None,
        option("--values", "NAME=a,b,c", "Values to try, in place of the manifest's. Repeat it for each parameter."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find good parameters for one algorithm, with trials that cover every pair of values."""
    from momgrasp.runner import endings, launch

    ending = endings.print_trials if as_json else endings.show_trials
    launch.launch(given, "tuning", ending, values or (), as_json=as_json)


def with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it: with the fields of `CampaignOptions` in place of its first parameter."""
    shared = inspect.signature(CampaignOptions).parameters
    parameters = [*shared.values(), *list(inspect.signature(command).parameters.values())[1:]]

    def spread(**typed: Any) -> None:
        command(CampaignOptions(**{name: typed.pop(name) for name in shared}), **typed)

    spread.__doc__ = command.__doc__
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {each.name: each.annotation for each in parameters}
    return spread
