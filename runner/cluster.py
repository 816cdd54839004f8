"""Workers on a Dask cluster. Each thread of each Dask worker is one worker of the pool."""

import logging
import threading
import time
import uuid
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from momgrasp.archive.spool import decode_run, spool_run
from momgrasp.engine.errors import InputError, MomgraspError
from momgrasp.engine.problem import Problem
from momgrasp.engine.version import engine_version
from momgrasp.runner.pool import Pool
from momgrasp.runner.tasks import JobError, StoppedError, Stopping, Summary, Task, WorkerLostError

try:
    from distributed import Client, Future
    from distributed.comm import parse_address
except ImportError:
    raise MomgraspError("--scheduler needs Dask: pip install 'dask[distributed]'") from None

from momgrasp.runner import remote

_CONNECT_SECONDS = 5
_POLL_SECONDS = 1.0
_MISHAPS = 3  # one may be the network's, but a worker with a full disk would lose every job that it is given

# Sent as text, because a function of ours could not be unpickled where momgrasp is missing.
_ASK_VERSION = "__import__('momgrasp.engine.version', fromlist=['_']).engine_version.__wrapped__()"


@dataclass(eq=False)
class _Machine:
    """A Dask worker."""

    address: str
    name: str
    threads: int
    version: Future  # its answer, which may be long in coming if it is busy
    state: str = "asked"  # then "working", "faulty", "refused" or "gone"
    fault: str = ""
    problems: dict[str, Future] = field(default_factory=dict)  # the instances that it holds, by digest
    sending: threading.Lock = field(default_factory=threading.Lock)

    def fail(self, error: Exception) -> None:
        if self.state != "refused":
            self.state, self.fault = "faulty", f"{type(error).__name__}: {error}"

    def refuse(self, pool: Pool, reason: str) -> None:
        self.state = "refused"
        pool.post(f"Refused worker {self.name}: {reason}.")


class Cluster:
    """A connection to a scheduler. It only connects, with Dask's own TLS settings, and never listens."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._machines: dict[str, _Machine] = {}
        self._mishaps: Counter[str] = Counter()
        self._client = _connect(address)

    def size(self) -> tuple[int, int]:
        threads = sum(self._client.nthreads().values())
        return threads, threads

    def prepare(self, algorithms: Iterable[str], on_compile: Callable[[], None]) -> None:
        """Nothing: each machine compiles the engine for its own processor."""

    def staff(self, pool: Pool, archive: Path) -> None:
        """Adds the cluster's workers to the pool as they come, for as long as the pool runs."""
        self._archive = archive
        threading.Thread(target=self._follow, args=(pool,), daemon=True).start()

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=2)

    def _follow(self, pool: Pool) -> None:
        try:
            staffed = waiting = False
            while not pool.stopping():
                self._take_roll(pool)
                states = {machine.state for machine in self._machines.values()}
                staffed = staffed or "working" in states
                if states == {"refused"} and not staffed:
                    raise MomgraspError(f"every worker of {self._address} was refused: install this momgrasp on them")
                if states <= {"refused"} and not waiting:
                    pool.post("The cluster has no worker for us: waiting for one to join.")
                waiting = states <= {"refused"}
                time.sleep(_POLL_SECONDS / 10 if "asked" in states else _POLL_SECONDS)
        except MomgraspError as error:
            pool.post(error)
        except Exception as error:  # Dask reports a closed connection in many ways
            pool.post(MomgraspError(f"lost the scheduler at {self._address} ({type(error).__name__})"))

    def _take_roll(self, pool: Pool) -> None:
        present = self._client.sync(self._client.scheduler.identity, callback_timeout=60)["workers"]
        for address, machine in list(self._machines.items()):
            if address not in present:
                if machine.state != "refused":
                    pool.post(f"Worker {machine.name} has left. Its jobs go to the others.")
                self._machines.pop(address).state = "gone"
            elif machine.state == "faulty":
                self._mishaps[address] += 1
                if self._mishaps[address] < _MISHAPS:
                    del self._machines[address]  # so that it is taken on afresh
                else:
                    machine.refuse(pool, machine.fault)
            elif machine.state == "asked" and machine.version.done():
                self._admit(machine, pool)
        for address in present.keys() - self._machines.keys():
            name = address if (name := str(present[address]["name"])) == address else f"{name} ({address})"
            answer = self._client.submit(eval, _ASK_VERSION, workers=[address], pure=False)
            self._machines[address] = _Machine(address, name, present[address]["nthreads"], answer)

    def _admit(self, machine: _Machine, pool: Pool) -> None:
        try:
            version = machine.version.result()
        except ImportError:
            return machine.refuse(pool, "it has no momgrasp")
        except Exception as error:
            return machine.fail(error)
        if version != engine_version():
            return machine.refuse(pool, f"its engine is version {version}, and ours is {engine_version()}")
        machine.state = "working"
        for _ in range(machine.threads):
            pool.add(_RemoteWorker(self._client, machine, self._archive))


class _RemoteWorker:
    def __init__(self, client: Client, machine: _Machine, archive: Path) -> None:
        self._client, self._machine, self._archive = client, machine, archive
        self._seat = uuid.uuid4().hex

    def attempt(self, task: Task, stopping: Stopping) -> Summary:
        try:
            reply = self._ask(task, stopping)
        except (StoppedError, WorkerLostError):
            raise
        except Exception as error:  # a job's own errors come back as text, so this is the machine's or the network's
            self._machine.fail(error)
            raise WorkerLostError(f"worker {self._machine.name} failed: {self._machine.fault}") from None
        if isinstance(reply, str):
            raise JobError(reply)
        run = decode_run(reply)
        spool_run(self._archive, run)
        return Summary(len(run.result.front), run.result.seconds, run.result.steps)

    def close(self) -> None:
        """Nothing: the remote process ends by itself once no more jobs come."""

    def _ask(self, task: Task, stopping: Stopping) -> Any:
        self._check(stopping)
        arguments = self._seat, task.job, self._sent(task.problem), task.patience
        future = self._client.submit(remote.attempt, *arguments, workers=[self._machine.address], pure=False)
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
        if self._machine.state != "working":
            raise WorkerLostError(f"worker {self._machine.name} left while it ran this job")

    def _sent(self, problem: Problem) -> Future:
        machine = self._machine
        with machine.sending:
            if problem.digest not in machine.problems:
                sent = self._client.scatter(problem, workers=[machine.address], hash=False, direct=False)
                machine.problems[problem.digest] = sent
            return machine.problems[problem.digest]


def _connect(address: str) -> Client:
    try:
        parse_address(address)[1].rsplit(":", 1)[1]  # given no address, Dask would start a cluster and open ports
    except (ValueError, IndexError):
        raise InputError(f"--scheduler takes an address such as tcp://host:8786, not {address!r}") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # we say what matters, without tracebacks
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False, direct_to_workers=False)
    except (OSError, TypeError, ValueError, RuntimeError) as error:
        raise MomgraspError(f"cannot reach a Dask scheduler at {address}: {error.__cause__ or error}") from None
