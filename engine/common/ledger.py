"""A folder in which a new result replaces the whole of an earlier one, and nothing else."""

import hashlib
import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from momgrasp.engine.common.atomic import write_whole


class Ledger:
    """A hidden file that lists a digest of each file written. One that the user has since edited is theirs."""

    def __init__(self, folder: Path, name: str) -> None:
        self._folder = folder
        self._name = name
        self._digests: set[str] = set()
        with suppress(FileNotFoundError, NotADirectoryError):
            self._digests.update((folder / name).read_text("ascii", "replace").split())

    def lists(self, path: Path) -> bool:
        """Whether a file of the folder is as we wrote it."""
        return path.is_file() and self._digest_of(path) in self._digests

    def replace(self, earlier: Collection[Path], files: Mapping[Path, bytes]) -> None:
        """Writes files, named relative to the folder, and then removes what is left of the earlier ones."""
        digests = [*map(self._digest_of, earlier), *map(_digest, files, files.values())]  # We may be cut short.
        write_whole(self._folder, {Path(self._name): "\n".join(digests).encode(), **files})
        for path in set(earlier) - {self._folder / name for name in files}:
            path.unlink()
            with suppress(OSError):  # A folder stays for as long as anything is in it.
                path.parent.rmdir()

    def _digest_of(self, path: Path) -> str:
        return _digest(path.relative_to(self._folder), path.read_bytes())


def _digest(name: Path, content: bytes) -> str:
    return hashlib.sha256(os.fsencode(name.as_posix()) + b"\0" + content).hexdigest()
