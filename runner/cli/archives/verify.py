"""`momgrasp verify`: recheck everything in an archive."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated

from momgrasp.runner.cli import options

if TYPE_CHECKING:
    from momgrasp.archive.maintenance.verify import Audit
    from momgrasp.archive.storage.reader import Store

FAULTS_SHOWN = 30


def verify(
    archive: options.Archive,
    jobs: Annotated[int | None, options.option("--jobs", "N", "Worker processes. Default: one a core.")] = None,
) -> None:
    """Check an archive's checksums, and re-evaluate every plan with an independent evaluator."""
    from rich.progress import Progress

    from momgrasp.archive.maintenance.verify import check_structure
    from momgrasp.archive.storage.reader import DamagedArchive, Store
    from momgrasp.engine.common.errors import MomgraspError
    from momgrasp.engine.common.wording import count
    from momgrasp.runner.console import err, out, say
    from momgrasp.runner.execution.process_limits import check_jobs

    if jobs is not None:
        check_jobs(jobs)
    try:
        with Store(archive) as store, Progress(console=err, transient=True, disable=not err.is_terminal) as progress:
            task = progress.add_task("Rechecking plans", total=len(store))
            audit = check_structure(store)
            for share in _audit_plans(store, jobs):
                audit.add(share)
                progress.advance(task, share.runs)
    except DamagedArchive as error:
        raise MomgraspError(str(error)) from None  # here damage is the finding, and not bad input
    checked = f"{count(audit.plans, 'plan')} of {count(audit.runs, 'run')}"
    if audit.faults:
        say(out, audit.faults[:FAULTS_SHOWN])
        raise MomgraspError(f"{archive} fails the check. Faults: {len(audit.faults):,}, with {checked} rechecked")
    say(out, f"{archive} is sound: its checksums match, and all {checked} are feasible and have their stored values.")


def _audit_plans(store: "Store", jobs: int | None) -> Iterator["Audit"]:
    """Checks a share of the runs at a time. By default, a large archive gets all cores."""
    from joblib import cpu_count

    from momgrasp.archive.maintenance.verify import RUNS_PER_SHARE, check_plans, check_plans_at, shares_of
    from momgrasp.runner.execution.processes import Processes

    shares = shares_of(store)
    if (count := min(len(shares), jobs or (cpu_count() if len(store) > RUNS_PER_SHARE else 1))) < 2:
        yield from map(partial(check_plans, store), shares)
    else:
        with Processes(count) as processes:
            # Not `map`: it cancels futures on Ctrl-C, and loky then fails before it has killed its workers.
            yield from (each.result() for each in [processes.submit(check_plans_at, store.path, s) for s in shares])
