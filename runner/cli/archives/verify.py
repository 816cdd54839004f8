"""`momgrasp verify`: recheck everything in an archive."""

from typing import Annotated

from momgrasp.runner.cli import options

FAULTS_SHOWN = 30


def verify(
    archive: options.Archive,
    jobs: Annotated[int | None, options.option("--jobs", "N", "Worker processes. Default: one a core.")] = None,
    run_code: options.RunCode = False,
) -> None:
    """Check an archive's checksums, and re-evaluate every plan with an independent evaluator."""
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
        raise MomgraspError(str(error)) from None  # here damage is the finding, and not bad input
    checked = f"{count(audit.plans, 'plan')} of {count(audit.runs, 'run')}"
    if audit.faults:
        say(out, audit.faults[:FAULTS_SHOWN])
        raise MomgraspError(f"{archive} fails the check. Faults: {len(audit.faults):,}, with {checked} rechecked")
    say(out, gaps, "yellow")
    verdict = "What it holds is sound" if gaps else f"{archive} is sound"
    verdict += ", as far as it was checked" if audit.skipped or audit.unchecked else ""
    found = f"all {checked} are feasible and have their stored values"
    found += ", by the built-in rules and objectives" if audit.skipped else ""
    say(out, f"{verdict}: its checksums match, and {found}.")
    if audit.skipped:
        skipped = listed(
            (f"{what} in {count(runs, 'run')}" for what, runs in audit.skipped.items()), len(audit.skipped)
        )
        advice = "That takes code from the archive; if you trust it, give --run-code."
        say(out, f"Skipped: {skipped}. {advice}", "yellow")
    if audit.unchecked:
        say(out, f"Unchecked: {count(audit.unchecked, 'run')}, imported as values with no routes.", "yellow")
