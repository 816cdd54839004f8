"""A file is read right, or it is refused with the remedy. All of its faults are told at once."""

import warnings
from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple

from momgrasp.engine.common.errors import InputError

# These readings are possible, but they are more often slips. `--accept` takes their names.
DOUBTS = (
    "degrees",
    "depot-times",
    "dropped-stops",
    "far-stops",
    "long-times",
    "no-loads",
    "odd-letters",
    "off-road",
    "row-numbers",
    "speed",
    "undecided-windows",
    "zero-legs",
)
_MOST_OF_A_KIND = 3
_MOST_KINDS = 20


class ReadingNote(UserWarning):
    """Says which right reading was taken. It never stands beside a plan that could be wrong."""


class _Findings(NamedTuple):
    accepted: Collection[str]
    faults: dict[str, dict[str, None]]  # The messages of each kind of fault, in their order and without repeats.


class _CannotGoOnError(Exception):
    """The next stage of reading needs what was refused."""


_findings: ContextVar[_Findings] = ContextVar("findings")


@contextmanager
def all_at_once(accepted: Collection[str] = ()) -> Iterator[None]:
    """Raises one InputError with all that the block refuses or raises. It waives the doubts that are `accepted`."""
    findings = _Findings(accepted, defaultdict(dict))
    token = _findings.set(findings)
    try:
        with suppress(_CannotGoOnError), going_on():
            yield
    finally:
        _findings.reset(token)
    lines = [line for faults in findings.faults.values() for line in _shortened(list(faults))]
    if len(lines) > 1:
        total = sum(map(len, findings.faults.values()))
        shown = lines[: _MOST_KINDS * _MOST_OF_A_KIND]
        raise InputError("\n  - ".join([f"{total:,} things must be settled first:", *shown])) from None
    if lines:
        raise InputError(lines[0]) from None


def _shortened(faults: list[str]) -> list[str]:
    if len(faults) <= _MOST_OF_A_KIND:
        return faults
    *shown, last = faults[:_MOST_OF_A_KIND]
    return [*shown, f"{last} (and {len(faults) - _MOST_OF_A_KIND:,} more like it)"]


@contextmanager
def going_on() -> Iterator[None]:
    """An InputError ends only this block, and is told with the other faults."""
    try:
        yield
    except InputError as error:
        refuse(str(error))


def refuse(message: str, kind: str = "") -> None:
    """Records a fault, and lets the reader go on. Of many faults of one `kind`, only the first few are told."""
    _findings.get().faults[kind or message][message] = None


def doubt(name: str, message: str) -> None:
    """Refuses an unlikely reading, unless the user has accepted those of this name."""
    assert name in DOUBTS
    if name not in _findings.get().accepted:
        refuse(f"{message}. If it is meant so, add --accept {name}", name)


def stop_if_refused() -> None:
    """Ends the reading where the next stage would only find the consequences of faults."""
    if _findings.get().faults:
        raise _CannotGoOnError


def note(text: str) -> None:
    warnings.warn(text, ReadingNote, stacklevel=2)
