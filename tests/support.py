"""What tests of every layer share."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import typer.testing
from typer.testing import CliRunner

from momgrasp.engine import Problem
from momgrasp.runner.cli import app

ROOT = Path(__file__).parent.parent
COMMAND = str(Path(sys.executable).with_name("momgrasp"))
# Flags that keep Chromium off the network.
OFFLINE = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
OFFLINE += ["--disable-component-update", "--disable-sync"]

typer.testing._get_command = cache(typer.main.get_command)  # or each `invoke` would build all commands again


def momgrasp(*arguments, code=0, **options):
    """Runs the installed command, and checks its exit code and that it showed no traceback."""
    done = subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=240, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == code, done.stderr
    return done


def invoke(*arguments, code=0):
    """Runs a command in this process, and checks its exit code. Its errors are raised."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == code, done.output
    return done


def public_data(name):
    """A path under MOMGRASP_TEST_DATA, which holds other people's data. Skips the test where that is unset."""
    if "MOMGRASP_TEST_DATA" not in os.environ:
        pytest.skip("MOMGRASP_TEST_DATA is not set")
    return Path(os.environ["MOMGRASP_TEST_DATA"], name)


def installed(program):
    """The path of a program. Skips the test where it is missing."""
    return shutil.which(program) or pytest.skip(f"{program} is not installed")


def random_problem(seed, customers=12, **fields):
    """A solvable problem whose two matrices are unrelated, asymmetric and break the triangle inequality."""
    rng, size = np.random.default_rng(seed), customers + 1
    distance, time = (rng.uniform(1, 40, (size, size)) * (1 - np.eye(size)) for _ in range(2))
    ready = np.r_[5, rng.uniform(0, 200, customers)]
    defaults = {
        "name": f"random-{seed}",
        "distance": distance,
        "time": time,
        "demand": np.r_[0, rng.integers(1, 10, customers)],
        "ready": ready,
        "due": np.r_[400, ready[1:] + rng.uniform(45, 120, customers)],
        "service": np.r_[0, rng.uniform(0, 15, customers)],
        "vehicles": customers,
        "capacity": 30,
    }
    return Problem(**(defaults | fields))
