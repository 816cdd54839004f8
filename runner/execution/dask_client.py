"""Workers on a Dask cluster. Each thread of each host is one worker of the pool.

Dask retries a job that a worker could not finish, and drops what a lost client or worker held. It cannot keep jobs
off a worker with other code, or say by name who came and went, so each job is pinned to a worker that we chose.
"""

import logging
import threading
import time
import uuid
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from momgrasp.archive.storage.spool import decode_run, spool_run
from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.execution.pool import WorkerPool
from momgrasp.runner.execution.tasks import JobError, RunSummary, StoppedError, Stopping, Task, WorkerLostError
from momgrasp.runner.execution.version import VERSION_LOADED
from momgrasp.runner.log import append, log_path

try:
    from distributed import Client, Future
    from distributed.comm import parse_address
except ImportError:
    raise MomgraspError("--scheduler needs Dask: pip install 'dask[distributed]'") from None

from momgrasp.runner.execution import dask_worker

_CONNECT_SECONDS = 5
_POLL_SECONDS = 1.0
_RETRIES = 2  # One mishap may pass, but a worker with a full disk would lose every job that it is given.

# This is sent as text, because a function of ours could not be unpickled where momgrasp is missing.
_ASK_VERSION = "__import__('momgrasp.runner.execution.version', fromlist=['_']).versions()"


@dataclass(eq=False)
class _Host:
    """What Dask calls a worker: a process with a thread for each core."""

    address: str
    name: str
    version: Future
    usable: bool = True  # A host is usable until it leaves or is refused.
    problems: dict[str, Future] = field(default_factory=dict)  # It holds these instances, by digest.
    sending: threading.Lock = field(default_factory=threading.Lock)

    def drop(self, pool: WorkerPool, news: str) -> None:
        """Gives it no more jobs, and tells the user once."""
        usable, self.usable = self.usable, False
        if usable:
            pool.post(news)

    def refuse(self, pool: WorkerPool, reason: str) -> None:
        self.drop(pool, f"Refused worker {self.name}: {reason}.")


class DaskBackend:
    """A connection to a scheduler. It only connects, with Dask's own TLS settings, and never listens."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._admitted = False  # This says whether any host has ever joined the pool.
        self._client = _connect(address)

    def size(self) -> tuple[int, int]:
        threads = sum(self._client.nthreads().values())
        return threads, threads

    def compile_seconds(self, algorithms: Iterable[str]) -> float:
        """What the cluster's machines have compiled is not known here."""
        return 0

    def prepare(self, algorithms: Iterable[str], on_compile: Callable[[], None]) -> None:
        """Does nothing, since each machine compiles the engine for its own processor."""

    def add_workers(self, pool: WorkerPool, archive: Path) -> None:
        """Adds the cluster's workers to the pool as they come, for as long as the pool runs."""
        self._archive = archive
        threading.Thread(target=self._follow, args=(pool,), daemon=True).start()

    def close(self) -> None:
        with suppress(Exception):  # Closing raises whatever broke a reconnection, such as a ValueError under TLS.
            self._client.close(timeout=2)

    def _follow(self, pool: WorkerPool) -> None:
        """Polls the scheduler for hosts that have come or gone, until the pool stops."""
        hosts: dict[str, _Host] = {}
        waiting = False
        try:
            while not pool.stopping():
                present = self._client.nthreads(callback_timeout=60).keys()
                for address in hosts.keys() - present:
                    host = hosts.pop(address)
                    host.drop(pool, f"Worker {host.name} has left. Its jobs go to the others.")
                if present - hosts.keys():
                    for address, about in self._client.scheduler_info(n_workers=-1)["workers"].items():
                        if address not in hosts:
                            hosts[address] = self._ask_version(address, about, pool)
                usable = any(host.usable for host in hosts.values())
                if hosts and not (usable or self._admitted):
                    raise MomgraspError(f"every worker of {self._address} was refused: install this momgrasp on them")
                if not (usable or waiting):
                    pool.post("The cluster has no worker for us: waiting for one to join.")
                waiting = not usable
                time.sleep(_POLL_SECONDS)
        except MomgraspError as error:
            pool.post(error)
        except Exception as error:  # Dask reports a closed connection in many ways.
            pool.post(MomgraspError(f"lost the scheduler at {self._address} ({type(error).__name__})"))

    def _ask_version(self, address: str, about: dict[str, Any], pool: WorkerPool) -> _Host:
        """A newcomer joins the pool or is refused once it answers, which may be long in coming if it is busy."""
        answer = self._client.submit(eval, _ASK_VERSION, workers=[address], retries=_RETRIES, pure=False)
        name = address if str(about["name"]) == address else f"{about['name']} ({address})"
        host = _Host(address, name, answer)

        def admit(answer: Future) -> None:
            try:
                loaded, on_disk = answer.result(timeout=60)
            except ImportError:
                return host.refuse(pool, "it has no momgrasp, or an older one")
            except Exception as error:
                return host.refuse(pool, repr(error))
            if on_disk != VERSION_LOADED:
                return host.refuse(
                    pool, f"its momgrasp has other code: version {on_disk}, and ours is {VERSION_LOADED}"
                )
            if loaded != on_disk:
                return host.refuse(pool, "its momgrasp has changed since it started, so restart it")
            self._admitted = True
            for _ in range(about["nthreads"]):
                pool.add(_RemoteWorker(self._client, host, pool, self._archive))

        answer.add_done_callback(admit)
        return host


