"""A running command, as its worker sees it: its CPU time, its output and its end."""

import codecs
import math
import os
import select
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import psutil

from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.common.wording import printable
from momgrasp.runner.execution.watchdog import look_at
from momgrasp.scenarios.experiments.commands import search_path

# At most so much is kept of each end. Lines count too, since the log puts the job's name before each.
KEPT_BYTES = 20_000
KEPT_LINES = 200

_GUARD = str(Path(__file__).with_name("guard.py"))
_SHORTEST_WAIT = 0.01
_LONGEST_WAIT = 0.25
_GUARDS_PATIENCE = 10.0


class Output:
    """Logs the start of a command's output as it comes, and its end on closing. The middle is left out."""

    def __init__(self) -> None:
        self._size = 0
        self._logged_bytes = 0
        self._logged_lines = 0
        self._tail = b""
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def write(self, data: bytes) -> None:
        if self._logged_bytes < KEPT_BYTES and self._logged_lines < KEPT_LINES:
            lines = data[: KEPT_BYTES - self._logged_bytes].splitlines(keepends=True)
            start = b"".join(lines[: KEPT_LINES - self._logged_lines])
            sys.stdout.write(self._decoder.decode(start))
            self._logged_bytes += len(start)
            self._logged_lines += len(lines)
        self._size += len(data)
        self._tail = (self._tail + data[-KEPT_BYTES:])[-KEPT_BYTES:]

    def close(self) -> None:
        unlogged = self._size - self._logged_bytes
        lines = self._tail[-unlogged:].splitlines(keepends=True) if unlogged else []
        end = b"".join(lines[-KEPT_LINES:])
        if unlogged > len(end):
            print(f"\n[{unlogged - len(end):,} bytes of output are left out]")
        sys.stdout.write(self._decoder.decode(end, final=True))
        if self._tail and not self._tail.endswith(b"\n"):
            print()

    @property
    def last_line(self) -> str:
        text = self._tail.decode(errors="replace").strip()
        _, _, line = text.rpartition("\n")
        return printable(line[-200:])


class Program:
    """Starts a command under its guard, in the folder `work` of `folder`. Call `end` whatever happens."""

    def __init__(self, words: Sequence[str], folder: Path, deadline: float) -> None:
        self.seconds = 0.0  # This is the CPU time of all its processes.
        self.asleep = 0.0  # This is the time in which none of them wanted a core.
        self.code: int | None = None  # It has an exit code only if it ended by itself.
        self.output = Output()
        self._deadline = deadline
        backstop = math.ceil(2 * deadline + 2)  # The system ends it then, in case its worker is suspended.
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", _GUARD, folder, str(backstop), *words],
            cwd=folder / "work",
            env=os.environ | {"PATH": search_path()},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        )

    def runs_on(self) -> bool:
        """Waits a moment, and says whether it still runs. The wait is too short for it to pass its deadline by much."""
        began = time.monotonic()
        soonest = (self._deadline - self.seconds) / (os.cpu_count() or 1)
        wait = max(_SHORTEST_WAIT, min(soonest, self._deadline / 20, _LONGEST_WAIT))
        if not self._log_output(wait):
            return False
        seconds, wants_core = look_at(self._guard.pid)
        seconds -= sum(psutil.Process(self._guard.pid).cpu_times()[:2])  # The guard's own time does not count.
        if seconds <= self.seconds + 1e-6 and not wants_core:
            self.asleep += min(time.monotonic() - began, 2 * _LONGEST_WAIT)
        self.seconds = max(self.seconds, seconds)
        return self._guard.poll() is None

    def end(self) -> None:
        """Ends it with all its descendants, and returns when they are gone."""
        assert self._guard.stdin and self._guard.stdout
        with self._guard:
            with suppress(BrokenPipeError):
                self._guard.stdin.write(b".")
            if self._log_output(_GUARDS_PATIENCE):
                self._guard.kill()
            report = self._guard.stdout.read().split()
        self.output.close()
        if not report:
            raise MomgraspError("the command was killed from outside, or could not be ended")
        self.code = None if report[0] == b"None" else int(report[0])
        self.seconds = max(self.seconds, float(report[1]))

    def _log_output(self, seconds: float) -> bool:
        """Takes its output for so long. Returns False as soon as there can be no more."""
        assert self._guard.stderr
        until = time.monotonic() + seconds
        poller = select.poll()
        poller.register(self._guard.stderr, select.POLLIN)
        while (left := until - time.monotonic()) > 0 and poller.poll(1000 * left):
            data = self._guard.stderr.read(1 << 16)
            if not data:
                return False
            self.output.write(data)
        return True


def end_command_of(worker: psutil.Process) -> None:
    """Lets the guard clear up, before a worker is killed with all its descendants."""
    for guard in (child for child in worker.children() if _GUARD in child.cmdline()):
        guard.terminate()
        until = time.monotonic() + 2
        while guard.status() != psutil.STATUS_ZOMBIE and time.monotonic() < until:
            time.sleep(_SHORTEST_WAIT)
