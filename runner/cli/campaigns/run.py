"""`momgrasp run`, `calibrate` and `tune`: one kind of campaign in three roles, with the same options."""

from typing import Annotated

from momgrasp.runner.cli import options
from momgrasp.runner.cli.campaigns.options import CampaignOptions
from momgrasp.runner.cli.options import option


def run(given: CampaignOptions) -> None:
    """Run a scenario, or what its archive still lacks of it."""
    from momgrasp.runner.cli.campaigns import launch, results

    launch.launch(given, "scenario", results.show_ranking)


def calibrate(given: CampaignOptions) -> None:
    """Freeze the bounds for hypervolume from separate runs, on seeds that the scenario does not use."""
    from momgrasp.runner.cli.campaigns import launch, results

    launch.launch(given, "calibration", results.show_bounds)


def tune(
    given: CampaignOptions,
    values: Annotated[
        list[str] | None,
        option("--values", "NAME=a,b,c", "Values to try, in place of the manifest's. Repeat it for each parameter."),
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Find good parameters for one algorithm, with trials that cover every pair of values."""
    from momgrasp.runner.cli.campaigns import launch, results

    show_results = results.print_trials if as_json else results.show_trials
    launch.launch(given, "tuning", show_results, values or (), as_json=as_json)
