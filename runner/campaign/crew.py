"""A campaign's workers at work: the parent's loop that takes their events, shows progress and checkpoints."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from rich.console import Console

from momgrasp.archive.records.runs import Failure
from momgrasp.archive.storage.spool import spool_failure
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.common.signals import Interrupts
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.campaign.dashboard import done_so_far
from momgrasp.runner.campaign.monitor import Monitor
from momgrasp.runner.campaign.workload import Workload
from momgrasp.runner.console import COMPILING, say
from momgrasp.runner.execution.backends import Backend
from momgrasp.runner.execution.pool import Event, Failed, WorkerPool
from momgrasp.runner.execution.tasks import Task
from momgrasp.runner.log import log_path
from momgrasp.scenarios.experiments.jobs import Job


class Crew:
    """Runs tasks into an archive. With `in_rounds`, its workers wait for more tasks until it is closed."""

    def __init__(
        self, backend: Backend, writer: Writer, interrupts: Interrupts, console: Console, *, in_rounds: bool = False
    ) -> None:
        self._backend = backend
        self._writer = writer
        self._interrupts = interrupts
        self._console = console
        self._pool = WorkerPool((), interrupts.stopping, open_ended=in_rounds)
        self._is_prepared = False
        self._has_workers = False

    def prepare(self, algorithms: Iterable[str]) -> None:
        """Does what must be done before the first task. Ctrl-C may end this at any point."""
        if not self._is_prepared:
            self._is_prepared = True
            say(self._console, f"Log: {log_path(self._writer.path)}", "dim")
            self._backend.prepare(algorithms, lambda: say(self._console, COMPILING))

    def run(self, workload: Workload, tasks: Sequence[Task]) -> list[Failed]:
        """Returns once every task is settled, or the campaign is stopped. Call it with signals deferred."""
        pool = self._pool
        writer = self._writer
        monitor = Monitor(workload, [task.job for task in tasks], pool, writer, self._console)

        def record(event: Event | None) -> None:
            if isinstance(event, Failed):
                failure = Failure(event.task.spec, event.cause, event.attempts, traceback=event.traceback)
                spool_failure(writer.path, failure)
            monitor.record(event)

        pool.submit(tasks)
        with _checkpoint_on_error(writer), monitor.display:
            try:
                if not self._has_workers:
                    self._has_workers = True
                    self._backend.add_workers(pool, workload.archive.absolute())
                for event in pool.events():
                    record(event)
                    monitor.display.tick()
                    if writer.checkpoint_if_due():
                        tell(self._console, writer.notes)
            finally:
                late = pool.close() if pool.unsettled or not pool.open_ended else []
            for event in late:
                record(event)
        if self._interrupts.stopping():
            say(self._console, f"Stopped, with {done_so_far(monitor.progress())}.", "yellow")
        return monitor.failures

    def save_after_stop(self) -> None:
        if self._interrupts.count == 1:
            say(self._console, "Writing the archive. Another Ctrl-C skips that, and loses nothing.")
        if self._interrupts.count < 2:
            self._writer.checkpoint()

    def close(self) -> None:
        self._pool.close()


def tasks_for(workload: Workload, jobs: Sequence[Job]) -> list[Task]:
    names = {job.instance for job in jobs}
    problems = {problem.digest: problem for problem in workload.problems(names)}
    patience = workload.launch.patience
    return [Task(job, problems[job.digest], patience or _usual_patience(problems[job.digest])) for job in jobs]


def _usual_patience(problem: Problem) -> float:
    return 15 + problem.customers / 20  # It grows with the instance, since the first step builds a whole plan.


@contextmanager
def _checkpoint_on_error(writer: Writer) -> Iterator[None]:
    """Writes the archive before an error ends the campaign, since a user who missed the error may copy that file."""
    try:
        yield
    except MomgraspError:
        with suppress(MomgraspError):
            writer.checkpoint()
        raise


def tell(console: Console, notes: list[str]) -> None:
    """Shows notes, and forgets them."""
    while notes:
        say(console, notes.pop(0), "yellow")
