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
        typer.Option(
            "--tuned", help="Use the parameters that `tune --trials` found, and skip the instances that it used."
        ),
    ] = False,
) -> None:
    """Run an experiment, and store its runs in an archive. Runs that are already there are not repeated.

    Example:
        momgrasp run D --preset quick
        momgrasp run examples/sweep.toml --dry-run
    """
    from momgrasp.runner.cli.campaigns import launch

    launch.launch(given, lambda: launch.from_manifest(given, "scenario", tuned=tuned))


def calibrate(given: CampaignOptions) -> None:
    """Fix the bounds for hypervolume in advance, from separate runs on seeds that the scenario does not use.

    Example:
        momgrasp calibrate D --preset quick
    """
    from momgrasp.runner.cli.campaigns import launch

    launch.launch(given, lambda: launch.from_manifest(given, "calibration"))


def tune(
    given: CampaignOptions,
    values: Annotated[
        list[str] | None,
        option("--values", "NAME=a,b,c", "Try these values, not the manifest's. Repeat the option for each parameter."),
    ] = None,
    trials: Annotated[
        int | None, option("--trials", "N", "Search ranges and choices with Optuna, with N trials of each algorithm.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find good parameters for an algorithm, with trials that cover every pair of values, or by a search (--trials).

    Example:
        momgrasp tune D --preset quick --algorithms mmoeasa --values cooling=0.9,0.99
        momgrasp tune examples/rivals/tuned.toml --trials 20
    """
    if trials is not None:
        from momgrasp.runner.cli.campaigns import search

        return search.launch_search(given, lambda: search.plan_from_manifest(given, trials, values or ()), as_json)

    from momgrasp.runner.cli.campaigns import launch

    launch.launch(given, lambda: launch.from_manifest(given, "tuning", values or ()), as_json=as_json)


def resume(given: ResumeOptions) -> None:
    """Continue an unfinished campaign as it was started, from its archive alone.

    Example:
        momgrasp resume results/D-quick.h5
    """
    from momgrasp.runner.cli.campaigns import launch

    if launch.resumes_a_search(given):
        from momgrasp.runner.cli.campaigns import search

        return search.launch_search(given, lambda: search.plan_from_archive(given))
    launch.launch(given, lambda: launch.from_archive(given))
