"""How many processes a command may be asked for."""

from numbers import Integral

from momgrasp.engine.errors import InputError

MOST_PROCESSES = 2048


def check_jobs(jobs: int) -> None:
    """Refuses a wrong value of `--jobs`."""
    if not (isinstance(jobs, Integral) and 1 <= jobs <= MOST_PROCESSES):
        raise InputError(f"jobs must be a whole number from 1 to {MOST_PROCESSES:,}, not {jobs!r}")
