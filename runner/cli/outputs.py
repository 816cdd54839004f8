"""The files that commands write beside an archive."""

from collections.abc import Iterable
from pathlib import Path

from momgrasp.archive.storage.reader import is_hdf5
from momgrasp.engine.common.atomic import write_whole
from momgrasp.engine.common.errors import InputError


def default_page(archive: Path) -> Path:
    """Where an archive's report goes: `D.html` for `D.h5`."""
    return archive.with_suffix(".report.html" if archive.suffix == ".html" else ".html")


def check_output(output: Path, source: Path) -> None:
    """Refuses an output file that would replace results."""
    if output.is_dir():
        raise InputError(f"{output} is a folder; name a file")
    if output.resolve() == source.resolve() or (output.is_file() and is_hdf5(output)):
        raise InputError(f"{output} holds results, and is left as it is; name another output file")


def write_output(output: Path, source: Path, lines: Iterable[str]) -> None:
    """Writes text that comes from `source`, whole or not at all."""
    check_output(output, source)
    write_whole(output.parent, {output.name: (line.encode() for line in lines)})
