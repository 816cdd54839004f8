"""`momgrasp verify`: recheck everything in an archive."""

from typing import Annotated

import typer

from momgrasp.runner import options

FAULTS_SHOWN = 30


def verify(
    archive: options.Archive,
    jobs: Annotated[
        int | None, typer.Option("--jobs", metavar="N", min=1, max=4096, help="Cores to use. Default: all.")
    ] = None,
) -> None:
    """Check an archive's checksums, and re-evaluate every plan with an independent evaluator."""
    from rich.progress import Progress

    from momgrasp.archive.reader import DamagedArchive, Store
    from momgrasp.archive.verification import check_plans, check_structure
    from momgrasp.engine.errors import MomgraspError
    from momgrasp.engine.wording import count
    from momgrasp.runner.terminal import err, out, say

    try:
        with Store(archive) as store, Progress(console=err, transient=True, disable=not err.is_terminal) as progress:
            task = progress.add_task("Rechecking plans", total=len(store))
            findings = check_structure(store)
            for share in check_plans(store, jobs):
                findings.add(share)
                progress.advance(task, share.runs)
    except DamagedArchive as error:
        raise MomgraspError(str(error)) from None  # here damage is the finding, and not bad input
    checked = f"{count(findings.plans, 'plan')} of {count(findings.runs, 'run')}"
    if findings.faults:
        say(out, findings.faults[:FAULTS_SHOWN])
        raise MomgraspError(f"{archive} fails the check. Faults: {len(findings.faults):,}, with {checked} rechecked")
    say(out, f"{archive} is sound: its checksums match, and all {checked} are feasible and have their stored values.")
