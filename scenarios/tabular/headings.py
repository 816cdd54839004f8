"""A column's header as the words that name it, and a unit."""

import re
from collections.abc import Container
from functools import lru_cache

from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.units import UNITS, unit_in

LONGEST = 80  # a longer text is no header
_FILLERS = {"de", "del", "la", "of", "in", "en"}
_HUMP = re.compile(r"(?<=[a-z]{2}|To|Is)(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")


def without_brackets(header: str) -> str:
    """A header for comparing, folded and without what it has in brackets."""
    return fold(re.sub(r"\(.*\)|\[.*\]", "", header))


def split_heading(header: str, whole: Container[str] = ()) -> tuple[str, str]:
    """What a header names and its unit, folded: `Service (in min)` and `serviceMin` give "service" and "min".

    `whole` has the names, without their spaces, whose last word is no unit.
    """
    words, unit = _words_and_brackets(header[:LONGEST])
    if len(words) > 1 and words[-1] in UNITS and "".join(words) not in whole:
        return " ".join(words[:-1]), words[-1]
    return " ".join(words), unit


@lru_cache(maxsize=1024)
def _words_and_brackets(header: str) -> tuple[tuple[str, ...], str]:
    bracketed = re.fullmatch(r"(.*\w.*?)[(\[](.*)[)\]]\W*", header)
    name, unit = (bracketed[1], unit_in(bracketed[2])) if bracketed else (header, "")
    return tuple(word for word in fold(_HUMP.sub(" ", name)).split() if word not in _FILLERS), unit
