"""Names and headers as people type them: what counts as the same text."""

import re
import unicodedata
from collections import defaultdict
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


def plain_id(text: str) -> str:
    """An id without the decimals that programs add to whole numbers, as in 7.0."""
    return re.sub(r"^(\d+)\.0+$", r"\1", text)


class NameIndex:
    """Finds rows by a name as typed, or else whatever its letter case, accents and punctuation."""

    def __init__(self, *keys: Sequence[str]) -> None:
        """Each key has a name for each row, such as the names proper and the ids."""
        self.names = keys[0]
        self._exact: dict[str, set[int]] = defaultdict(set)
        self._folded: dict[str, set[int]] = defaultdict(set)
        for key in keys:
            for at, name in enumerate(key):
                self._exact[name].add(at)
                self._folded[fold(plain_id(name))].add(at)
        self._exact.pop("", None)
        self._folded.pop("", None)

    def fitting(self, name: str) -> list[int]:
        """All the rows that fit. One that is spelt just so goes before any other."""
        name = clean(name)
        unguarded = name.removeprefix("'")  # This apostrophe keeps =Hotel from being a formula.
        exact = self._exact.get(name) or self._exact.get(unguarded)
        return sorted(exact or self._folded.get(fold(plain_id(name))) or ())

    def find(self, name: str) -> int | None:
        """The name's row, or None if it fits none or several."""
        rows = self.fitting(name)
        return rows[0] if len(rows) == 1 else None
