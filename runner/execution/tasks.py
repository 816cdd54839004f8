"""What the parent and its workers say to each other."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from momgrasp.archive.records.runs import RunSpec
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.experiments.jobs import Job

Stopping = Callable[[], bool]


@dataclass(frozen=True)
class Task:
    """A job with its instance as it was when the campaign was planned, so that a worker reads no file."""

    job: Job
    problem: Problem
    patience: float  # The job may go without progress for this many seconds past its budget.

    @property
    def spec(self) -> RunSpec:
        job = self.job
        config = job.config
        return RunSpec(
            key=job.key,
            instance=job.instance,
            digest=job.digest,
            objectives=job.objectives,
            functions=job.functions,
            algorithm=config.algorithm,
            parameters=config.parameters,
            source=config.code.source if config.code else "",
            operators=config.operators,
            front_size=job.front_size,
            budget=job.budget,
            seed=job.seed,
        )


class RunSummary(NamedTuple):
    """All that a worker sends back of a run. A long reply, cut off by a kill, would leave its reader waiting."""

    plans: int
    seconds: float
    steps: int


class Worker(Protocol):
    """One core, here or on a cluster. All its methods are called from one thread."""

    def attempt(self, task: Task, stopping: Stopping) -> RunSummary:
        """Runs a task once, and returns when the run is safe in the spool."""

    def close(self) -> None:
        """Ends whatever it has started."""


class JobError(Exception):
    """The job raised, crashed or hung."""

    def __init__(self, cause: str, traceback: str = "") -> None:
        super().__init__(cause, traceback)
        self.cause = cause
        self.traceback = traceback


class WorkerLostError(Exception):
    """The worker can take no more jobs, which need not be the fault of this one."""


class StoppedError(Exception):
    """The job was abandoned, because the campaign is stopping."""
