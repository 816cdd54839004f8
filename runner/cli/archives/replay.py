"""`momgrasp replay`."""

from typing import Annotated

import typer

from momgrasp.runner.cli import options


def replay(
    archive: options.Archive,
    key: Annotated[str | None, typer.Argument(metavar="[KEY]", help="A run's key, or its start.")] = None,
    instances: options.Instances = None,
    algorithms: options.Algorithms = None,
    seeds: options.Seeds = None,
    campaign: options.Campaign = None,
    every: Annotated[bool, typer.Option("--all", help="Replay every selected run, not only the first.")] = False,
    run_code: options.RunCode = False,
) -> None:
    """Run a stored run again, from its seed and steps, and confirm its front."""
    from momgrasp.archive.storage.reader import Store
    from momgrasp.runner.campaign.replay import choose_runs, replay_runs

    selection = options.Filters(campaign, None, instances, algorithms, seeds).selection()
    with Store(archive) as store:
        replay_runs(store, choose_runs(store, key, campaign, *selection), every=every, run_code=run_code)
