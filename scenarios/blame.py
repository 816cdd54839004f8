"""Saying where an error came from."""

from collections.abc import Iterator
from contextlib import contextmanager

from momgrasp.engine.errors import InputError


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Puts a file, a line or a key before the errors of checks that know none."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
