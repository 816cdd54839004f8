"""Runs what an archive lacks of a campaign."""

import math
import threading
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rich.console import Console

from momgrasp.archive.records import ROLES, Failure
from momgrasp.archive.scoring import settle
from momgrasp.archive.writer import Writer
from momgrasp.engine.errors import InputError, unknown_name
from momgrasp.engine.problem import Problem
from momgrasp.engine.version import engine_version
from momgrasp.engine.wording import count, listed
from momgrasp.runner.agenda import Agenda
from momgrasp.runner.console import Display
from momgrasp.runner.crew import Crew, hire
from momgrasp.runner.interrupts import Interrupts
from momgrasp.runner.pool import Event, Failed, Pool
from momgrasp.runner.tally import Tally
from momgrasp.runner.tasks import Task
from momgrasp.runner.terminal import COMPILING, err, say
from momgrasp.scenarios.experiment import Role
from momgrasp.scenarios.jobs import Job
from momgrasp.scenarios.manifest import load_manifest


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
    manifest: str | Path,
    *,
    preset: str | None = None,
    archive: str | Path | None = None,
    role: Role = "scenario",
    seconds: float | None = None,
    steps: int | None = None,
    seeds: int | None = None,
    instances: Sequence[str] | None = None,
    algorithms: Sequence[str] | None = None,
    values: Mapping[str, Sequence[Any]] | None = None,
    jobs: int | None = None,
    shard: tuple[int, int] | None = None,
    scheduler: str | None = None,
    patience: float | None = None,
    progress: bool = True,
    stop: threading.Event | None = None,
) -> Outcome:
    """Runs the jobs of a manifest file, or of a scenario such as `"D"`, that the archive does not hold yet.

    The keywords are the options of `momgrasp run`. The roles `"calibration"` and `"tuning"` are those of `calibrate`
    and `tune`. Jobs that fail are listed in the outcome, and raise nothing. Ctrl-C stores what is finished and raises
    KeyboardInterrupt. In another thread, set `stop` instead: the call then returns with `done` below `jobs`.
    """
    if role not in ROLES:
        raise InputError(unknown_name("role", role, ROLES))
    loaded = load_manifest(manifest, preset)
    experiment = loaded.experiment(
        role, seconds=seconds, steps=steps, seeds=seeds, instances=instances, algorithms=algorithms, values=values
    )
    agenda = Agenda(loaded, experiment, archive, shard)
    with Interrupts(stop) as interrupts, closing(hire(jobs, scheduler)) as crew:
        return conduct(agenda, crew, interrupts, err if progress else Console(quiet=True), patience)


def conduct(agenda: Agenda, crew: Crew, interrupts: Interrupts, console: Console, patience: float | None) -> Outcome:
    """Locks the archive, runs the missing jobs, and scores the campaign if that completes it."""
    if patience is not None and not 0 < patience < math.inf:
        raise InputError(f"patience must be above 0 seconds, not {patience}")
    say(console, agenda.headline(), "bold")
    planned = agenda.campaign()  # a bad instance is found before any file is made
    with Writer(agenda.archive) as writer:
        missing = agenda.missing(writer.store.keys())
        _tell(console, writer.notes)
        say(console, agenda.outlook(len(missing), *crew.size()))
        _tell(console, _other_engines(writer, agenda) if missing else [])
        campaign = writer.begin(planned, (job.load_problem() for job in _one_per_instance(agenda.jobs)))
        tasks = _tasks(missing, patience)
        if tasks:
            crew.prepare({entry.algorithm for entry in agenda.experiment.entries}, lambda: say(console, COMPILING))
        with interrupts.deferred():
            failed = _work(agenda, tasks, crew, writer, interrupts, console) if tasks else []
            if interrupts.stopping():
                _save_after_stop(writer, interrupts, console)
            else:
                writer.stop_when = lambda: interrupts.count > 0
                for sentence in settle(writer, campaign):
                    say(console, sentence)
        _tell(console, writer.notes)
        if interrupts.count:
            raise KeyboardInterrupt
        left = len(agenda.missing(writer.store.keys()))
    return Outcome(
        archive=agenda.archive,
        campaign=campaign.name,
        ran=len(missing) - left,
        done=len(agenda.share) - left,
        jobs=len(agenda.share),
        failures=tuple(map(str, failed)),
    )


def _tasks(jobs: Sequence[Job], patience: float | None) -> list[Task]:
    problems = {job.digest: job.load_problem() for job in _one_per_instance(jobs)}
    return [Task(job, problems[job.digest], patience or _usual_patience(problems[job.digest])) for job in jobs]


def _usual_patience(problem: Problem) -> float:
    return 15 + problem.customers / 20  # the first step builds a whole plan


def _one_per_instance(jobs: Iterable[Job]) -> Iterable[Job]:
    return {job.digest: job for job in jobs}.values()


def _work(
    agenda: Agenda, tasks: list[Task], crew: Crew, writer: Writer, interrupts: Interrupts, console: Console
) -> list[Failed]:
    pool, failed = Pool(tasks, interrupts.stopping), []
    display = Display(console, agenda.title, Tally(agenda.share, [task.job for task in tasks], pool.load))

    def record(event: Event | None) -> None:
        if isinstance(event, Failed):
            writer.fail(Failure(event.task.spec, event.cause, event.attempts))
            failed.append(event)
        display.show(event)

    writer.stop_when = lambda: interrupts.count > 1
    with display:
        try:
            crew.staff(pool, agenda.archive.absolute())
            for event in pool.events():
                record(event)
                if writer.checkpoint_if_due():
                    _tell(console, writer.notes)
        finally:
            late = pool.close()
        for event in late:
            record(event)
    if interrupts.stopping():
        say(console, f"Stopped, with {display.progress()}.", "yellow")
    return failed


def _save_after_stop(writer: Writer, interrupts: Interrupts, console: Console) -> None:
    if interrupts.count == 1:
        say(console, "Writing the archive. Another Ctrl-C skips that, and loses nothing.")
    if interrupts.count < 2:
        writer.checkpoint(lambda: interrupts.count > 1)


def _other_engines(writer: Writer, agenda: Agenda) -> list[str]:
    others = writer.store.engines(job.key for job in agenda.jobs)
    del others[engine_version()]
    runs = f"{count(others.total(), 'run')} of another version of the engine ({listed(others)})"
    return [f"Keeping {runs}. The new ones will be of {engine_version()}."] if others else []


def _tell(console: Console, notes: list[str]) -> None:
    """Shows notes, and forgets them."""
    while notes:
        say(console, notes.pop(0), "yellow")
