"""Text files as editors and spreadsheets save them."""

import codecs
from pathlib import Path

from momgrasp.engine.errors import InputError

MAX_BYTES = 512 * 2**20  # room for a full matrix of 5,000 stops

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8"),
)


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
    try:
        text = decode(read_bytes(path))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not valid {error.encoding} text at byte {error.start}") from None
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text


def read_head(path: Path) -> str:
    """The start of any file as text, as well as it can be decoded: enough to tell its format."""
    return decode(read_bytes(path, 2**16), "replace")


def decode(data: bytes, errors: str = "strict") -> str:
    """Bytes as text, in the encoding that they show."""
    try:
        text = data.decode(_declared_encoding(data) or "utf-8", errors)
    except UnicodeDecodeError:
        if _declared_encoding(data):
            raise
        text = data.decode("cp1252", errors)
    # Ctrl-Z ends files from DOS.
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _declared_encoding(data: bytes) -> str | None:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of most characters.
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) <= len(head) / 40:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
