"""The skills that a vehicle has and that a stop needs, as a cell lists them."""

import re

from momgrasp.scenarios.instances.tables.vocabulary import is_blank
from momgrasp.scenarios.tabular.names import fold, plain_id

_NO_SKILL = ("", "none", "no", "n a", "nan", "ninguna", "ninguno")


def offered_skills(text: str) -> set[str]:
    """A cell without separators, such as `cold lift`, may be one skill or two. So the vehicle has the words too."""
    phrases = _phrases(text)
    words = {word for phrase in phrases for word in phrase.split()}
    return phrases | words if len(phrases) == 1 else phrases


def needed_skills(text: str, known: set[str]) -> set[str]:
    """A stop's `cold lift` is two skills if the fleet knows both words, and not the two together."""
    needed = set()
    for phrase in _phrases(text):
        words = set(phrase.split())
        needed |= words if phrase not in known and words <= known else {phrase}
    return needed


def _phrases(text: str) -> set[str]:
    """The names in `cold; tail lift`."""
    parts = [] if is_blank(text) else re.split(r"[,;|+&]| and ", text)
    return {name for part in parts if (name := fold(plain_id(part.strip(" []")))) not in _NO_SKILL}
