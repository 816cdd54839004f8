"""Kills a campaign again and again: `python tests/benchmarks/soak.py [KILLS] [SEED]`.

The parent, a worker or all of them get SIGKILL, or the command loses its terminal or pipe, while starting, searching or
writing a checkpoint. After each kill the archive must open and hold every run that it ever held, once. A command that
has only lost its output must go on. At the end, `resume` must finish the rest.
"""

import os
import random
import re
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parent.parent))

from campaigns import Attached, alive, wait_until, write_manifest
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.spool import spooled_files
from support import invoke

# The real command, but with a checkpoint several times a second rather than once a minute.
EAGER = """
from momgrasp.archive.writing import writer
from momgrasp.runner.cli import main
writer.CHECKPOINT_SECONDS, writer.SECONDS_PER_MEGABYTE, writer.SECONDS_PER_RUN = 0.1, 0, 0
main()
"""
JOBS_PER_SEED = 4
KILLS, DROPS = ("parent", "worker", "all"), ("terminal", "pipe", "bare terminal")
SPARE_JOBS = 120  # before each start, seeds are added until this many jobs are missing


class Soak:
    def __init__(self, folder, seed):
        self.folder, self.archive, self.rng = folder, folder / "soak.h5", random.Random(seed)
        self.manifest = write_manifest(folder, "momgrasp", "lsmovrptw")
        self.finished = {}  # when each run that was ever seen was made: a run that is made again was lost
        self.kills, self.seeds = Counter(), 0

    def start(self, through, *arguments):
        environment = os.environ | {"PYTHONUNBUFFERED": self.rng.choice(["", "1"])}
        options = {"through": through, "env": environment, "command": (sys.executable, "-c", EAGER)}
        return Attached(self.folder / "log", *arguments, **options)

    def run(self, through):
        options = "--archive", self.archive, "--jobs", 2, "--seeds", self.seeds, "--seconds", 0.02
        return self.start(through, "run", self.manifest, *options)

    def check(self):
        if not self.archive.exists():
            assert not self.finished, "the archive is gone"
            return
        with Store(self.archive) as store:
            assert store.check_file(), "the archive has no checksum"
            assert not store.spool.damaged, "a spool file is damaged"
            assert len(set(store.column("key"))) == len(store.column("key")), "a run is stored twice"
            now = {key: store.row(key).finished for key in list(store.keys())}
        assert now.items() >= self.finished.items(), "a finished run was lost"
        self.finished = now

    def await_moment(self, command, moment):
        """Whether the moment came before the command ended."""
        if moment == "starting":
            time.sleep(self.rng.uniform(0, 2))
        else:
            before = set(spooled_files(self.archive))
            self.poll(command, lambda: set(spooled_files(self.archive)) - before)
            self.check()
            if moment == "in a checkpoint":
                self.poll(command, Path(f"{self.archive}.draft").exists)
            time.sleep(self.rng.uniform(0, 0.03 if moment == "in a checkpoint" else 0.3))
        return command.process.poll() is None

    def poll(self, command, condition):
        deadline = time.monotonic() + 240
        while not condition() and command.process.poll() is None:
            assert time.monotonic() < deadline, f"the campaign is stuck:\n{command.output}"
            time.sleep(0.003)

    def live_once(self, plan):
        """Starts the command, and makes the plan's kills until one ends it."""
        self.seeds = max(self.seeds, (len(self.finished) + SPARE_JOBS) // JOBS_PER_SEED)
        through = next((victim for victim, _ in reversed(plan) if victim in DROPS), "pipe")
        with self.run(through) as command:
            while plan:
                victim, moment = plan[-1]
                if not self.await_moment(command, moment):
                    self.ends_well(command)
                    break
                if victim in DROPS:
                    self.poll(command, lambda: "jobs (" in command.output)  # Python itself can be hung up on
                    self.kills[plan.pop()] += 1
                    command.drop()
                    self.ends_well(command)
                    break
                workers = command.workers()
                if victim == "worker" and not workers:
                    continue
                self.kills[plan.pop()] += 1
                if victim == "worker":
                    with suppress(psutil.NoSuchProcess):
                        self.rng.choice(workers).kill()
                    continue
                command.process.kill() if victim == "parent" else command.signal_all(signal.SIGKILL)
                wait_until(lambda: not any(alive(worker.pid) for worker in workers), seconds=20)  # noqa: B023
                break
        self.check()

    def ends_well(self, command):
        if command.process.wait(240):  # we may hit one job three times
            assert re.search("SIGKILL.*error: 1 job failed[^=]*$", Path(f"{self.archive}.log").read_text(), re.DOTALL)
        assert "Traceback" not in command.output, command.output
        assert not spooled_files(self.archive), "the spool is not empty"

    def finish(self):
        with self.run("pipe") as command:  # the last kill may have come before its seeds were on record
            self.await_moment(command, "searching")
        with self.start("terminal", "resume", self.archive) as command:
            command.ends_with(0)
        self.check()
        assert len(self.finished) == self.seeds * JOBS_PER_SEED, "the campaign did not finish"
        assert not spooled_files(self.archive), "the spool is not empty"
        invoke("verify", self.archive)


def soak(folder, kills, seed):
    """Returns the kills by victim and moment, and the number of runs."""
    trial = Soak(folder, seed)
    moments = ["in a checkpoint", "searching", "in a checkpoint", "starting", "searching"]
    plan = [((KILLS + DROPS)[kill % 6], moments[kill % 5]) for kill in range(kills)]
    trial.rng.shuffle(plan)
    while plan:
        trial.live_once(plan)
    trial.finish()
    return trial.kills, len(trial.finished)


def main(kills=300, seed=1):
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        made, runs = soak(Path(folder), kills, seed)
    for (victim, moment), number in sorted(made.items()):
        print(f"{number:4} kills of {victim}, {moment}")
    print(f"{made.total()} kills in {time.monotonic() - start:.0f} s: {runs:,} runs, none lost and none stored twice")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
