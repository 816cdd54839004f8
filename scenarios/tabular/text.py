"""Text files as editors and spreadsheets save them."""

import math
import re
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes

from momgrasp.engine.common.errors import InputError

MAX_BYTES = 512 * 2**20  # room for a full matrix of 5,000 stops

# Where several fit, the first counts. charset_normalizer's own order takes some short files in UTF-8 for others.
_ENCODINGS = ["utf_32", "utf_16", "utf_8", "cp1252", "utf_16_le", "utf_16_be"]
# The library's measure of garbled text. In trials, Western lists stayed below this and Cyrillic ones were above it.
_MOST_CHAOS = 1.0
_MARKS_MISREAD = ("ï»¿", "ÿþ", "þÿ")  # the byte-order mark of a damaged file, as Windows-1252


def read_bytes(path: Path, count: int = MAX_BYTES) -> bytes:
    """A file's bytes, or its first `count`. Raises InputError if it is missing, unreadable or too large."""
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder, not a file")
        if (size := path.stat().st_size) > MAX_BYTES:
            raise InputError(f"{path} has {size / 2**20:,.0f} MB, and the limit is {MAX_BYTES // 2**20} MB")
        if not path.is_file():
            raise InputError(f"{path} is a pipe or a device; save its content to a file first")
        with path.open("rb") as file:
            return file.read(min(count, size))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252, with every line ending as "\\n"."""
    data = read_bytes(path)
    found = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    matches = [each for match in found for each in (match, *match.submatch)]  # it groups some that differ
    for match in filter(_is_text, sorted(matches, key=lambda match: _ENCODINGS.index(match.encoding))):
        # Ctrl-Z ends files from DOS.
        return str(match).lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    line = 1 + re.split("[\0\ufffd]", data.decode(errors="replace"), maxsplit=1)[0].count("\n")
    raise InputError(
        f"{path} is not a text file in UTF-8, UTF-16, UTF-32 or Windows-1252, from about line {line} on;"
        " save it in UTF-8, or as an .xlsx workbook"
    )


def _is_text(match: CharsetMatch) -> bool:
    """Read with the wrong width or byte order, text has zeros in it, or few Latin characters.

    Any bytes are Windows-1252, so only the library's check for garbled text tells that from another code page.
    """
    start = str(match)[:200]
    garbled = match.encoding.startswith("utf_16_") and 2 * sum(each <= "ÿ" for each in start) <= len(start)
    garbled |= match.encoding == "cp1252" and match.chaos > _MOST_CHAOS
    return not (garbled or "\0" in str(match) or start.startswith(_MARKS_MISREAD))
