"""Text files as editors and spreadsheets save them."""

import math
import re
from pathlib import Path

from charset_normalizer import CharsetMatch, from_bytes

from momgrasp.engine.common.errors import InputError

MAX_BYTES = 512 * 2**20  # room for a full matrix of 5,000 stops

# Where several fit, the first counts. charset_normalizer's own order takes some short files in UTF-8 for others.
_ENCODINGS = ["utf_32", "utf_16", "utf_8", "cp1252", "utf_16_le", "utf_16_be"]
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
    matches = from_bytes(read_bytes(path), cp_isolation=_ENCODINGS, threshold=math.inf, preemptive_behaviour=False)
    text = str(min(matches, key=_misfit, default="\0"))
    if "\0" in text or text.startswith(_MARKS_MISREAD):
        raise InputError(f"{path} is not a text file in UTF-8, UTF-16, UTF-32 or Windows-1252, or it is damaged")
    # Ctrl-Z ends files from DOS.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _misfit(match: CharsetMatch) -> tuple[bool, int]:
    """Read with the wrong width or byte order, text has zeros in it, or loses its spaces and line ends."""
    return "\0" in str(match) or not re.search("[ \r\n]", str(match)), _ENCODINGS.index(match.encoding)
