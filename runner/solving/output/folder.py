"""The folder of `--out`. A new result replaces the whole of an earlier one, and nothing else.

A hidden file lists a digest of each file written. One that the user has since edited is theirs.
"""

import hashlib
import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from momgrasp.engine.common.atomic import write_whole
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.representatives import LABELS, LabelledPlan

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


def write_folder(folder: Path, problem: Problem, plans: Sequence[LabelledPlan], objectives: Sequence[str]) -> Path:
    """Writes the page of all the plans and the files of those with a label. Returns the page's path."""
    from momgrasp.runner.solving.output.page import render_page
    from momgrasp.runner.solving.output.plan_files import plan_files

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
    ledger = "\n".join([*earlier.values(), *digests])  # both, in case we are cut short
    write_whole(folder, {Path(LEDGER): ledger.encode()} | files)
    for path in earlier.keys() - {folder / name for name in files}:
        path.unlink()
        with suppress(OSError):  # a folder stays for as long as anything is in it
            path.parent.rmdir()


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
