"""The errors whose message alone tells a user what to do."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class MomgraspError(Exception):
    """Something could not be done, and the message says why. The command line prints it and exits with 1.

    This is the base of every error on which a user can act.

    Example:
        >>> from momgrasp.engine import MomgraspError
        >>> from momgrasp.scenarios import load_problem
        >>> try:
        ...     load_problem("missing.csv")
        ... except MomgraspError as error:
        ...     print(error)
        there is no file missing.csv
    """


class InputError(MomgraspError, ValueError):
    """A file, option or argument is wrong. The command line prints the message and exits with 2.

    Example:
        >>> from momgrasp.engine import InputError, Problem
        >>> try:
        ...     Problem.from_coordinates([(0, 0), (3, 4)], speed=0)
        ... except InputError as error:
        ...     print(error)
        speed must be above 0, not 0
    """


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> str:
    """The message for a misspelt name: the nearest valid one, or else the first few."""
    names = {each.lower(): each for each in valid}
    if nearest := difflib.get_close_matches(name.lower(), names, n=1, cutoff=0.5):
        return f"unknown {kind} {name!r}; did you mean {names[nearest[0]]!r}?"
    listed = ", ".join(list(names.values())[:12]) + (", ..." if len(names) > 12 else "")
    return f"unknown {kind} {name!r}; " + (f"choose from {listed}" if names else "there are none")


@contextmanager
def errors_at(place: object) -> Iterator[None]:
    """Puts a file, a line or a key before the errors of checks that know none."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
