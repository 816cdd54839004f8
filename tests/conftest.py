"""Compiles the engine once, before the test processes start, and on two cores."""

import subprocess
import sys

WARM_UP = "import sys; from momgrasp.engine.search.warm_up import warm_up; warm_up(sys.argv[1:])"
HALVES = (["momgrasp", "lsmovrptw", "mmoeasa"], ["molns", "nsga2", "a user's own"])


def pytest_sessionstart(session):
    if getattr(session.config.option, "numprocesses", None) and not hasattr(session.config, "workerinput"):
        for process in [subprocess.Popen([sys.executable, "-c", WARM_UP, *names]) for names in HALVES]:
            process.wait()
