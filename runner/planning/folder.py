"""The folder of `--out`. A new result replaces the whole of an earlier one, and nothing else.

A hidden file lists a digest of each file written. One that the user has since edited is theirs.
"""

import hashlib
import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from momgrasp.engine.errors import InputError
from momgrasp.engine.problem import Problem
from momgrasp.runner.planning.choices import LABELS, Plan

PAGE, LEDGER = "index.html", ".momgrasp-files"

_PLAN_FILES = ("plan.sol", "routes.geojson", "driver-*.csv")


def folder_name(label: str) -> str:
    return label.replace(" ", "-")


def check_folder(folder: Path) -> None:
    """Refuses a folder that cannot be written, or where a result would replace or mix with the user's files."""
    try:
        existing = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
        for each in (existing, *(folder / folder_name(label) for label in LABELS)):
            if each.exists() or each.is_symlink():
                if not each.is_dir():
                    raise InputError(f"--out {folder}: {each} is a file, not a folder")
                tempfile.TemporaryFile(dir=each).close()
        _earlier_files(folder)
    except OSError as error:
        raise InputError(f"--out {folder}: cannot write there: {error.strerror}") from None


def write_folder(folder: Path, problem: Problem, plans: Sequence[Plan], objectives: Sequence[str]) -> Path:
    """Writes the page of all the plans and the files of those with a label. Returns the page's path."""
    from momgrasp.runner.planning.page import render_page
    from momgrasp.runner.planning.plan_files import plan_files

    files = {Path(PAGE): render_page(problem, plans, objectives).encode()}
    for plan in plans:
        for label in plan.labels:
            files |= {Path(folder_name(label), name): content for name, content in plan_files(problem, plan).items()}
    _replace(folder, files)
    return folder / PAGE


def _replace(folder: Path, files: dict[Path, bytes]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    earlier = _earlier_files(folder)
    digests = [_digest(name, content) for name, content in files.items()]
    # Everything is written aside first, so that a full disk leaves the earlier result whole.
    with tempfile.TemporaryDirectory(prefix=".momgrasp-", dir=folder) as aside:
        for digest, content in zip(digests, files.values(), strict=True):
            Path(aside, digest).write_bytes(content)
        Path(aside, LEDGER).write_text("\n".join([*earlier.values(), *digests]))  # both, in case we are cut short
        Path(aside, LEDGER).replace(folder / LEDGER)
        for path in earlier:
            path.unlink()
        for parent in {path.parent for path in earlier} - {folder}:
            with suppress(OSError):  # it stays if the user keeps something there
                parent.rmdir()
        for digest, name in zip(digests, files, strict=True):
            (folder / name).parent.mkdir(exist_ok=True)
            Path(aside, digest).replace(folder / name)


def _earlier_files(folder: Path) -> dict[Path, str]:
    """The files of an earlier result and their digests. Raises InputError for any other file in their places."""
    known = set((folder / LEDGER).read_text("ascii", "replace").split()) if (folder / LEDGER).exists() else set()
    patterns = [PAGE, *(f"{folder_name(label)}/{name}" for label in LABELS for name in _PLAN_FILES)]
    found = {}
    for path in (path for pattern in patterns for path in folder.glob(pattern)):
        found[path] = _digest(path.relative_to(folder), path.read_bytes()) if path.is_file() else ""
        if found[path] not in known:
            raise InputError(
                f"--out {folder}: {path} was made or edited by someone else, and is where a result goes;"
                " move it, or choose another folder"
            )
    return found


def _digest(name: Path, content: bytes) -> str:
    return hashlib.sha256(os.fsencode(name.as_posix()) + b"\0" + content).hexdigest()
