"""What the runner costs: start-up times, the workers' share of time in search, and the parent's load.

Campaigns are timed between their first and last finished runs, so that starting and scoring are not spread over
a handful of jobs. The whole command's time is shown too.
"""

import os
import pty
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

from momgrasp.archive.storage.reader import Store

COMMAND = Path(sys.executable).with_name("momgrasp")
INSTANCES = "C101,R105,RC202,R204"
JOBS_PER_SEED = 12


class Figures(NamedTuple):
    share: float  # of the workers' time that went into search
    jobs_per_second: float
    worker_megabytes: float
    parent_seconds_per_job: float
    whole_seconds: float


def seconds_of(*arguments, **environment):
    start = time.perf_counter()
    subprocess.run([COMMAND, *map(str, arguments)], check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - start


def watch(process):
    """The parent's CPU time at each moment, and the most memory that a worker had."""
    moments, peak = [], 0
    while process.poll() is None:
        with suppress(psutil.Error):
            moments.append((time.time(), sum(process.cpu_times()[:2])))
            if len(moments) % 10 == 0:
                peak = max([peak, *(child.memory_info().rss for child in process.children())])
        time.sleep(0.05)
    if process.returncode:
        raise RuntimeError(process.stderr.read())
    return np.array(moments), peak / 1e6


def campaign(workers, seconds, seeds):
    with tempfile.TemporaryDirectory() as folder:
        archive, start = Path(folder, "D.h5"), time.perf_counter()
        options = "--jobs", workers, "--seconds", seconds, "--seeds", seeds, "--instances", INSTANCES
        line = [COMMAND, "run", "D", "--archive", archive, *map(str, options)]
        moments, megabytes = watch(psutil.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True))
        whole = time.perf_counter() - start
        with Store(archive) as store:
            rows = sorted(map(store.row, store.keys()), key=lambda row: row.finished)
    # Each run after the first round began when the one that is `workers` places earlier ended.
    ends, later = np.array([row.finished for row in rows]), rows[workers:]
    worked = (ends[workers:] - ends[:-workers]).sum()
    first, last = np.interp([ends[workers - 1], ends[-workers - 1]], *moments.T)
    parent = (last - first) / (len(rows) - 2 * workers)
    return Figures(sum(row.seconds for row in later) / worked, len(later) * workers / worked, megabytes, parent, whole)


def console_share(seconds=20):
    """The parent's share of a core, on a terminal, while long jobs run."""
    ours, theirs = pty.openpty()
    with tempfile.TemporaryDirectory() as folder:
        line = [COMMAND, "run", "D", "--archive", Path(folder, "D.h5"), "--seconds", "1000", "--jobs", "2"]
        parent = psutil.Popen(line, stdout=theirs, stderr=theirs, env=os.environ | {"TERM": "xterm"})
        while b"2 of 2 workers busy" not in os.read(ours, 1 << 16):
            pass
        start, before = time.perf_counter(), sum(parent.cpu_times()[:2])
        while (gone := time.perf_counter() - start) < seconds:
            os.read(ours, 1 << 16)
        share = (sum(parent.cpu_times()[:2]) - before) / gone
        parent.kill()
        parent.wait()
    return share


def show(name, figure, aim=""):
    print(f"  {name:52}{figure:>10}" + (aim and f"   (aim: {aim})"), flush=True)


def start_up(compile_too):
    print("Starting")
    show("momgrasp --help", f"{min(seconds_of('--help') for _ in range(5)):.2f} s", "0.5 s")
    seconds_of("solve", "R101", "--steps", 1)
    extra = min(seconds_of("solve", "R101", "--seconds", 0.5) for _ in range(3)) - 0.5
    show("a warm solve, beyond its budget", f"{extra:.2f} s", "2 s")
    if compile_too:
        with tempfile.TemporaryDirectory() as empty:
            first = seconds_of("solve", "R101", "--steps", 1, MOMGRASP_CACHE=empty)
        show("the first solve, which compiles", f"{first:.0f} s", "60 s")


def main(seconds=1.0, seeds=2, compile_too=True):
    start_up(compile_too)
    tiny, one, two = campaign(2, 0.01, 20 * seeds), campaign(1, seconds, seeds), campaign(2, seconds, seeds)
    short = campaign(2, 0.3 * seconds, seeds)
    print(f"Campaigns of {JOBS_PER_SEED * seeds} jobs on 100 customers")
    show(f"time in search, {seconds:g} s jobs, one worker", f"{one.share:.1%}", "95%")
    show(f"time in search, {seconds:g} s jobs, two workers", f"{two.share:.1%}", "95%")
    show(f"time in search, {0.3 * seconds:g} s jobs, two workers", f"{short.share:.1%}")
    show("two workers against one", f"{two.jobs_per_second / one.jobs_per_second:.2f} ×", "1.8 ×")
    show("the same, with starting and scoring", f"{one.whole_seconds / two.whole_seconds:.2f} ×")
    show("a worker's memory", f"{max(one.worker_megabytes, two.worker_megabytes):.0f} MB", "400 MB")
    show("the parent's CPU time for each job, of 0.01 s", f"{1000 * tiny.parent_seconds_per_job:.1f} ms")
    show(f"the parent's CPU time for each job, of {seconds:g} s", f"{1000 * two.parent_seconds_per_job:.1f} ms")
    show("the parent's share of a core, with its console", f"{console_share():.2%}", "1%")
    # Longer jobs also cost their supervision, so they are the ones to count with.
    cost = max(tiny.parent_seconds_per_job, two.parent_seconds_per_job)
    show(f"workers that one parent keeps busy with {seconds:g} s jobs", f"{seconds / cost:,.0f}")


if __name__ == "__main__":
    main()
