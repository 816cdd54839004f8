"""A worker process on this machine, under supervision.

Each process has a loky executor to itself. In a shared one, a crash would end every other job too, and nobody could
tell which of them was to blame.
"""

import multiprocessing
import os
import re
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import partial
from pathlib import Path

import psutil
from joblib.externals.loky import BrokenProcessPool

from momgrasp.archive.records.runs import Run
from momgrasp.engine.common.processes import Processes
from momgrasp.runner.execution import worker
from momgrasp.runner.execution.rivals.program import end_command_of
from momgrasp.runner.execution.tasks import JobError, RunSummary, StoppedError, Stopping, Task
from momgrasp.runner.execution.watchdog import Watchdog


class LocalWorker:
    """Starts its process when it is first needed, and again after a crash or a hang. `deliver` runs inside it."""

    def __init__(self, deliver: Callable[[Run], object], log: Path) -> None:
        self._deliver = deliver
        self._log = log
        self._executor: Processes | None = None
        self._watchdog: Watchdog | None = None

    def attempt(self, task: Task, stopping: Stopping) -> RunSummary:
        try:
            outcome = self._supervise(self._submit(task), stopping)
        except BrokenProcessPool as error:
            self.close()
            raise JobError(_describe_crash(error)) from None
        except BaseException:
            self.close()
            raise
        if isinstance(outcome, JobError):
            raise outcome
        return outcome

    def close(self) -> None:
        if self._executor is None:
            return
        if self._watchdog is not None:
            # The process is suspended at once, since finding the children of many workers takes a while.
            with suppress(psutil.Error):
                process = psutil.Process(self._watchdog.heartbeat.pid)
                if process.ppid() == os.getpid():
                    process.suspend()
                    end_command_of(process)
        self._executor.shutdown(kill_workers=True)
        self._heartbeats.close()
        self._their_end.close()
        self._executor = self._watchdog = None

    def _submit(self, task: Task) -> Future:
        if self._executor is not None:
            with suppress(BrokenProcessPool):  # The process died while it had no job.
                return self._executor.submit(worker.perform, task, self._deliver)
            self.close()
        self._heartbeats, self._their_end = multiprocessing.Pipe(duplex=False)
        self._executor = Processes(1, partial(worker.prepare, self._their_end, self._log))
        return self._executor.submit(worker.perform, task, self._deliver)

    def _supervise(self, future: Future, stopping: Stopping) -> RunSummary | JobError:
        while True:
            done = wait([future], timeout=0.2).done
            while self._heartbeats.poll():
                self._watchdog = Watchdog(self._heartbeats.recv())
            if done:
                return future.result()
            if stopping():
                raise StoppedError
            if self._watchdog is not None and self._watchdog.hangs():
                _, seconds, doing = self._watchdog.heartbeat
                hung = f"it hung {doing}".strip()
                raise JobError(f"{hung}: no progress for {seconds:g} s (if it is only slow, raise --patience)")


def _describe_crash(error: BrokenProcessPool) -> str:
    found = re.search(r"\{(\w+)\((-?\d+)\)\}", str(error))  # loky gives the exit code only in its message.
    if found is None:
        return "its worker crashed"
    signal_name, code = found.groups()
    how = f"exited with code {code}" if int(code) >= 0 else f"was killed by {signal_name}"
    hint = ", perhaps for lack of memory" if signal_name == "SIGKILL" else ""
    return f"its worker crashed: it {how}{hint}"
