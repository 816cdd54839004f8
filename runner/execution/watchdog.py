"""Tells a job that hangs from one that is merely not given a core."""

import time
from contextlib import suppress

import psutil

from momgrasp.runner.execution.worker import Heartbeat

_INTERVAL = 0.5
_QUIET = 2.0  # Healthy workers report more often than this, and so cost no look at the process table.
_READY = (psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP)
_SEES_SLEEP = psutil.LINUX  # Other systems call a sleeping process running, so all of its time must count.


class Watchdog:
    """Counts a worker's own time since its last heartbeat: time on a core or asleep, its children's included.

    Time in which we ourselves did not run does not count. Nor, on Linux, does queueing for a core or a disk.
    """

    def __init__(self, heartbeat: Heartbeat) -> None:
        self.heartbeat = heartbeat
        self._spent = 0.0
        self._cpu: float | None = None
        self._next_look = time.monotonic() + min(_QUIET, heartbeat.allowance)

    def hangs(self) -> bool:
        """Whether the allowance is used up. Call it a few times a second."""
        if time.monotonic() >= self._next_look:
            self._next_look = time.monotonic() + _INTERVAL
            cpu, ready = look_at(self.heartbeat.pid)
            used = 0.0 if self._cpu is None else cpu - self._cpu
            # Each look counts for one interval, however late it comes: the machine may have been suspended.
            self._spent += min(max(used, 0.0), _INTERVAL) if ready and _SEES_SLEEP else _INTERVAL
            self._cpu = cpu
        return self._spent > self.heartbeat.allowance


def look_at(pid: int) -> tuple[float, bool]:
    """The CPU time of a process and its descendants, and whether any of them wants a core."""
    cpu = 0.0
    ready = False
    with suppress(psutil.Error):
        root = psutil.Process(pid)
        for process in [root, *root.children(recursive=True)]:
            cpu += sum(process.cpu_times()[:4])
            ready = ready or process.status() in _READY
    return cpu, ready