class _RemoteWorker:
    """One thread of a host, as a worker of the pool."""

    def __init__(self, client: Client, host: _Host, pool: WorkerPool, archive: Path) -> None:
        self._client = client
        self._host = host
        self._pool = pool
        self._archive = archive
        self._slot = uuid.uuid4().hex

    def attempt(self, task: Task, stopping: Stopping) -> RunSummary:
        try:
            reply, printed = self._ask(task, stopping)
        except (StoppedError, WorkerLostError):
            raise
        except Exception as error:  # A job's own errors come back as replies, so the machine or the network failed.
            fault = f"{type(error).__name__}: {error}"
            time.sleep(2 * _POLL_SECONDS)  # If the worker has left, that is announced meanwhile.
            self._host.refuse(self._pool, fault)
            raise WorkerLostError(f"worker {self._host.name} failed: {fault}") from None
        if printed:
            append(log_path(self._archive), printed)
        if isinstance(reply, JobError):
            raise reply
        run = decode_run(reply)
        spool_run(self._archive, run)
        return RunSummary(len(run.result.front), run.result.seconds, run.result.steps)

    def close(self) -> None:
        """Lets Dask drop the instances, which ends a job that still runs. An idle process ends by itself."""
        self._host.problems.clear()

    def _ask(self, task: Task, stopping: Stopping) -> Any:
        self._check(stopping)
        problem = self._send_once(task.problem, stopping)
        problem_key = str(problem.key).encode()  # Given the key as text, Dask would put the problem in its place.
        arguments = self._slot, task.job, problem, task.patience, problem_key
        where = [self._host.address]
        future = self._client.submit(dask_worker.attempt, *arguments, workers=where, retries=_RETRIES, pure=False)
        done = threading.Event()
        future.add_done_callback(lambda _: done.set())
        try:
            while not done.wait(0.2):
                self._check(stopping)
            return future.result(timeout=60)
        finally:
            future.release()

    def _check(self, stopping: Stopping) -> None:
        if stopping():
            raise StoppedError
        if not self._host.usable:
            raise WorkerLostError(f"worker {self._host.name} left while it ran this job")

    def _send_once(self, problem: Problem, stopping: Stopping) -> Future:
        """The host's copy of a problem, which is sent only if the host has none."""
        held = self._host.problems
        where = [self._host.address]
        with self._host.sending:
            while (sent := held.get(problem.digest)) is None:
                self._check(stopping)
                with suppress(TimeoutError):  # Dask has paused the worker, for lack of memory.
                    held[problem.digest] = self._client.scatter(problem, workers=where, hash=False, direct=False)
        return sent


def _connect(address: str) -> Client:
    try:
        parse_address(address)[1].rsplit(":", 1)[1]  # Given no address, Dask would start a cluster and open ports.
    except (ValueError, IndexError):
        raise InputError(f"--scheduler takes an address such as tcp://host:8786, not {address!r}") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # We say what matters, without tracebacks.
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, direct_to_workers=False)
    except (OSError, TypeError, ValueError, RuntimeError) as error:
        raise MomgraspError(f"cannot reach a Dask scheduler at {address}: {error.__cause__ or error}") from None
