"""Follows a running campaign, and tells its console, its log and `status`."""

import time
from collections.abc import Sequence

import psutil
from rich.console import Console

from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.common.wording import printable
from momgrasp.runner.campaign.dashboard import Display
from momgrasp.runner.campaign.progress import Progress, Tracker
from momgrasp.runner.campaign.standings import Standings
from momgrasp.runner.campaign.workload import Workload
from momgrasp.runner.console import say
from momgrasp.runner.execution.pool import Event, Failed, Finished, WorkerPool
from momgrasp.runner.log import take_down
from momgrasp.scenarios.experiments.jobs import Job

_FAILURES_SHOWN = 10


class Monitor:
    """Takes the events of a pool, and keeps the counts, the standings and the display up to date."""

    def __init__(
        self, workload: Workload, missing: Sequence[Job], pool: WorkerPool, writer: Writer, console: Console
    ) -> None:
        self._title = workload.launch.title
        self._pool = pool
        self._writer = writer
        self._console = console
        self._tracker = Tracker(workload.share, missing, pool.load)
        self._standings = Standings(writer, workload.share if workload.shard else workload.jobs, workload.rule)
        self._start = time.monotonic()
        self.failures: list[Failed] = []
        self.display = Display(console, self._publish)

    def record(self, event: Event | None) -> None:
        if isinstance(event, str):
            say(self._console, event, "yellow")
        elif isinstance(event, Finished):
            self._tracker.add(event)
            self._standings.finished(event.task.job.key)
        elif isinstance(event, Failed):
            self._tracker.add(event)
            self._standings.failed(event.task.job.key)
            self._report_failure(event)

    def progress(self) -> Progress:
        load = self._pool.load()
        memory = psutil.virtual_memory()
        return Progress(
            title=self._title,
            tallies=self._tracker.tallies,
            ranking=self._standings.ranking,
            latest=list(self._tracker.latest),
            workers=load.workers,
            busy=load.busy,
            memory=(memory.total - memory.available, memory.total),
            seconds_gone=time.monotonic() - self._start,
            seconds_left=self._tracker.seconds_left(),
            checkpoint_age=self._writer.checkpoint_age,
        )

    def _publish(self) -> Progress:
        self._standings.update()
        progress = self.progress()
        self._writer.owner.announce(self._writer.store.real_path, progress.as_json())
        return progress

    def _report_failure(self, failure: Failed) -> None:
        self.failures.append(failure)
        if len(self.failures) <= _FAILURES_SHOWN:
            say(self._console, f"Failed: {failure}", "red")
        else:
            take_down(printable(f"Failed: {failure}"))
        for line in failure.traceback.splitlines():
            take_down(f"  {printable(line)}")
