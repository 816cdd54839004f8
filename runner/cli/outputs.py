"""The files that commands write, and which files they may replace."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from momgrasp.archive.storage.reader import is_hdf5
from momgrasp.engine.common.atomic import is_stream, write_whole
from momgrasp.engine.common.errors import InputError
from momgrasp.runner.console import err, say

_DOCUMENTS = (".html", ".htm", ".tex", ".json", ".jsonl")  # No manifest, instance or code has such an ending.
_INPUTS = (".toml", ".py", ".h5", ".hdf5", ".xlsx")  # No output has such an ending.
_TEXTS = (".csv", ".txt", ".md", "")  # Such a file cannot be an instance if it has a single line.
_HEAD_BYTES = 1 << 16
_OUR_EXPORTS = re.compile(
    rb"""
    campaign,instance,algorithm,seed, | class,instances, | algorithm,          # runs, and tables as CSV
    | instance\b(?![^\n]*,(?i:x|lat|latitude)[,\r\n])[^\n]*,                    # a table that is no stop list
    | \{"instance": | \{"format":\ "momgrasp- | PK\x03\x04.{26}[BCD]/           # runs, bounds, best-known fronts
    | <!DOCTYPE\ html> | \\documentclass | \\begin\{table                      # a page, and LaTeX
    | .*\n\n\#\#\ [^\n]*\n\n\|\ (instance|class|algorithm)\ \|                  # Markdown
    """,
    re.VERBOSE | re.DOTALL,
)


def default_page(archive: Path, *, side_by_side: bool = False) -> Path:
    """Where an archive's report goes: `D.html` for `D.h5`."""
    if side_by_side:
        return archive.with_suffix(".side-by-side.html")
    return archive.with_suffix(".report.html" if archive.suffix == ".html" else ".html")


def check_output(output: Path, *sources: Path) -> None:
    """Refuses an output file that would replace an archive, a manifest, an instance or code.

    Any text or table can be an instance, so instances cannot be recognised. Instead, a file is replaced only if it is
    a document, or starts as our own exports do.
    """
    if output.is_dir():
        raise InputError(f"{output} is a folder; name a file")
    target = output.resolve()
    if target.is_file() and is_hdf5(target):
        raise InputError(f"{output} holds results, and is left as it is; name another output file")
    if target in map(Path.resolve, sources):
        raise InputError(f"{output} is read by this command, and is left as it is; name another output file")
    if target.is_file() and not is_stream(output) and not _is_replaceable(target):
        raise InputError(
            f"{output} is not an earlier output, and may be a manifest, an instance or code, so it is left as it is;"
            " name another output file, or delete it first"
        )


def _is_replaceable(file: Path) -> bool:
    with file.open("rb") as content:
        head = content.read(_HEAD_BYTES)
    ending = file.suffix.lower()
    if not head.strip() or ending in _DOCUMENTS:
        return True
    is_one_line = len(head.strip().splitlines()) == 1 and len(head) < _HEAD_BYTES and not head.startswith(b"#!")
    if is_one_line and ending in _TEXTS:
        return True
    return ending not in _INPUTS and _OUR_EXPORTS.match(head) is not None


def holds_text(file: Path, lines: Iterable[str]) -> bool:
    """Whether a file exists and holds exactly this text."""
    if not file.is_file() or is_stream(file):
        return False
    with file.open("rb") as content:
        starts_with_text = all(content.read(len(line)) == line for line in map(str.encode, lines))
        return starts_with_text and not content.read(1)


def write_output(output: Path, sources: Sequence[Path], lines: Iterable[str]) -> None:
    """Writes text that comes from `sources`, whole or not at all."""
    check_output(output, *sources)
    write_whole(output.parent, {output.name: (line.encode() for line in lines)})


def write_or_print(lines: Iterable[str], output: Path | None, sources: Sequence[Path]) -> None:
    if output is None:
        sys.stdout.buffer.writelines(line.encode() for line in lines)
        sys.stdout.buffer.flush()
    else:
        write_output(output, sources, lines)
        say(err, f"Wrote {output}")


def need_folder(form: str, output: Path | None) -> Path:
    """The folder of `-o`, which a format that writes many files must be given."""
    if output is None or output.is_file():
        raise InputError(f"--format {form} writes many files: name a folder with -o")
    return output
