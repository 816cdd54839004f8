"""The lines of numbers that benchmark files are made of."""

import math
import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.fleet import MAX_VALUE
from momgrasp.scenarios.tabular.text import read_text

_COMMENT = re.compile(r"(^|\s)#.*")
_NUMBER = re.compile(r"[-+]?((\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True, slots=True)
class Line:
    """A line that is neither empty nor a comment, and where it is."""

    path: Path
    position: int
    text: str

    @property
    def numeric(self) -> bool:
        """Whether it starts as a row of numbers does."""
        first = self.text.split(maxsplit=1)[0]
        return first[0] in "0123456789+-." or bool(_NUMBER.fullmatch(first))

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}, line {self.position}: {cause}")

    def number(self, word: str, name: str, *, signed: bool = False) -> float:
        """One word of the line as a finite number, which is not negative unless `signed`."""
        if not _NUMBER.fullmatch(word):
            hint = "; write decimals with a point, and no thousands separator" if "," in word else ""
            raise self.error(f"{name} is {word[:40]!r}, which is not a number{hint}")
        value = float(word)
        least = -MAX_VALUE if signed else 0
        if not least <= value <= MAX_VALUE:
            raise self.error(f"{name} is {word[:40]}; it must be between {least:g} and {MAX_VALUE:g}")
        return value + 0.0  # This turns -0 into 0, so that both hash alike.

    def whole(self, word: str, name: str) -> int:
        """One word of the line as a whole number that is not negative."""
        value = self.number(word, name)
        if value != math.floor(value):
            raise self.error(f"{name} is {word}; it must be a whole number")
        return int(value)

    def numbers(self, names: Sequence[str], signed: Container[str] = ("x", "y")) -> list[float]:
        """The whole line, as one number for each name. Only those that are `signed` may be negative."""
        words = self.text.split()
        if len(words) != len(names):
            raise self.error(f"expected {len(names)} values ({', '.join(names)}), but found {len(words)}")
        return [self.number(word, name, signed=name in signed) for word, name in zip(words, names, strict=True)]

    def matrix_entries(self) -> np.ndarray:
        """The whole line as numbers that are not negative, however many there are."""
        words = self.text.split()
        try:
            values = np.array(words, np.float64)
            if "_" not in self.text and ((values >= 0) & (values <= MAX_VALUE)).all():
                return values + 0.0
        except ValueError:
            pass  # The slow way, below, names the entry that is wrong.
        return np.array([self.number(word, f"entry {place}") for place, word in enumerate(words, 1)])

    def check_window(self, ready: float, due: float) -> None:
        if ready > due:
            raise self.error(f"the window ends at {due:g}, before it starts at {ready:g}")


def read_lines(path: Path) -> list[Line]:
    """A file's lines, stripped, without empty ones and comments."""
    lines = []
    for position, text in enumerate(read_text(path).split("\n"), 1):
        if "#" in text:
            text = _COMMENT.sub("", text)
        if text := text.strip():
            lines.append(Line(path, position, text))
    return lines
