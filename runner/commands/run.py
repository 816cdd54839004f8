"""`momgrasp run`, `calibrate` and `tune`: one kind of campaign in three roles, with the same options."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from momgrasp.runner import options


def _option(flag: str, metavar: str, text: str, panel: str | None = None) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=panel)


@dataclass(frozen=True)
class Request:
    """The options that the three commands share."""

    scenario: Annotated[str, typer.Argument(metavar="SCENARIO", help="A, B, C, D or E, or a manifest file.")]
    preset: Annotated[str | None, _option("--preset", "NAME", "One of the manifest's presets, such as quick.")] = None
    archive: Annotated[Path | None, _option("--archive", "FILE", "Default: results/SCENARIO[-PRESET].h5.")] = None
    seconds: options.Seconds = None
    steps: options.Steps = None
    seeds: Annotated[int | None, _option("--seeds", "COUNT", "How many seeds to run.", "Selection")] = None
    instances: options.Instances = None
    algorithms: options.Algorithms = None
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Print the plan, and run nothing.")] = False
    report: Annotated[bool, typer.Option("--report", help="End by writing the HTML report beside the archive.")] = False
    jobs: Annotated[int | None, _option("--jobs", "N", "Worker processes. Default: one a core.", "Workers")] = None
    shard: Annotated[str | None, _option("--shard", "I/N", "Run part I of N, to be merged later.", "Workers")] = None
    scheduler: Annotated[str | None, _option("--scheduler", "ADDRESS", "Run on a Dask cluster.", "Workers")] = None
    patience: Annotated[
        float | None,
        _option("--patience", "S", "Seconds without progress, past its budget, after which a job hangs.", "Workers"),
    ] = None


def run(request: Request) -> None:
    """Run a scenario, or what its archive still lacks of it."""
    from momgrasp.runner import endings, launch

    launch.launch(request, "scenario", endings.show_ranking)


def calibrate(request: Request) -> None:
    """Freeze the bounds for hypervolume from separate runs, on seeds that the scenario does not use."""
    from momgrasp.runner import endings, launch

    launch.launch(request, "calibration", endings.show_bounds)


def tune(
    request: Request,
    values: Annotated[
        list[str] | None,
        _option("--values", "NAME=a,b,c", "Values to try, in place of the manifest's. Repeat it for each parameter."),
    ] = None,
    json: options.Json = False,
) -> None:
    """Find good parameters for one algorithm, with trials that cover every pair of values."""
    from momgrasp.runner import endings, launch

    launch.launch(request, "tuning", endings.print_trials if json else endings.show_trials, values or (), json=json)


def with_shared_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer must see it: with the fields of `Request` in place of its first parameter."""
    shared = inspect.signature(Request).parameters
    parameters = [*shared.values(), *list(inspect.signature(command).parameters.values())[1:]]

    def spread(**given: Any) -> None:
        command(Request(**{name: given.pop(name) for name in shared}), **given)

    spread.__doc__ = command.__doc__
    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {each.name: each.annotation for each in parameters}
    return spread
