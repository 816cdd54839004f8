"""`momgrasp verify`: recheck everything in an archive."""

from typing import Annotated

from momgrasp.runner import options

FAULTS_SHOWN = 30


def verify(
    archive: options.Archive,
    jobs: Annotated[int | None, options.option("--jobs", "N", "Worker processes. Default: one a core.")] = None,
) -> None:
    """Check an archive's checksums, and re-evaluate every plan with an independent evaluator."""
    from rich.progress import Progress

    from momgrasp.archive.reader import DamagedArchive, Store
    from momgrasp.archive.verification import check_plans, check_structure
    from momgrasp.engine.errors import MomgraspError
    from momgrasp.engine.wording import count
    from momgrasp.runner.cores import check_jobs
    from momgrasp.runner.terminal import err, out, say

    if jobs is not None:
        check_jobs(jobs)
    try:
        with Store(archive) as store, Progress(console=err, transient=True, disable=not err.is_terminal) as progress:
            task = progress.add_task("Rechecking plans", total=len(store))
            audit = check_structure(store)
            for share in check_plans(store, jobs):
                audit.add(share)
                progress.advance(task, share.runs)
    except DamagedArchive as error:
        raise MomgraspError(str(error)) from None  # here damage is the finding, and not bad input
    checked = f"{count(audit.plans, 'plan')} of {count(audit.runs, 'run')}"
    if audit.faults:
        say(out, audit.faults[:FAULTS_SHOWN])
        raise MomgraspError(f"{archive} fails the check. Faults: {len(audit.faults):,}, with {checked} rechecked")
    say(out, f"{archive} is sound: its checksums match, and all {checked} are feasible and have their stored values.")
