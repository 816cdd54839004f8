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
    """How a call of `run_manifest` went. The results themselves are in the archive."""

    archive: Path
    campaign: str  # its name in the archive
    ran: int  # the runs that this call made
    done: int  # the jobs that have a run now, the earlier ones included
    jobs: int  # how many there are in the campaign, or in this shard of it
    failures: tuple[str, ...]  # for each job that failed, its name and the cause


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
    """Runs the jobs of a manifest file, or of a scenario such as `"D"`, that the archive does not hold yet.

    The manifest may also be a dict with the same keys. A `Problem` may stand among its `instances`, or among those
    of the keyword, and is called by its name.

    The keywords are the options of `momgrasp run`. The roles `"calibration"` and `"tuning"` are those of `calibrate`
    and `tune`. Jobs that fail are listed in the outcome, and raise nothing. Ctrl-C stores what is finished and raises
    KeyboardInterrupt. In another thread, set `stop` instead: the call then returns with `done` below `jobs`.
    """
    if role not in ROLES:
        raise InputError(unknown_name("role", role, ROLES))
    chosen = [
        str(each) if isinstance(each, Path) else each for each in _listed("instances", instances, (str, Path, Problem))
    ]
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
    """A keyword's items, of which one may be given without a list."""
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
    planned = workload.campaign()  # a bad instance is found before any file is made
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
        tell(console, _imports_left_behind(writer.store, campaign) if missing else [])
        tasks = tasks_for(workload, missing)
        crew = Crew(backend, writer, interrupts, console)
        if tasks:
            crew.prepare({config.algorithm for config in workload.experiment.configs})
        writer.stop_when = lambda: interrupts.count > 1
        with deferred():  # this looks at the count by itself, and stops where that is safe
            failed = crew.run(workload, tasks) if tasks else []
            if interrupts.stopping():
                crew.save_after_stop()
            else:
                writer.stop_when = lambda: interrupts.count > 0
                for sentence in finalise(writer, campaign):
                    say(console, sentence)
            tell(console, writer.notes)
        if interrupts.count:  # even one whose exception was swallowed, as in a finaliser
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
    variants = (each for each in store.campaigns if family(each.name) == family(campaign.name))
    labels = {label: each.name for each in variants for label in each.imported if label not in campaign.labels}
    return [
        f"note: the imported {label} stays with campaign {name}, whose objectives, rules or front size differ;"
        " import it again"
        for label, name in labels.items()
    ]
