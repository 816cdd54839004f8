"""Hands tasks to workers, and tries again those that fail. The workers may be local or remote."""

import queue
import threading
import time
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from momgrasp.runner.execution.tasks import JobError, RunSummary, StoppedError, Stopping, Task, Worker, WorkerLostError

ATTEMPTS = 3
LOSSES = 10  # Machines come and go for reasons of their own, but a job that ends every one of them must not go on.
_CLOSING_SECONDS = 20  # Only a thread that is talking to a frozen scheduler takes this long.


class Finished(NamedTuple):
    task: Task
    summary: RunSummary
    wall_seconds: float


class Failed(NamedTuple):
    task: Task
    cause: str
    attempts: int
    traceback: str = ""

    def __str__(self) -> str:
        return f"{self.task.job}: {self.cause}"


class Load(NamedTuple):
    workers: int
    busy: int
    seconds: float  # This much time has gone into the running jobs.


Event = Finished | Failed | str  # Text is news for the user.


class WorkerPool:
    """A thread for each worker takes the next task, so workers stay busy while the main thread writes the archive."""

    def __init__(self, tasks: Iterable[Task], stopping: Stopping, *, open_ended: bool = False) -> None:
        self.open_ended = open_ended  # If more tasks will follow, the pool needs all its workers from the start.
        self._waiting = deque(tasks)
        self.unsettled = len(self._waiting)
        self._interrupted = stopping
        self._closing = False
        self._events: queue.SimpleQueue[Event | BaseException] = queue.SimpleQueue()
        self._threads: list[threading.Thread] = []
        self._started: dict[Worker, float | None] = {}  # This says when each worker began its job, if it has one.
        self._losses: Counter[str] = Counter()

    def stopping(self) -> bool:
        return self._closing or self._interrupted()

    def submit(self, tasks: Sequence[Task]) -> None:
        """Adds tasks. Only the thread that takes the events may call this."""
        self.unsettled += len(tasks)
        self._waiting.extend(tasks)

    def add(self, worker: Worker) -> None:
        self._started[worker] = None
        thread = threading.Thread(target=self._serve, args=(worker,), daemon=True)
        thread.start()
        self._threads.append(thread)

    def post(self, event: Event | BaseException) -> None:
        """Passes something to the main thread. An exception is raised there, and so ends the campaign."""
        self._events.put(event)

    def load(self) -> Load:
        starts = list(self._started.values())
        now = time.monotonic()
        running = [now - start for start in starts if start is not None]
        return Load(len(starts), len(running), sum(running))

    def events(self) -> Iterator[Event | None]:
        """What happens, until every task is settled or the campaign is stopped. None marks a quiet moment."""
        while self.unsettled and not self.stopping():
            try:
                event = self._events.get(timeout=0.2)
            except queue.Empty:
                event = None
            if isinstance(event, BaseException):
                raise event
            if isinstance(event, Finished | Failed):
                self.unsettled -= 1
            yield event

    def close(self) -> list[Event]:
        """Stops the workers, and returns what happened that `events` has not told yet."""
        self._closing = True
        deadline = time.monotonic() + _CLOSING_SECONDS
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        late = [self._events.get() for _ in range(self._events.qsize())]
        return [event for event in late if not isinstance(event, BaseException)]

    def _serve(self, worker: Worker) -> None:
        try:
            while not self.stopping():
                try:
                    task = self._waiting.popleft()
                except IndexError:
                    time.sleep(0.05)  # A lost worker's task may yet come back.
                else:
                    self._settle(worker, task)
        except (StoppedError, WorkerLostError):
            pass
        except BaseException as error:
            self.post(error)
        finally:
            del self._started[worker]
            worker.close()

    def _settle(self, worker: Worker, task: Task) -> None:
        """Tries a task until it finishes, runs out of attempts, or loses its worker."""
        for attempt in range(1, ATTEMPTS + 1):
            start = time.monotonic()
            self._started[worker] = start
            try:
                summary = worker.attempt(task, self.stopping)
                self.post(Finished(task, summary, time.monotonic() - start))
                return
            except JobError as error:
                if self.stopping():  # The signal that stops us may have reached the worker too.
                    raise StoppedError from None
                if attempt == ATTEMPTS:
                    self.post(Failed(task, error.cause, attempt, error.traceback))
            except WorkerLostError as error:
                self._give_back(task, str(error))
                raise
            finally:
                self._started[worker] = None

    def _give_back(self, task: Task, cause: str) -> None:
        self._losses[task.job.key] += 1
        if self._losses[task.job.key] < LOSSES:
            self._waiting.appendleft(task)
        else:
            self.post(Failed(task, cause, LOSSES))
