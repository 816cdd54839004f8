"""Runs what an archive lacks of a campaign."""

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.console import Console

from momgrasp.archive.records.campaigns import ROLES, Campaign, family
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.writing.freezing import finalise
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.signals import Interrupts, deferred
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.campaign.crew import Crew, tasks_for, tell
from momgrasp.runner.campaign.workload import Workload
from momgrasp.runner.console import err, say
from momgrasp.runner.execution.backends import Backend, open_backend
from momgrasp.runner.log import Log
from momgrasp.scenarios.experiments.experiment import Role
from momgrasp.scenarios.manifests.reader import load_manifest


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How a call of `run_manifest` went. The results themselves are in the archive.

    Attributes:
        archive: The path of the archive.
        campaign: The campaign's name in the archive.
        ran: The number of runs that this call made.
        done: The number of jobs that have a run now, including those of earlier calls.
        jobs: The number of jobs in the campaign, or in this shard of it.
        failures: The name and the cause of each job that failed.

    Example:
        A second call finds its job done already, and runs nothing.

        >>> from momgrasp.runner import run_manifest
        >>> study = {"name": "study", "instances": ["R101"], "algorithms": ["molns"], "steps": 5}
        >>> run_manifest(study, jobs=1, progress=False).ran
        1
        >>> outcome = run_manifest(study, jobs=1, progress=False)
        >>> outcome.ran, outcome.done, outcome.jobs
        (0, 1, 1)
        >>> outcome.archive.as_posix()
        'results/study.h5'
    """

    archive: Path
    campaign: str
    ran: int
    done: int
    jobs: int
    failures: tuple[str, ...]


def run_manifest(
    manifest: str | Path | Mapping[str, Any],
    *,
    preset: str | None = None,
    archive: str | Path | None = None,
    role: Role = "scenario",
    seconds: float | None = None,
    steps: int | None = None,
    evaluations: int | None = None,
    seeds: int | None = None,
    instances: Sequence[str | Path | Problem] | None = None,
    algorithms: Sequence[str] | None = None,
    values: Mapping[str, Sequence[Any]] | None = None,
    jobs: int | None = None,
    shard: tuple[int, int] | None = None,
    scheduler: str | None = None,
    patience: float | None = None,
    progress: bool = True,
    stop: threading.Event | None = None,
    keep_runs: bool = False,
) -> Outcome:
    """Runs the jobs of a manifest that the archive does not hold yet.

    The keywords are the options of `momgrasp run`. Those that are given override the manifest.

    Args:
        manifest: A manifest file, a packaged scenario such as `"D"`, or a dict with the keys of a manifest.
            A `Problem` may stand among the dict's `instances`, and is called by its name.
        preset: The name of one of the manifest's presets.
        archive: The archive's path. By default it lies in `results/`, and is named after the manifest and the preset.
        role: `"scenario"`, `"calibration"` or `"tuning"`, which do the work of `run`, `calibrate` and `tune`.
        seconds: The budget of each run in CPU seconds. Give at most one kind of budget.
        steps: The budget of each run in steps.
        evaluations: The budget of each run in evaluations.
        seeds: The number of seeds for each algorithm on each instance.
        instances: The instances to run, as names, patterns, paths or `Problem` objects.
        algorithms: The algorithms to run, as labels from the manifest or names of built-in algorithms.
        values: The values to try for each parameter. Only the role `"tuning"` takes them.
        jobs: The number of worker processes. By default there is one for each core.
        shard: The part of the campaign to run. `(2, 8)` is the second of eight parts.
        scheduler: The address of a Dask scheduler, whose workers then run the jobs. It cannot go with `jobs`.
        patience: How many seconds past its budget a job may go without progress, before it counts as hung.
        progress: Whether to show progress on standard error. The log is written either way.
        stop: An event that stops a campaign in another thread. The call then returns with `done` below `jobs`.
        keep_runs: Whether the runs of other versions of the engine count as done.

    Returns:
        An `Outcome`, which names the archive and counts the jobs. Jobs that fail are listed there, and raise nothing.

    Raises:
        InputError: If the manifest, an instance or a keyword is wrong.
        KeyboardInterrupt: After Ctrl-C, once the finished runs are stored.

    Example:
        >>> from momgrasp.runner import run_manifest
        >>> outcome = run_manifest(
        ...     "D", instances=["R101"], algorithms=["molns"], seeds=1, steps=5, jobs=1, progress=False
        ... )
        >>> outcome.done, outcome.jobs, outcome.failures
        (1, 1, ())
    """
    if role not in ROLES:
        raise InputError(unknown_name("role", role, ROLES))
    given = _listed("instances", instances, (str, Path, Problem))
    chosen = [str(each) if isinstance(each, Path) else each for each in given]
    if isinstance(manifest, Mapping) and chosen and "instances" not in manifest:
        manifest = {**manifest, "instances": chosen}
        chosen = []
    labels = _listed("algorithms", algorithms, (str,))
    loaded = load_manifest(manifest, preset)
    experiment = loaded.experiment(
        role,
        seconds=seconds,
        steps=steps,
        evaluations=evaluations,
        seeds=seeds,
        instances=chosen,
        algorithms=labels,
        values=values,
    )
    workload = Workload.of(loaded, experiment, archive, shard, keep_runs=keep_runs, workers=jobs, patience=patience)
    with Interrupts(stop).counted() as interrupts, Log() as log, closing(open_backend(jobs, scheduler)) as backend:
        return run_campaign(workload, backend, interrupts, err if progress else Console(quiet=True), log)


def _listed(keyword: str, given: Any, kinds: tuple[type, ...]) -> list[Any]:
    """The items of a keyword, checked. A single item may be given without a list."""
    if given is None:
        return []
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]
    for item in items:
        if not isinstance(item, kinds):
            wanted = "names, paths and Problem objects" if Problem in kinds else "labels"
            raise InputError(f"the keyword {keyword} takes {wanted}, not {item!r:.60}; define others in the manifest")
    return items


def run_campaign(
    workload: Workload,
    backend: Backend,
    interrupts: Interrupts,
    console: Console,
    log: Log,
    conclude: Callable[[Outcome], None] = lambda _: None,
) -> Outcome:
    """Locks the archive, runs the missing jobs, and scores the campaign if that completes it.

    The archive stays locked while `conclude` shows the results, so `status` says that it runs until all is written.
    """
    say(console, workload.headline(), "bold")
    planned = workload.campaign()  # This finds a bad instance before any file is made.
    workload.try_own_code()
    with Writer(workload.archive) as writer:
        log.start(workload.archive, writer.owner)
        writer.most_processes = workload.launch.workers
        missing = workload.missing(writer.store)
        tell(console, writer.notes)
        tell(console, [f"note: {text}" for text in workload.notes])
        tell(console, workload.changes(writer.store))
        say(console, workload.outlook(len(missing), backend))
        campaign = _begin(writer, workload, planned)
        if missing:
            tell(console, _imports_left_behind(writer.store, campaign))
        tasks = tasks_for(workload, missing)
        crew = Crew(backend, writer, interrupts, console)
        if tasks:
            crew.prepare({config.algorithm for config in workload.experiment.configs})
        writer.stop_when = lambda: interrupts.count > 1
        with deferred():  # This block checks for interrupts by itself, and stops where that is safe.
            failed = crew.run(workload, tasks) if tasks else []
            if interrupts.stopping():
                crew.save_after_stop()
            else:
                writer.stop_when = lambda: interrupts.count > 0
                for sentence in finalise(writer, campaign):
                    say(console, sentence)
            tell(console, writer.notes)
        if interrupts.count:  # An interrupt counts even if its exception was swallowed, as in a finaliser.
            raise KeyboardInterrupt
        left = len(workload.missing(writer.store))
        outcome = Outcome(
            archive=workload.archive,
            campaign=campaign.name,
            ran=len(missing) - left,
            done=len(workload.share) - left,
            jobs=len(workload.share),
            failures=tuple(map(str, failed)),
        )
        conclude(outcome)
    return outcome


def _begin(writer: Writer, workload: Workload, planned: Campaign) -> Campaign:
    stored = set(writer.store.digests())
    new = {name for name, digest in planned.instances.items() if digest not in stored}
    return writer.begin(planned, workload.problems(new), keeps_runs=workload.keep_runs)


def _imports_left_behind(store: Store, campaign: Campaign) -> list[str]:
    """A note on each imported label that another campaign of the same family has, and this one lacks."""
    variants = (each for each in store.campaigns if family(each.name) == family(campaign.name))
    campaign_of = {label: each.name for each in variants for label in each.imported}
    return [
        f"note: the imported {label} stays with campaign {name}, whose objectives, rules or front size differ;"
        " import it again"
        for label, name in campaign_of.items()
        if label not in campaign.labels
    ]
