"""Files that are either whole or absent, whenever the process or the machine dies."""

import errno
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import MomgraspError

Content = bytes | Iterable[bytes]


@contextmanager
def writing(path: Path | str) -> Iterator[None]:
    """Turns a full disk or a read-only folder into a message."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        cause = error.strerror or error
        raise MomgraspError(f"cannot write {path}: {cause}. Whatever was stored before is untouched") from error


def write_whole(
    folder: Path, files: Mapping[Any, Content] | Iterable[tuple[Any, Content]], *, sync: bool = True
) -> None:
    """Creates or replaces files, named relative to a folder, in their order and each in one step.

    All are written aside first, so a full disk changes none. Links are followed, and permissions are kept. Without
    `sync`, which costs milliseconds a file, a power cut can still spoil them.
    """
    drafts: dict[str, str] = {}  # The keys are text, since an export may have half a million.
    try:
        for name, content in files.items() if isinstance(files, Mapping) else files:
            with writing(path := folder / name):
                if is_stream(path):
                    _fill(path, "ab", content, sync=False)
                    continue
                target = path.resolve()
                draft = next(filter(Path.exists, target.parents)) / f".{os.getpid()}-{secrets.token_hex(8)}.tmp"
                drafts[str(draft)] = str(target)
                _fill(draft, "xb", content, sync=sync)
                keep_permissions(target, draft)
        for made, place in drafts.items():
            with writing(place):
                Path(place).parent.mkdir(parents=True, exist_ok=True)
                publish(Path(made), Path(place), sync=sync)
    except BaseException:
        for made in drafts:
            with suppress(OSError):
                Path(made).unlink()
        raise


def remove_stale_drafts(folder: Path) -> None:
    """Removes what a killed `write_whole` left anywhere in a folder."""
    import psutil

    for path in folder.rglob(".*.tmp"):
        if (ours := re.fullmatch(r"\.(\d{1,9})-[0-9a-f]{16}\.tmp", path.name)) and not psutil.pid_exists(int(ours[1])):
            path.unlink(missing_ok=True)


def is_stream(path: Path) -> bool:
    """Whether nothing may replace it: a pipe, a device, or the file to which /dev/stdout is redirected."""
    return path.exists() and (not path.is_file() or path.parent in (Path("/dev"), Path("/dev/fd")))


def _fill(path: Path, mode: str, content: Content, *, sync: bool) -> None:
    with path.open(mode) as file:
        file.writelines([content] if isinstance(content, bytes) else content)
        if sync:
            file.flush()
            os.fsync(file.fileno())


def check_writable(path: Path) -> None:
    """Refuses a read-only file, which renaming would replace all the same."""
    if path.exists() and not os.access(path, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")


def keep_permissions(path: Path, draft: Path) -> None:
    """Gives a draft the permissions of the file that it will replace, if there is one and we may replace it."""
    check_writable(path)
    with suppress(OSError):  # Some file systems keep none.
        shutil.copymode(path, draft)


def publish(draft: Path, path: Path, *, sync: bool = True) -> None:
    """Renames a synced file, and makes the new name last."""
    try:
        draft.replace(path)
    except PermissionError as error:
        if sys.platform == "win32":
            error.strerror = "Windows cannot replace it while a program has it open. Close that, and try again"
        raise
    if sync:
        sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Writes a folder's names to disk, where the system allows it: Windows and some network disks do not."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
