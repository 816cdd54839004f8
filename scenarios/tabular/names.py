"""Names and headers as people type them: what counts as the same text."""

import re
import unicodedata
from collections.abc import Sequence

_UNSEEN = re.compile(r"\x1b\[[0-9;]*m|[\u200b\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")


def clean(text: str) -> str:
    """A cell as it looks: composed accents, and no control characters or outer spaces."""
    if not (text.isascii() and text.isprintable()):
        text = _CONTROL.sub(" ", _UNSEEN.sub("", unicodedata.normalize("NFC", text)))
    return text.strip()


def fold(text: str) -> str:
    """Text for comparing: its words in lower case, without accents or punctuation."""
    letters = (each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    return " ".join(re.findall(r"[^\W_]+", "".join(letters)))


class NameIndex:
    """Finds a name as typed, or else by whatever letter case, accents and punctuation fit only one name."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact, self._folded = _unique(names), _unique([fold(name) for name in names])

    def find(self, name: str) -> int | None:
        """The name's position, or None if it fits none or several."""
        name = clean(name)
        for spelling in (name, name.removeprefix("'")):  # the apostrophe that keeps =Hotel from being a formula
            if spelling in self._exact:
                return self._exact[spelling]
        return self._folded.get(fold(name)) if fold(name) else None


def _unique(names: Sequence[str]) -> dict[str, int | None]:
    positions: dict[str, int | None] = {}
    for at, name in enumerate(names):
        positions[name] = None if name in positions else at
    return positions
