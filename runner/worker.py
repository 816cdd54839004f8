"""What happens inside a worker process."""

import os
import signal
import sys
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from momgrasp.archive.records import Run
from momgrasp.engine.errors import MomgraspError
from momgrasp.engine.result import Result
from momgrasp.runner.lifeline import end_with
from momgrasp.runner.tasks import Summary, Task

LOADING_SECONDS = 900.0  # on a cluster, a worker may have to compile the engine first
_LONGEST_CAUSE = 600

_to_supervisor: Connection


class Pulse(NamedTuple):
    """A sign of life: unless another follows within `allowance` seconds of its own time, the process hangs."""

    pid: int
    allowance: float


def enter(parent: int, to_supervisor: Connection) -> None:
    """Prepares a new worker process."""
    global _to_supervisor
    _to_supervisor = to_supervisor
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole process group, but the parent decides
    os.dup2(2, 1)  # what an algorithm prints must not mix with the command's results
    end_with(parent)
    _pulse(LOADING_SECONDS)


def perform(task: Task, deliver: Callable[[Run], object]) -> Summary | str:
    """Runs a task and delivers the run, or returns why it failed. Only a failure to deliver is raised."""
    try:
        result = _search(task)
    except BaseException as error:  # an algorithm may even call sys.exit
        return _cause(error)
    deliver(Run(task.spec, result))
    return Summary(len(result.front), result.seconds, result.steps)


def _search(task: Task) -> Result:
    _pulse(LOADING_SECONDS)
    from momgrasp.engine.rehearsal import warm_up
    from momgrasp.engine.search import Progress, run_search

    job = task.job
    warm_up([job.entry.algorithm])
    allowance, reached = task.patience + (job.budget.seconds or 0), 0

    def watch(progress: Progress) -> bool:
        # Progress is measured in the budget's own unit: steps that take no CPU time never end a timed run.
        nonlocal reached
        if (now := progress.steps if job.budget.seconds is None else int(progress.seconds)) > reached:
            reached = now
            _pulse(allowance)
        return False

    _pulse(allowance)
    return run_search(
        task.problem,
        job.objectives,
        job.entry.runnable(),
        job.entry.parameters,
        seed=job.seed,
        budget=job.budget,
        front_size=job.front_size,
        watch=watch,
    )


def _pulse(allowance: float) -> None:
    _to_supervisor.send(Pulse(os.getpid(), allowance))


def _cause(error: BaseException) -> str:
    if isinstance(error, MomgraspError):
        return str(error)[:_LONGEST_CAUSE]
    frames = traceback.extract_tb(error.__traceback__)
    installed = (sys.prefix, sys.base_prefix, "<")
    ours = {__file__, *(frame.filename for frame in frames if Path(frame.filename).parent.name == "engine")}
    users = [frame for frame in frames if frame.filename not in ours and not frame.filename.startswith(installed)]
    place = (users or frames)[-1]
    text = f"{type(error).__name__}: {error}".removesuffix(": ")[:_LONGEST_CAUSE]
    return f"{text} ({Path(place.filename).name}, line {place.lineno})"
