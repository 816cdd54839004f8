"""The lock that keeps a second writer from an archive, and the notice that tells readers who holds it."""

import errno
import json
import os
import platform
import shlex
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import psutil

from momgrasp.engine.common.errors import MomgraspError

SILENCE_SECONDS = 600  # After this long without news, a process on another host is taken for dead.

_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)


@dataclass(kw_only=True)
class Owner:
    """The process that writes an archive. Times are seconds since 1970."""

    pid: int = field(default_factory=os.getpid)
    host: str = field(default_factory=platform.node)
    command: str = field(default_factory=lambda: shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]]))
    since: float = field(default_factory=time.time)
    heard: float = field(default_factory=time.time)  # The process last wrote its notice at this time.
    progress: dict[str, Any] | None = None  # This is what its console shows.

    def __str__(self) -> str:
        since = time.strftime("%Y-%m-%d %H:%M:%S", time.localtime(self.since))
        return f"process {self.pid} on {self.host} since {since} ({self.command})"

    @property
    def is_here(self) -> bool:
        return self.host == platform.node()

    def is_alive(self) -> bool:
        if not self.is_here:
            return time.time() - self.heard < SILENCE_SECONDS
        try:
            process = psutil.Process(self.pid)
            # A process that is younger than its notice has only been given the same number.
            return process.status() != psutil.STATUS_ZOMBIE and process.create_time() < self.heard + 2
        except psutil.Error:
            return False

    def announce(self, archive: Path, progress: dict[str, Any] | None = None) -> None:
        """Writes the notice anew. It is only news, so it is written in place, and may fail."""
        self.heard = time.time()
        self.progress = progress
        with suppress(OSError):
            _notice(archive).write_text(json.dumps(vars(self)), encoding="utf-8")


def read_owner(archive: Path) -> Owner | None:
    """The process that last locked an archive and has not unlocked it. It may have been killed."""
    for _ in range(5):
        try:
            return Owner(**json.loads(_notice(archive).read_text("utf-8")))
        except FileNotFoundError:
            break
        except (OSError, TypeError, ValueError):  # The notice is just being written.
            time.sleep(0.02)
    return None


@contextmanager
def owning(archive: Path, notes: list[str]) -> Iterator[Owner]:
    """Takes a lock that the system drops when the process dies, however it dies."""
    import filelock

    archive = archive.resolve()
    owner = Owner()
    with ExitStack() as held:
        try:
            # filelock's own fallback is a file that would outlive a kill, and keep every later command out.
            lock = filelock.FileLock(f"{archive}.lock", timeout=0, thread_local=False, fallback_to_soft=False)
            held.enter_context(lock)
        except filelock.Timeout:
            raise _taken(archive, read_owner(archive)) from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            _claim_without_lock(archive)
            notes.append(
                f"note: the disk of {archive} has no file locks ({error.strerror}), so only {_notice(archive).name}"
                " keeps a second writer out. Never start two at the same moment"
            )
        held.callback(_notice(archive).unlink, missing_ok=True)
        owner.announce(archive)
        yield owner


def _claim_without_lock(archive: Path) -> None:
    first = read_owner(archive)
    if first and first.is_here and not first.is_alive():
        _notice(archive).unlink(missing_ok=True)
    try:
        _notice(archive).touch(exist_ok=False)
    except FileExistsError:
        advice = f"Its disk has no file locks, so if that process has ended, delete {_notice(archive)}"
        raise MomgraspError(f"{_taken(archive, first)}. {advice}") from None


def _taken(archive: Path, first: Owner | None) -> MomgraspError:
    return MomgraspError(f"{archive} is being written by {first or 'another process'}. Wait, or use another archive")


def _notice(archive: Path) -> Path:
    return Path(f"{archive.resolve()}.owner")
