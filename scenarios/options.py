"""How an instance file is to be read."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The rules, and what a file may leave unsaid. None means the file's own value, or its format's default."""

    max_delay: float = 0.0
    rounding: str = "exact"
    depart: str | None = None
    vehicles: int | None = None
    capacity: float | None = None
    speed: float | None = None

    # For stop lists only.
    columns: Mapping[str, str] = field(default_factory=dict)  # our column's name -> the file's header
    depot: str | None = None  # the depot's name, where it is not the first row
    distances: Path | None = None  # matrices, matched by stop name
    times: Path | None = None
