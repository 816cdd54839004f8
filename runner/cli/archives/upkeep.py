"""The commands that check and maintain archives: `verify`, `replay`, `merge` and `upgrade`."""

from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options

FAULTS_SHOWN = 30


def verify(
    archive: options.Archive,
    jobs: Annotated[int | None, options.option("--jobs", "N", "Use N processes. Default: one for each core.")] = None,
    run_code: options.RunCode = False,
) -> None:
    """Check an archive's checksums, and re-evaluate every plan with an independent evaluator.

    Example:
        momgrasp verify results/D-quick.h5
    """
    from rich.progress import Progress

    from momgrasp.archive.maintenance.verify import audit_plans, check_structure, describe_gaps
    from momgrasp.archive.storage.reader import DamagedArchive, Store
    from momgrasp.engine.common.errors import MomgraspError
    from momgrasp.engine.common.wording import count, listed
    from momgrasp.runner.console import err, out, say
    from momgrasp.runner.execution.process_limits import check_jobs

    if jobs is not None:
        check_jobs(jobs)
    try:
        with Store(archive) as store, Progress(console=err, transient=True, disable=not err.is_terminal) as progress:
            task = progress.add_task("Rechecking plans", total=len(store))
            audit = check_structure(store)
            for share in audit_plans(store, jobs, run_code=run_code):
                audit.add(share)
                progress.advance(task, share.runs + share.unchecked)
            gaps = [] if audit.faults else describe_gaps(store)
    except DamagedArchive as error:
        raise MomgraspError(str(error)) from None  # For this command, damage is a finding and not bad input.
    checked = f"{count(audit.plans, 'plan')} of {count(audit.runs, 'run')}"
    if audit.faults:
        say(out, audit.faults[:FAULTS_SHOWN])
        raise MomgraspError(f"{archive} fails the check. Faults: {len(audit.faults):,}, with {checked} rechecked")
    say(out, gaps, "yellow")
    verdict = "What it holds is sound" if gaps else f"{archive} is sound"
    if audit.skipped or audit.unchecked:
        verdict += ", as far as it was checked"
    found = f"all {checked} are feasible and have their stored values"
    if audit.skipped:
        found += ", by the built-in rules and objectives"
    say(out, f"{verdict}: its checksums match, and {found}.")
    if audit.skipped:
        skipped = [f"{what} in {count(runs, 'run')}" for what, runs in audit.skipped.items()]
        advice = "That takes code from the archive; if you trust it, give --run-code."
        say(out, f"Skipped: {listed(skipped, len(skipped))}. {advice}", "yellow")
    if audit.unchecked:
        say(out, f"Unchecked: {count(audit.unchecked, 'run')}, imported as values with no routes.", "yellow")


def replay(
    archive: options.Archive,
    key: Annotated[
        str | None, typer.Argument(metavar="[KEY]", help="The key of the run, or its first characters.")
    ] = None,
    instances: options.Instances = None,
    algorithms: options.Algorithms = None,
    seeds: options.Seeds = None,
    campaign: options.Campaign = None,
    every: Annotated[bool, typer.Option("--all", help="Replay every selected run, not only the first.")] = False,
    run_code: options.RunCode = False,
) -> None:
    """Repeat a stored run from its seed and its number of steps, and confirm that it finds the same front.

    Example:
        momgrasp replay results/D-quick.h5 --instance R101 --seed 2
    """
    from momgrasp.archive.storage.reader import Store
    from momgrasp.runner.campaign.replay import choose_runs, replay_runs

    selection = options.Filters(campaign, None, instances, algorithms, seeds).selection()
    with Store(archive) as store:
        runs = choose_runs(store, key, campaign, *selection)
        replay_runs(store, runs, every=every, run_code=run_code)


def merge(
    target: Annotated[Path, typer.Argument(metavar="OUT", help="The archive to create, or to add to.")],
    sources: Annotated[
        list[Path], typer.Argument(metavar="IN...", help="The archives to read. They stay as they are.")
    ],
) -> None:
    """Join archives, such as a campaign's shards, and score them against common bounds.

    Example:
        momgrasp merge results/D.h5 results/D-shard-*.h5
    """
    from momgrasp.archive.maintenance.merge import merge_archives
    from momgrasp.engine.common.errors import MomgraspError
    from momgrasp.engine.common.wording import count
    from momgrasp.runner.console import err, out, say

    merged = merge_archives(target, sources)
    say(out, f"{target} holds {count(merged.runs, 'run')}: {merged.added:,} added, {merged.repeated:,} already there.")
    say(out, merged.notes)
    if merged.lost:
        say(err, merged.lost, "red")
        raise MomgraspError(f"damaged parts were left behind. Run the campaign again on {target} to redo them")


def upgrade(archive: options.Archive) -> None:
    """Bring an archive of an earlier version up to date: its format, its scores and its labelled results.

    Example:
        momgrasp upgrade results/D-quick.h5
    """
    from momgrasp.archive.storage.checkpoint import Update
    from momgrasp.archive.storage.results_group import path_of
    from momgrasp.archive.writing.freezing import finalise
    from momgrasp.archive.writing.writer import open_existing
    from momgrasp.engine.common.wording import listed
    from momgrasp.runner.console import out, say

    with open_existing(archive) as writer:
        writer.commit(Update(), thorough=True)
        for campaign in writer.store.campaigns:
            say(out, finalise(writer, campaign))
        groups = [path for path in map(path_of, writer.store.campaign_names()) if path in writer.store.file]
        say(out, [f"{archive} is up to date" + (f", with {listed(groups)}." if groups else "."), *writer.notes])
