"""The speed of this source beside that of a git revision, which BASE names. By default that is the last commit."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]
ROUNDS = 7
CASES = [
    ("R101", "D", "molns"),
    ("RC208", "D", "molns"),
    ("C104", "B", "molns"),
    ("R201", "distance", "molns"),
    ("RC1_2_1", "distance,makespan", "molns"),
    ("R105", "fuel,distance", "molns"),
    ("R105", "D", "nsga2"),
    ("R105", "D", "momgrasp"),
    ("R205", "D", "lsmovrptw"),
    ("R105", "D", "mmoeasa"),
]

# For each line that it is sent, this prints a run's time and a sum that tells whether the search was the same.
WORKER = """
import sys
from momgrasp.runner import solve
for line in sys.stdin:
    name, objectives, algorithm = line.split()
    result = solve(name, objectives=objectives, algorithm=algorithm, steps=300)
    print(result.seconds, result.front.values.sum(), flush=True)
"""


def start_worker(**environment):
    command = [sys.executable, "-P", "-c", WORKER]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=os.environ | environment
    )


def ask(worker, case):
    print(*case, file=worker.stdin, flush=True)


def answer(worker):
    return [float(word) for word in worker.stdout.readline().split()]


def compare(own, base, case):
    """The two take turns, and the fastest run of each counts. Both first compile, at the same time."""
    for worker in (own, base):
        ask(worker, case)
    is_same = answer(own)[1] == answer(base)[1]
    seconds = []
    for worker in (own, base) * ROUNDS:
        ask(worker, case)
        seconds.append(answer(worker)[0])
    ratio = min(seconds[1::2]) / min(seconds[::2])
    print(f"  {' '.join(case):36} {ratio:.3f}" + ("" if is_same else ", but the searches differ"), flush=True)
    return ratio


def main():
    revision = os.environ.get("BASE", "HEAD")
    packed = subprocess.run(["git", "archive", revision], cwd=ROOT, capture_output=True, check=False)
    if packed.returncode:
        print(f"skipped: git has no revision {revision} here")
        return
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as files:
            files.extractall(Path(folder, "momgrasp"), filter="data")
        Path(folder, "momgrasp/__init__.py").touch()
        with start_worker() as own, start_worker(PYTHONPATH=folder) as base:
            ratios = [compare(own, base, case) for case in CASES]
    print(f"Steps a second over those of {revision}: {np.exp(np.log(ratios).mean()):.3f}, as a geometric mean")
