"""Compiles the engine once, before the test processes start."""

import subprocess
import sys

WARM_UP = "from momgrasp.engine.search import SEARCHES, warm_up; warm_up([*SEARCHES, 'toolkit'])"


def pytest_sessionstart(session):
    if getattr(session.config.option, "numprocesses", None) and not hasattr(session.config, "workerinput"):
        subprocess.run([sys.executable, "-c", WARM_UP], check=True)
