"""`momgrasp run`, `calibrate` and `tune`: one kind of campaign in three roles. `resume` goes on with any."""

from typing import Annotated

import typer

from momgrasp.runner.cli import options
from momgrasp.runner.cli.campaigns.options import CampaignOptions, ResumeOptions
from momgrasp.runner.cli.options import option


def run(
    given: CampaignOptions,
    tuned: Annotated[
        bool,
        typer.Option("--tuned", help="Take the winners of `tune --trials` from the archive, and skip its instances."),
    ] = False,
) -> None:
    """Run a scenario, or what its archive still lacks of it."""
    from momgrasp.runner.cli.campaigns import launch

    launch.launch(given, lambda: launch.from_manifest(given, "scenario", tuned=tuned))


def calibrate(given: CampaignOptions) -> None:
    """Freeze the bounds for hypervolume from separate runs, on seeds that the scenario does not use."""
    from momgrasp.runner.cli.campaigns import launch

    launch.launch(given, lambda: launch.from_manifest(given, "calibration"))


def tune(
    given: CampaignOptions,
    values: Annotated[
        list[str] | None,
        option("--values", "NAME=a,b,c", "Values to try, in place of the manifest's. Repeat it for each parameter."),
    ] = None,
    trials: Annotated[
        int | None, option("--trials", "N", "Search ranges and choices with Optuna, with N trials of each algorithm.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find good parameters, with trials that cover every pair of values, or by a search with --trials."""
    if trials is not None:
        from momgrasp.runner.cli.campaigns import search

        return search.launch_search(given, lambda: search.plan_from_manifest(given, trials, values or ()), as_json)

    from momgrasp.runner.cli.campaigns import launch

    launch.launch(given, lambda: launch.from_manifest(given, "tuning", values or ()), as_json=as_json)


def resume(given: ResumeOptions) -> None:
    """Go on with a campaign as it was started, from its archive alone."""
    from momgrasp.runner.cli.campaigns import launch

    if launch.resumes_a_search(given):
        from momgrasp.runner.cli.campaigns import search

        return search.launch_search(given, lambda: search.plan_from_archive(given))
    launch.launch(given, lambda: launch.from_archive(given))
