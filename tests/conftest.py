"""Compiles the engine and the workbench once, before the test processes start, and on two cores."""

import gc
import os
import signal
import subprocess
import sys
from pathlib import Path

WARM_UP = "from momgrasp.engine.search.warm_up import warm_up; import workbench; "
HALVES = (
    "warm_up(['momgrasp', 'lsmovrptw', 'mmoeasa']); workbench.compile_kernels()",
    "warm_up(['molns', 'nsga2', 'any of a user'])",
)
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # its idle threads spin, in each of hundreds of processes
os.environ["LOKY_MAX_CPU_COUNT"] = "1"  # on any machine, a campaign has one worker unless its test asks for more


def pytest_sessionstart(session):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # after `make test &`, commands would ignore Ctrl-C
    if getattr(session.config.option, "numprocesses", None) and not hasattr(session.config, "workerinput"):
        commands = ([sys.executable, "-c", WARM_UP + half] for half in HALVES)
        for process in [subprocess.Popen(each, cwd=Path(__file__).parent) for each in commands]:
            process.wait()


def pytest_collection_finish():
    gc.freeze()  # the collector need not walk all that the tests import, again and again
