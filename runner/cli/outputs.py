"""The files that commands write, and which files they may replace."""

import re
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from momgrasp.archive.storage.reader import is_hdf5
from momgrasp.engine.common.atomic import is_stream, write_whole
from momgrasp.engine.common.errors import InputError
from momgrasp.runner.console import err, say
from momgrasp.scenarios.instances.formats.vrplib_writer import WRITTEN_BY

_DOCUMENTS = (".html", ".htm", ".tex", ".json", ".jsonl")  # no manifest, instance or code has such an ending
_INPUTS = (".toml", ".py", ".h5", ".hdf5", ".xlsx")  # and no output has one of these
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
    ending = ".side-by-side.html" if side_by_side else ".report.html" if archive.suffix == ".html" else ".html"
    return archive.with_suffix(ending)


def check_output(output: Path, *sources: Path, is_instance: bool = False) -> None:
    """Refuses an output file that would replace an archive, a manifest, an instance or code.

    An instance can be any text or table, so none is looked for. Rather, a file is replaced only if it is a document,
    or starts as our own exports do. An exported instance gives way only to an output that `is_instance` too.
    """
    if output.is_dir():
        raise InputError(f"{output} is a folder; name a file")
    target = output.resolve()
    if target.is_file() and is_hdf5(target):
        raise InputError(f"{output} holds results, and is left as it is; name another output file")
    if target in map(Path.resolve, sources):
        raise InputError(f"{output} is read by this command, and is left as it is; name another output file")
    if target.is_file() and not is_stream(output) and not _is_replaceable(target, is_instance):
        raise InputError(
            f"{output} is not an earlier output, and may be a manifest, an instance or code, so it is left as it is;"
            " name another output file, or delete it first"
        )


def _is_replaceable(file: Path, is_instance: bool) -> bool:
    with file.open("rb") as content:
        head = content.read(_HEAD_BYTES)
    ending = file.suffix.lower()
    if not head.strip() or ending in _DOCUMENTS:
        return True
    if ending in _INPUTS:
        return False
    if is_instance and WRITTEN_BY.encode() in head:
        return True
    is_one_line = len(head.strip().splitlines()) == 1 and len(head) < _HEAD_BYTES
    return is_one_line or _OUR_EXPORTS.match(head) is not None


def write_output(output: Path, sources: Sequence[Path], lines: Iterable[str], *, is_instance: bool = False) -> None:
    """Writes text that comes from `sources`, whole or not at all."""
    check_output(output, *sources, is_instance=is_instance)
    write_whole(output.parent, {output.name: (line.encode() for line in lines)})


def write_or_print(
    lines: Iterable[str], output: Path | None, sources: Sequence[Path], *, is_instance: bool = False
) -> None:
    if output is None:
        sys.stdout.buffer.writelines(line.encode() for line in lines)
        sys.stdout.buffer.flush()
    else:
        write_output(output, sources, lines, is_instance=is_instance)
        say(err, f"Wrote {output}")


def need_folder(form: str, output: Path | None) -> Path:
    if output is None or output.is_file():
        raise InputError(f"--format {form} writes many files: name a folder with -o")
    return output
