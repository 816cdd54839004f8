"""The file that HDF5 writes a checkpoint to, and the checksum that ends it."""

import io
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

SEAL = b"momgrasp crc32 "
SEAL_SIZE = len(SEAL) + 8


class Draft(io.FileIO):
    """A new file that hides write errors until `check`, because HDF5 can crash the process when it meets one."""

    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self._error: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        with self._hiding_errors():
            while rest and not self._error:
                rest = rest[super().write(rest) :]
        return size

    def truncate(self, size: int | None = None) -> int:
        with self._hiding_errors():
            super().truncate(size)
        return size or 0

    def check(self) -> None:
        """Raises the first error, if there was one."""
        if self._error:
            raise self._error

    def seal(self) -> None:
        """Ends the file with a checksum of all of it, which HDF5 ignores, and syncs it."""
        checksum = _checksum(self, self.seek(0, os.SEEK_END))
        self.write(SEAL + checksum)
        self.check()
        os.fsync(self.fileno())

    @contextmanager
    def _hiding_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._error = self._error or error


def seal_matches(file: BinaryIO) -> bool | None:
    """Whether a file is as it was sealed. It is None if there is no seal, as after another program rewrote the file."""
    size = file.seek(-SEAL_SIZE, os.SEEK_END)
    seal = file.read()
    return seal == SEAL + _checksum(file, size) if seal.startswith(SEAL) else None


def _checksum(file: BinaryIO, size: int) -> bytes:
    file.seek(0)
    checksum = 0
    while block := file.read(min(size, 1 << 20)):
        checksum = zlib.crc32(block, checksum)
        size -= len(block)
    return b"%08x" % checksum
