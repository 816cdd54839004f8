"""A worker process on this machine, under supervision.

Each process has a loky executor to itself. In a shared one, a crash would end every other job too, and nobody could
tell which of them was to blame.
"""

import multiprocessing
import os
import re
import signal
import sys
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from multiprocessing import resource_tracker

import psutil
from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

from momgrasp.archive.records import Run
from momgrasp.runner import worker
from momgrasp.runner.tasks import JobError, StoppedError, Stopping, Summary, Task
from momgrasp.runner.watchdog import Watchdog

_LIBRARIES = ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA", "NUMEXPR")
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in _LIBRARIES} | {"VECLIB_MAXIMUM_THREADS": "1"}
_FILES_PER_WORKER = 16


class LocalWorker:
    """Starts its process when it is first needed, and again after a crash or a hang. `deliver` runs inside it."""

    def __init__(self, deliver: Callable[[Run], object]) -> None:
        self._deliver = deliver
        self._executor: ProcessPoolExecutor | None = None
        self._watchdog: Watchdog | None = None

    def attempt(self, task: Task, stopping: Stopping) -> Summary:
        try:
            outcome = self._supervise(self._submit(task), stopping)
        except BrokenProcessPool as error:
            self.close()
            raise JobError(_describe_crash(error)) from None
        except BaseException:
            self.close()
            raise
        if isinstance(outcome, str):
            raise JobError(outcome)
        return outcome

    def close(self) -> None:
        if self._executor is None:
            return
        if self._watchdog is not None:
            with suppress(psutil.Error):  # at once, since finding the children of many workers takes a while
                if (process := psutil.Process(self._watchdog.pulse.pid)).ppid() == os.getpid():
                    process.suspend()
        self._executor.shutdown(kill_workers=True)
        self._pulses.close()
        self._their_end.close()
        self._executor = self._watchdog = None

    def _submit(self, task: Task) -> Future:
        if self._executor is not None:
            with suppress(BrokenProcessPool):  # it died while it had no job
                return self._executor.submit(worker.perform, task, self._deliver)
            self.close()
        self._pulses, self._their_end = multiprocessing.Pipe(duplex=False)
        self._executor = ProcessPoolExecutor(
            1,
            initializer=worker.enter,
            initargs=(os.getpid(), self._their_end),
            env=_ONE_THREAD | {"PYTHONFAULTHANDLER": os.environ.get("PYTHONFAULTHANDLER", "")},
        )
        if sys.platform != "win32":
            # The process inherits this thread's mask, so Ctrl-C cannot hit it while it starts. The tracker goes
            # first, because starting it clears the mask.
            resource_tracker.ensure_running()
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        return self._executor.submit(worker.perform, task, self._deliver)

    def _supervise(self, future: Future, stopping: Stopping) -> Summary | str:
        while True:
            done = wait([future], timeout=0.2).done
            while self._pulses.poll():
                self._watchdog = Watchdog(self._pulses.recv())
            if done:
                return future.result()
            if stopping():
                raise StoppedError
            if self._watchdog is not None and self._watchdog.hangs():
                seconds = self._watchdog.pulse.allowance
                raise JobError(f"it hung: no progress for {seconds:g} s (if it is only slow, raise --patience)")


def allow_open_files(workers: int) -> None:
    """Raises the soft limit on open files, whose usual value is too low for a hundred workers' pipes."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < (needed := 256 + _FILES_PER_WORKER * workers):
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (needed if hard < 0 else min(needed, hard), hard))


def _describe_crash(error: BrokenProcessPool) -> str:
    found = re.search(r"\{(\w+)\((-?\d+)\)\}", str(error))  # loky gives the exit code only in its message
    if found is None:
        return "its worker crashed"
    how = f"exited with code {found[2]}" if int(found[2]) >= 0 else f"was killed by {found[1]}"
    return f"its worker crashed: it {how}" + (", perhaps for lack of memory" if found[1] == "SIGKILL" else "")
