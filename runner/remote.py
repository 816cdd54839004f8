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

from momgrasp.archive.records import Run
from momgrasp.archive.spool import encode_run
from momgrasp.engine.problem import Problem
from momgrasp.runner.local import LocalWorker, allow_open_files
from momgrasp.runner.tasks import JobError, Task
from momgrasp.scenarios.jobs import Job

_IDLE_SECONDS = 3.0  # how long a process waits for its campaign's next job


class _Seat:
    """One campaign's process on one core, and the file through which its runs come back."""

    def __init__(self, folder: str) -> None:
        self._scratch = tempfile.TemporaryDirectory(prefix="momgrasp-", dir=folder, ignore_cleanup_errors=True)
        self.file = Path(self._scratch.name, "run")
        self.worker = LocalWorker(partial(_write, self.file))

    def close(self) -> None:
        self.worker.close()
        self._scratch.cleanup()


_idle: dict[str, tuple[_Seat, threading.Timer]] = {}  # whoever pops a seat owns it


def attempt(seat_name: str, job: Job, problem: Problem, patience: float) -> bytes | str:
    """Runs a job once. Returns the encoded run, or why it failed."""
    host = get_worker()
    state = host.state.tasks[host.get_current_task()]
    multiprocessing.current_process().daemon = False  # Dask marks its workers so, and Python denies those children
    allow_open_files(host.state.nthreads)
    if kept := _idle.pop(seat_name, None):
        kept[1].cancel()
    seat = kept[0] if kept else _Seat(host.local_directory)

    def unwanted() -> bool:
        """Dask cancels the task when the campaign is stopped, and also when its process is killed."""
        return state.state == "cancelled" or host.status in (Status.closing, Status.closed)

    try:
        seat.worker.attempt(Task(job, problem, patience), unwanted)
        return seat.file.read_bytes()
    except JobError as error:
        return str(error)
    finally:
        timer = threading.Timer(_IDLE_SECONDS, _release, [seat_name])
        timer.daemon = True
        _idle[seat_name] = seat, timer
        timer.start()


def _release(seat_name: str) -> None:
    if kept := _idle.pop(seat_name, None):
        kept[0].close()


def _write(file: Path, run: Run) -> None:
    file.write_bytes(encode_run(run))
