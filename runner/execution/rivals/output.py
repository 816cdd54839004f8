"""What a command prints goes to the log: its start as it comes, and its end afterwards."""

import codecs
import sys

from momgrasp.engine.common.wording import printable

# At most so much is kept of each end. Lines count too, since the log puts the job's name before each.
KEPT_BYTES = 20_000
KEPT_LINES = 200


class Output:
    def __init__(self) -> None:
        self._size = 0
        self._logged_bytes = 0
        self._logged_lines = 0
        self._tail = b""
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")

    def write(self, data: bytes) -> None:
        if self._logged_bytes < KEPT_BYTES and self._logged_lines < KEPT_LINES:
            lines = data[: KEPT_BYTES - self._logged_bytes].splitlines(keepends=True)
            start = b"".join(lines[: KEPT_LINES - self._logged_lines])
            sys.stdout.write(self._decoder.decode(start))
            self._logged_bytes += len(start)
            self._logged_lines += len(lines)
        self._size += len(data)
        self._tail = (self._tail + data[-KEPT_BYTES:])[-KEPT_BYTES:]

    def close(self) -> None:
        unlogged = self._size - self._logged_bytes
        lines = self._tail[-unlogged:].splitlines(keepends=True) if unlogged else []
        end = b"".join(lines[-KEPT_LINES:])
        if unlogged > len(end):
            print(f"\n[{unlogged - len(end):,} bytes of output are left out]")
        sys.stdout.write(self._decoder.decode(end, final=True))
        if self._tail and not self._tail.endswith(b"\n"):
            print()

    @property
    def last_line(self) -> str:
        return printable(self._tail.decode(errors="replace").strip().rpartition("\n")[2][-200:])
