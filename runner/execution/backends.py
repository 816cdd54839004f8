"""Where a campaign's workers come from: this machine's cores, or a cluster."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Protocol

import joblib

from momgrasp.archive.storage.spool import spool_run
from momgrasp.engine.common.errors import InputError
from momgrasp.runner.execution.local import LocalWorker
from momgrasp.runner.execution.pool import WorkerPool
from momgrasp.runner.execution.process_limits import allow_open_files, check_jobs
from momgrasp.runner.log import log_path


class Backend(Protocol):
    def size(self) -> tuple[int, int]:
        """How many workers there are now, and how many cores they have between them."""

    def compile_seconds(self, algorithms: Iterable[str]) -> float:
        """Roughly how long `prepare` will compile."""

    def prepare(self, algorithms: Iterable[str], on_compile: Callable[[], None]) -> None:
        """Does what must be done once, before any clock runs."""

    def add_workers(self, pool: WorkerPool, archive: Path) -> None:
        """Adds workers to a pool. They put their runs into the archive's spool, and what they print into its log."""

    def close(self) -> None: ...


class LocalBackend:
    def __init__(self, workers: int | None) -> None:
        self._cores = joblib.cpu_count()  # This honours affinity masks and cgroup quotas.
        self._workers = workers or self._cores

    def size(self) -> tuple[int, int]:
        return self._workers, self._cores

    def compile_seconds(self, algorithms: Iterable[str]) -> float:
        from momgrasp.engine.search.warm_up import compile_seconds

        return compile_seconds(algorithms)

    def prepare(self, algorithms: Iterable[str], on_compile: Callable[[], None]) -> None:
        from momgrasp.engine.search.warm_up import warm_up

        warm_up(algorithms, on_compile)

    def add_workers(self, pool: WorkerPool, archive: Path) -> None:
        allow_open_files(self._workers)
        needed = self._workers if pool.open_ended else min(self._workers, pool.unsettled)
        for _ in range(needed):
            pool.add(LocalWorker(partial(spool_run, archive), log_path(archive)))

    def close(self) -> None:
        """Does nothing, since the pool closes its workers."""


def open_backend(jobs: int | None, scheduler: str | None) -> Backend:
    """A Dask scheduler's workers, or else `jobs` local ones. By default there is one for each core that we may use."""
    if jobs is not None:
        check_jobs(jobs)
    if scheduler is None:
        return LocalBackend(jobs)
    if jobs is not None:
        raise InputError("give jobs or a scheduler, not both: a cluster runs one job in each thread of its workers")
    from momgrasp.runner.execution.dask_client import DaskBackend

    return DaskBackend(scheduler)
