"""How the driver holds a user's algorithm to its budget. Public types use this, so it imports no kernel."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from typing import NamedTuple


class OutOfBudget(BaseException):
    """Ends a user's algorithm in the middle of a step. It is no `Exception`, so that the algorithm lets it pass."""


class Timing(NamedTuple):
    """The defaults are those of a run that nobody times."""

    seconds_left: Callable[[], float] = float
    check: Callable[[], None] = lambda: None  # This raises OutOfBudget once the run is past its deadline.
    off_the_clock: Callable[[], AbstractContextManager[None]] = nullcontext
