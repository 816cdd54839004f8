"""`momgrasp run`, `calibrate` and `tune`: one kind of campaign in three roles. `resume` goes on with any."""

from typing import Annotated

from momgrasp.runner.cli import options
from momgrasp.runner.cli.campaigns.options import CampaignOptions, ResumeOptions
from momgrasp.runner.cli.options import option


def run(given: CampaignOptions) -> None:
    """Run a scenario, or what its archive still lacks of it."""
    from momgrasp.runner.cli.campaigns import launch

    launch.launch(given, lambda: launch.from_manifest(given, "scenario"))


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
    as_json: options.Json = False,
) -> None:
    """Find good parameters for one algorithm, with trials that cover every pair of values."""
    from momgrasp.runner.cli.campaigns import launch

    launch.launch(given, lambda: launch.from_manifest(given, "tuning", values or ()), as_json=as_json)


def resume(given: ResumeOptions) -> None:
    """Go on with a campaign as it was started, from its archive alone."""
    from momgrasp.runner.cli.campaigns import launch

    launch.launch(given, lambda: launch.from_archive(given))
