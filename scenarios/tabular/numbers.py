"""Numbers as people and spreadsheets write them. Libraries must be told the locale, which no file says.

A parser raises ValueError with a cause that follows the text.
"""

import math
import re
import unicodedata
from collections.abc import Iterable

_SPELLINGS = {
    ".": re.compile(r"[-+]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)(e[-+]?\d+)?", re.ASCII),
    ",": re.compile(r"[-+]?((\d+|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?|,\d+)(e[-+]?\d+)?", re.ASCII),
}
_PART = r"(\d+(?:[.,]\d+)?)"
_DEGREES = re.compile(rf"(-?){_PART} ?° ?(?:{_PART} ?['′’] ?)?(?:{_PART} ?(?:\"|”|''|′′))?")


class StoredNumber(str):
    """The text of a cell that a workbook stores as a number, so that its point is surely a decimal point."""


def parse_number(text: str, mark: str | None = None) -> float:
    """A finite number. `mark` is the decimal mark, where known; only forms such as 1.234 and 1,234 need it."""
    readings = _readings(text)
    if not readings:
        raise ValueError("is a formula without a saved result" if text.startswith("=") else "is not a number")
    if len(set(readings.values())) > 1 and mark is None:
        small, large = sorted(readings.values(), key=abs)
        raise ValueError(f"could mean {small:g} or {large:g}; write {text}0 for the first, or {large:g}")
    value = readings[mark] if mark in readings else next(iter(readings.values()))
    if not math.isfinite(value):
        raise ValueError("is too large")
    return value + 0.0  # no negative zero


def decimal_mark(texts: Iterable[str], otherwise: str | None = None) -> str | None:
    """The decimal mark that cells prove to be in use. None if they use both, and `otherwise` if they prove nothing."""
    proven: set[str] = set()
    for text in texts:
        if ("." in text or "," in text) and not isinstance(text, StoredNumber) and len(found := _readings(text)) == 1:
            proven.update(found)
    if len(proven) > 1:
        return None
    return proven.pop() if proven else otherwise


def parse_degrees(text: str, hemispheres: str) -> float:
    """A latitude (`hemispheres="ns"`) or longitude (`"ewo"`): -76.61, 76,61 W or 76°36'53"W."""
    bare = unicodedata.normalize("NFKC", text.replace("º", "°")).lower().replace("−", "-")
    letter = next((each for each in (bare[-1:], bare[:1]) if each and each in hemispheres), "")
    bare = (bare.removesuffix(letter) if bare.endswith(letter) else bare.removeprefix(letter)).strip()
    if match := _DEGREES.fullmatch(bare):
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in match.groups()[1:])
        if max(minutes, seconds) >= 60:
            raise ValueError("has 60 or more minutes or seconds")
        value = (degrees + minutes / 60 + seconds / 3600) * (-1 if match[1] else 1)
    else:
        value = parse_number(bare, "," if "," in bare else ".")  # degrees have no thousands
    if letter and value < 0:
        raise ValueError("has both a sign and a hemisphere")
    return -value if letter and letter in "swo" else value


def _readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that makes sense of the text."""
    if isinstance(text, StoredNumber):
        return {".": float(text)}
    if not text.isascii():
        text = re.sub("[−–‐]", "-", unicodedata.normalize("NFKC", re.sub("[²³¹]", "?", text)))
    text = text.lower().removeprefix("'").strip()
    if negative := re.fullmatch(r"\((.+)\)|(.+)-", text):  # as accountants write it
        text = "-" + (negative[1] or negative[2])
    if re.fullmatch(r"[-+]?\d{1,3}([ '’]\d{3})+([.,]\d*)?", text):
        text = re.sub("[ '’]", "", text)
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(",", "."))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(text)
    }
