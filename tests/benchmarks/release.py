"""The engine beside that of version 1.0.0, which is taken from git: the time to compile, and to search.

`molns` searches otherwise than it did, so only the other algorithms are compared.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import psutil

RELEASE = "d11c7768a71abd75549802af170e3e9d127d6d7d"
FOLDERS = ("engine", "scenarios", "archive", "runner")
CASES = [("R101", "D"), ("R204", "D"), ("RC202", "B"), ("C104", "A")]
ALGORITHMS = ("momgrasp", "lsmovrptw", "mmoeasa", "nsga2")
STEPS, SEEDS = 300, 4

# Answers each line of JSON with the seconds in search, those of the whole call, and the front.
SERVER = """
import json, sys, time
from momgrasp.runner import solve

for line in sys.stdin:
    start = time.process_time()
    result = solve(**json.loads(line))
    print(json.dumps([result.seconds, time.process_time() - start, result.front.values.tolist()]), flush=True)
"""


def unpack_release(folder):
    package = folder / "momgrasp"
    command = ["git", "archive", "--output", folder / "release.tar", RELEASE, *FOLDERS]
    subprocess.run(command, cwd=Path(__file__).parents[2], check=True)
    shutil.unpack_archive(folder / "release.tar", package)
    (package / "__init__.py").touch()


def serve(cache, **environment):
    environment |= {"MOMGRASP_CACHE": str(cache)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-c", SERVER], env=os.environ | environment, **pipes)


def ask(servers, **arguments):
    for server in servers:
        print(json.dumps(arguments), file=server.stdin, flush=True)
    return [json.loads(server.stdout.readline()) for server in servers]


def compare(servers, algorithm):
    seconds, same = np.zeros((len(CASES), 2)), 0
    for case, (problem, objectives) in enumerate(CASES):
        for seed in range(SEEDS):
            now, then = ask(
                servers, problem=problem, objectives=objectives, algorithm=algorithm, seed=seed, steps=STEPS
            )
            seconds[case] += now[0], then[0]
            same += now[2] == then[2]
    ratios = seconds[:, 0] / seconds[:, 1]
    each = ", ".join(f"{ratio:.3f}" for ratio in ratios)
    print(f"{algorithm:10} takes {ratios.mean():.3f} of the time ({each}); {same} of {len(CASES) * SEEDS} fronts equal")


def main():
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        unpack_release(folder)
        servers = [serve(folder / "now"), serve(folder / "then", PYTHONPATH=str(folder))]
        servers = [stack.enter_context(server) for server in servers]
        now, then = (answer[1] for answer in ask(servers, problem="R101", steps=1))
        print(f"the first solve, which compiles: {now:.1f} s against {then:.1f} s, ratio {now / then:.2f}")
        for algorithm in ALGORITHMS:
            ask(servers, problem="R101", algorithm=algorithm, steps=1)
        for server in servers:  # taking turns on one core, they meet the same changes in the machine's speed
            psutil.Process(server.pid).cpu_affinity(psutil.Process().cpu_affinity()[:1])
        for algorithm in ALGORITHMS:
            compare(servers, algorithm)
