"""The skills that a vehicle has and that a stop needs, as a cell lists them."""

import re

from momgrasp.scenarios.instances.tables.vocabulary import is_blank
from momgrasp.scenarios.tabular.names import fold, plain_id

_NO_SKILL = ("", "none", "no", "n a", "nan", "ninguna", "ninguno")


def offered_skills(text: str) -> set[str]:
    """A vehicle's `cold lift` may be one skill or two, so it has the words too."""
    return {each for phrase in _phrases(text) for each in (phrase, *phrase.split())}


def needed_skills(text: str, known: set[str]) -> set[str]:
    """A stop's `cold lift` is two skills if the fleet knows both words."""
    return {each for phrase in _phrases(text) for each in (phrase.split() if known >= {*phrase.split()} else [phrase])}


def _phrases(text: str) -> set[str]:
    """The names in `cold; tail lift`."""
    parts = [] if is_blank(text) else re.split(r"[,;|+&]| and ", text)
    return {name for part in parts if (name := fold(plain_id(part.strip(" []")))) not in _NO_SKILL}
