"""How many processes a command may have."""

import sys
from contextlib import suppress
from numbers import Integral

from momgrasp.engine.common.errors import InputError

MOST_PROCESSES = 2048
_FILES_PER_WORKER = 16


def check_jobs(jobs: int) -> None:
    """Refuses a wrong value of `--jobs`."""
    if not (isinstance(jobs, Integral) and 1 <= jobs <= MOST_PROCESSES):
        raise InputError(f"jobs must be a whole number from 1 to {MOST_PROCESSES:,}, not {jobs!r}")


def allow_open_files(workers: int) -> None:
    """Raises the soft limit on open files, whose usual value is too low for a hundred workers' pipes."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        needed = 256 + _FILES_PER_WORKER * workers
        if 0 <= soft < needed:  # A negative limit stands for none.
            with suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (needed if hard < 0 else min(needed, hard), hard))
