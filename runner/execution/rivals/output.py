"""What a command prints goes to the log: its start as it comes, and its end afterwards."""

import codecs
import sys

from momgrasp.engine.common.wording import printable

KEPT_BYTES = 20_000  # So much is kept of each end.


class Output:
    def __init__(self) -> None:
        self._size = 0
        self._tail = b""
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def write(self, data: bytes) -> None:
        if self._size < KEPT_BYTES:
            sys.stdout.write(self._decoder.decode(data[: KEPT_BYTES - self._size]))
        self._size += len(data)
        self._tail = (self._tail + data[-KEPT_BYTES:])[-KEPT_BYTES:]

    def close(self) -> None:
        unwritten = self._size - KEPT_BYTES
        if unwritten > KEPT_BYTES:
            print(f"\n[{unwritten - KEPT_BYTES:,} bytes of output are left out]")
        if unwritten > 0:
            sys.stdout.write(self._decoder.decode(self._tail[-unwritten:], final=True))
        if self._tail and not self._tail.endswith(b"\n"):
            print()

    @property
    def last_line(self) -> str:
        return printable(self._tail.decode(errors="replace").strip().rpartition("\n")[2][-200:])
