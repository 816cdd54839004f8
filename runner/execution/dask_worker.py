"""What happens inside a Dask worker.

Jobs run in supervised child processes, as they do locally. A Dask thread could be neither timed alone nor stopped,
and a crash in it would end the worker.
"""

import multiprocessing
import tempfile
import threading
from functools import partial
from pathlib import Path

from distributed import Status, get_worker
from joblib import cpu_count

from momgrasp.archive.records.runs import Run
from momgrasp.archive.storage.spool import encode_run
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.execution.local import LocalWorker
from momgrasp.runner.execution.process_limits import allow_open_files
from momgrasp.runner.execution.tasks import JobError, Task
from momgrasp.scenarios.experiments.jobs import Job

_MOST_OUTPUT = 10**6  # An attempt sends back at most so many bytes, since they pass through the scheduler.
_IDLE_SECONDS = 3.0  # A process waits this long for its campaign's next job.


class _Child:
    """One campaign's process on one core, and the files through which its runs and its output come back."""

    def __init__(self, folder: str) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="momgrasp-", dir=folder, ignore_cleanup_errors=True)
        self.file = Path(self._scratch.name, "run")
        self._log = Path(self._scratch.name, "log")
        self.worker = LocalWorker(partial(_write, self.file), self._log)

    def take_output(self) -> bytes:
        with self._log.open("a+b") as file:
            start = file.seek(max(0, file.tell() - _MOST_OUTPUT))
            output = file.read()
            file.truncate(0)
        return b"[... only the end of this job's output]\n" + output if start else output

    def close(self) -> None:
        self.worker.close()
        self._scratch.cleanup()


_idle: dict[str, tuple[_Child, threading.Timer]] = {}  # Whoever pops a child owns it.


def attempt(
    slot: str, job: Job, problem: Problem, patience: float, problem_key: bytes
) -> tuple[bytes | JobError, bytes]:
    """Runs a job once. Returns the encoded run or why it failed, and what it printed."""
    host = get_worker()
    multiprocessing.current_process().daemon = False  # Dask's workers are daemons, which may have no children.
    allow_open_files(cpu_count())
    if kept := _idle.pop(slot, None):
        child, idle_timer = kept
        idle_timer.cancel()
    else:
        child = _Child(host.local_directory)

    def unwanted() -> bool:
        """Dask cannot stop a running task, but drops its data when the campaign stops or its process is killed."""
        return problem_key.decode() not in host.data or host.status in (Status.closing, Status.closed)

    try:
        child.worker.attempt(Task(job, problem, patience), unwanted)
        return child.file.read_bytes(), child.take_output()
    except JobError as error:
        return JobError(*error.args), child.take_output()
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _release, [slot])
        timer.daemon = True
        _idle[slot] = child, timer
        timer.start()


def _release(slot: str) -> None:
    if kept := _idle.pop(slot, None):
        child, _ = kept
        child.close()


def _write(file: Path, run: Run) -> None:
    file.write_bytes(encode_run(run))
