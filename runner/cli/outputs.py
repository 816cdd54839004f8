"""The files that commands write beside an archive."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

from momgrasp.archive.storage.reader import is_hdf5
from momgrasp.engine.common.atomic import write_whole
from momgrasp.engine.common.errors import InputError
from momgrasp.runner.console import err, say


def default_page(archive: Path, *, side_by_side: bool = False) -> Path:
    """Where an archive's report goes: `D.html` for `D.h5`."""
    ending = ".side-by-side.html" if side_by_side else ".report.html" if archive.suffix == ".html" else ".html"
    return archive.with_suffix(ending)


def check_output(output: Path, *sources: Path) -> None:
    """Refuses an output file that would replace results."""
    if output.is_dir():
        raise InputError(f"{output} is a folder; name a file")
    if output.resolve() in map(Path.resolve, sources) or (output.is_file() and is_hdf5(output)):
        raise InputError(f"{output} holds results, and is left as it is; name another output file")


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
    if output is None or output.is_file():
        raise InputError(f"--format {form} writes many files: name a folder with -o")
    return output
