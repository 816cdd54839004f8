"""Files that are either whole or absent, whenever the process or the machine dies."""

import os
import secrets
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import MomgraspError


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turns a full disk or a read-only folder into a message."""
    try:
        yield
    except OSError as error:
        cause = error.strerror or error
        raise MomgraspError(f"cannot write {path}: {cause}. Whatever was stored before is untouched") from error


def write_whole(folder: Path, files: Mapping[Any, bytes]) -> None:
    """Creates or replaces files, named relative to a folder, in their order and each in one step.

    All are written aside first, so a full disk changes none.
    """
    drafts = {folder / name: folder / f".{secrets.token_hex(8)}.tmp" for name in files}
    try:
        for draft, content in zip(drafts.values(), files.values(), strict=True):
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            path.parent.mkdir(exist_ok=True)
            publish(draft, path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


def publish(draft: Path, path: Path) -> None:
    """Renames a synced file, and makes the new name last."""
    try:
        draft.replace(path)
    except PermissionError as error:
        if sys.platform == "win32":
            error.strerror = "Windows cannot replace it while a program has it open. Close that, and try again"
        raise
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Writes a folder's names to disk, where the system allows it: Windows and some network disks do not."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
