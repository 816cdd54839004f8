"""A VRPLIB file's keywords, each with its value or its rows."""

from dataclasses import dataclass
from pathlib import Path

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.instances.formats.lines import Line


@dataclass(frozen=True)
class Part:
    """A keyword's line, what follows the keyword there, and the rows below it."""

    line: Line
    value: str
    rows: list[Line]


class Parts(dict[str, Part]):
    """A file's parts by keyword. Asking for one that it lacks is an input error."""

    def __init__(self, path: Path) -> None:
        self.path = path

    def __missing__(self, keyword: str) -> Part:
        raise InputError(f"{self.path}: {keyword} is missing")

    def number(self, keyword: str, default: float) -> float:
        return self[keyword].line.number(self[keyword].value, keyword) if keyword in self else default

    def whole(self, keyword: str) -> int:
        return self[keyword].line.whole(self[keyword].value, keyword)

    def choice(self, keyword: str, supported: tuple[str, ...]) -> str:
        value = self[keyword].value.upper()
        if value not in supported:
            raise self[keyword].line.error(f"{keyword} {value[:40]} is not supported; use {', '.join(supported)}")
        return value
