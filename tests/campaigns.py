"""Tiny campaigns, algorithms that misbehave on demand, and commands that run in the background."""

import fcntl
import os
import pty
import select
import signal
import subprocess
import termios
import threading
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from momgrasp.archive.storage.reader import Store, exists
from momgrasp.runner import run_manifest
from support import COMMAND

# Each start is noted in a file. The fault is shown from the start numbered `after` on, until the file "cured" exists.
ALGORITHM = """
import os, re, resource, signal, sys, time
from pathlib import Path


def search(search, folder, name, fault="", after=0):
    starts = Path(folder, name + ".starts")
    with starts.open("a") as file:
        file.write(f"{os.getpid()} {os.getenv('OMP_NUM_THREADS')}\\n")
    print("chatter of an algorithm")
    if len(starts.read_text().splitlines()) > after:
        while fault == "wait" and not Path(folder, "cured").exists():
            time.sleep(0.02)
        if not Path(folder, "cured").exists():
            misbehave(fault)
    while True:
        if routes := search.construct():
            search.offer(routes)
        yield


def misbehave(fault):
    if fault == "raise":
        raise ValueError("no luck")
    if fault == "exit":
        sys.exit(3)
    if fault == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if fault == "sleep":
        time.sleep(3600)
    if fault == "spin":
        re.match("(a+)+b", "a" * 80)  # compiled code that lets no other thread run
    if fault == "fill":
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
"""


def write_instance(path, seed, customers=8):
    rng = np.random.default_rng(seed)
    rows = [
        f"{row} {rng.integers(100)} {rng.integers(100)} 10 {(ready := rng.integers(400))} {ready + 200} 10"
        for row in range(1, customers + 1)
    ]
    head = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"
    lines = [path.stem, "", "VEHICLE", "NUMBER CAPACITY", f"{customers} 40", "", "CUSTOMER", head, ""]
    path.write_text("\n".join([*lines, "0 50 50 0 0 1000 0", *rows, ""]))


def write_manifest(folder, *algorithms, instances=2, seeds=2, steps=30):
    """`study.toml` and its files. An algorithm is a built-in's name, or the parameters of the one above."""
    names = [f"town{number}.txt" for number in range(instances)]
    for number, name in enumerate(names):
        write_instance(folder / name, number)
    (folder / "mine.py").write_text(ALGORITHM)
    lines = ["version = 1", f"instances = {names}", f"seeds = {seeds}", f"steps = {steps}"]
    for each in algorithms:
        if isinstance(each, str):
            lines += ["[[algorithms]]", f"name = {each!r}"]
        else:
            given = ", ".join(f"{key} = {value!r}" for key, value in ({"folder": str(folder)} | each).items())
            lines += ["[[algorithms]]", "file = 'mine.py'", f"label = {each['name']!r}", f"parameters = {{ {given} }}"]
    (folder / "study.toml").write_text("\n".join(lines) + "\n")
    return folder / "study.toml"


def starts(folder, name):
    """The process id of each start of an algorithm."""
    path = Path(folder, f"{name}.starts")
    return [int(line.split()[0]) for line in path.read_text().splitlines()] if path.exists() else []


def fronts(archive):
    """Every run's values and routes, by key."""
    with Store(archive) as store:
        found = {key: store.run(key).result.front for key in list(store.keys())}
    return {key: (front.values.tolist(), [*map(front.routes, range(len(front)))]) for key, front in found.items()}


def done_keys(archive):
    if not exists(archive):
        return set()
    with Store(archive) as store:
        return set(store.keys())


def stored(archive):
    return len(done_keys(archive))


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return value


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


class Background:
    """A command in a process group of its own, as under a shell. The group is killed at the end of the block."""

    def __init__(self, log, *arguments, command=(COMMAND,), **options):
        self.log = log
        with log.open("w") as file:
            options = {"stdout": file, "stderr": file} | options
            self.process = subprocess.Popen([*command, *map(str, arguments)], start_new_session=True, **options)
        self.pid = self.process.pid

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.signal_all(signal.SIGKILL)
        self.process.wait()

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def until(self, condition):
        """Waits for something that must happen while the command runs."""
        wait_until(lambda: condition() or self.process.poll() is not None)
        assert condition(), self.output

    def workers(self):
        found = []
        with suppress(psutil.Error):
            for child in psutil.Process(self.pid).children(recursive=True):
                with suppress(psutil.Error):
                    found += [child] if any("LokyProcess" in word for word in child.cmdline()) else []
        return found

    def signal_all(self, number):
        with suppress(ProcessLookupError):
            os.killpg(self.pid, number)

    def ends_with(self, code):
        assert self.process.wait(240) == code, self.output
        assert "Traceback" not in self.output, self.output
        return self.output


class Attached(Background):
    """A command whose output we read, and can stop reading.

    `through` is "pipe", "terminal", or "bare terminal": one of 80 × 24 that, unlike the other, sends no SIGHUP.
    """

    def __init__(self, log, *arguments, through, env=os.environ, **options):
        self._ours, theirs = os.pipe() if through == "pipe" else pty.openpty()
        if through != "pipe":
            termios.tcsetwinsize(theirs, (24, 80))
            options["stdin"] = theirs
        if through == "terminal":
            options["preexec_fn"] = lambda: fcntl.ioctl(0, termios.TIOCSCTTY)
        env = {name: value for name, value in env.items() if name not in ("COLUMNS", "LINES")} | {"TERM": "xterm"}
        super().__init__(log, *arguments, stdout=theirs, stderr=theirs, env=env, **options)
        self._theirs, self._reading = theirs, True
        self._reader = threading.Thread(target=self._read)
        self._reader.start()

    def __exit__(self, *_):
        super().__exit__()
        self.drop()
        os.close(self._theirs)

    def _read(self):
        with self.log.open("ab", buffering=0) as file:
            while (ready := select.select([self._ours], [], [], 0.05)[0]) or self._reading:
                if ready:
                    file.write(os.read(self._ours, 1 << 16))

    def stop_reading(self):
        self._reading = False
        self._reader.join()

    def stall(self):
        """Makes the terminal take no more output, as when the connection has silently died."""
        termios.tcflow(self._theirs, termios.TCOOFF)

    def drop(self):
        self.stop_reading()
        if self._ours is not None:
            os.close(self._ours)
            self._ours = None

    def ends_with(self, code):
        self.process.wait(240)
        self.stop_reading()
        return super().ends_with(code)


def run_cleanly(manifest, archive, **options):
    """Runs a campaign on one worker. No job may fail."""
    outcome = run_manifest(manifest, archive=archive, jobs=1, progress=False, **options)
    assert not outcome.failures
    return outcome
