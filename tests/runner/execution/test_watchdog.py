import os
import subprocess
import sys
import time
from contextlib import ExitStack

import psutil
import pytest

from campaigns import wait_until
from momgrasp.runner.execution import watchdog
from momgrasp.runner.execution.worker import Heartbeat

pytestmark = pytest.mark.long

SPIN = "while True: pass"


@pytest.fixture
def start(monkeypatch):
    monkeypatch.setattr(watchdog, "_INTERVAL", 0.05)
    with ExitStack() as stack:

        def start(code):
            process = stack.enter_context(psutil.Popen([sys.executable, "-S", "-c", code], stdin=subprocess.PIPE))
            stack.callback(lambda: [each.kill() for each in [*process.children(), process]])
            return process

        yield start


@pytest.mark.parametrize(
    "code",
    [
        SPIN,
        "input()",
        "import os, signal; os.kill(os.getpid(), signal.SIGSTOP)",
        f"import os\nif os.fork(): os.wait()\n{SPIN}",
    ],
)
def test_spinning_sleeping_and_waiting_for_a_child_are_hangs(start, code):
    dog = watchdog.Watchdog(Heartbeat(start(code).pid, 0.2))
    assert not dog.hangs()
    wait_until(dog.hangs, seconds=60)


def test_sleeping_is_a_hang_where_the_system_calls_it_running(start, monkeypatch):
    monkeypatch.setattr(psutil.Process, "status", lambda _: psutil.STATUS_RUNNING)
    monkeypatch.setattr(watchdog, "_SEES_SLEEP", False)
    wait_until(watchdog.Watchdog(Heartbeat(start("input()").pid, 0.2)).hangs, seconds=60)


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux says which processes wait for a core")
def test_waiting_for_a_busy_core_is_no_hang(start):
    starved, hog, core = start(SPIN), start(SPIN), [min(os.sched_getaffinity(0))]
    starved.nice(19)
    starved.cpu_affinity(core)
    hog.cpu_affinity(core)
    dog, end = watchdog.Watchdog(Heartbeat(starved.pid, 0.4)), time.monotonic() + 1.5
    while time.monotonic() < end:
        assert not dog.hangs()
        time.sleep(0.02)


def test_time_in_which_the_watchdog_did_not_run_is_no_hang(start):
    dog = watchdog.Watchdog(Heartbeat(start("input()").pid, 0.2))
    for _ in range(2):
        time.sleep(0.4)  # all that a process can notice of a suspended machine
        assert not dog.hangs()
