"""Numbers, lists and users' text as they go in a sentence."""

import re
import unicodedata
from collections.abc import Iterable


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int = 8) -> str:
    """Names as "a, b and c". Those past the first few are only counted."""
    shown = list(names)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def clock_text(minutes: float) -> str:
    """07:30, or 25:00 after midnight."""
    return "{:02}:{:02}".format(*divmod(round(minutes), 60))


def printable(text: str) -> str:
    """The text on one line, with control and direction characters spelt out, as in `\\x1b`."""
    if text.isprintable():
        return text
    return "".join(
        each if each.isprintable() or unicodedata.category(each) == "Zs" else each.encode("unicode_escape").decode()
        for each in text
    )


def natural_order(name: str) -> list[str | tuple[int, str]]:
    """A key by which run2 comes before run10, whatever the letter case."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [(len(part.lstrip("0")), part.lstrip("0")) if at % 2 else part for at, part in enumerate(parts)]
