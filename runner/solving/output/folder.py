"""The folder of `--out`. A new result replaces the whole of an earlier one, and nothing else."""

import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.ledger import Ledger
from momgrasp.engine.model.objectives import BUILT_IN, LOWEST, Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.representatives import OTHER_LABELS, LabelledPlan

PAGE, LEDGER = "index.html", ".momgrasp-files"

_PLAN_FILES = ("plan.sol", "routes.geojson", "driver-*.csv", "unserved.txt")


def folder_name(label: str) -> str:
    """It needs no quotes in a shell."""
    return label.replace("'s ", " ").replace(" ", "-")


def check_folder(folder: Path, objectives: Sequence[Objective]) -> None:
    """Refuses a folder that cannot be written, or where a result would replace or mix with the user's files."""
    try:
        existing = next(each for each in (folder, *folder.absolute().parents) if os.path.lexists(each))
        for each in (existing, *(folder / folder_name(label) for label in _labels(objectives))):
            if each.exists() or each.is_symlink():
                if not each.is_dir():
                    raise InputError(f"--out {folder}: {each} is a file, not a folder")
                tempfile.TemporaryFile(dir=each).close()
        _earlier_files(folder, objectives)
    except OSError as error:
        raise InputError(f"--out {folder}: cannot write there: {error.strerror}") from None


def write_folder(
    folder: Path, problem: Problem, plans: Sequence[LabelledPlan], objectives: Sequence[Objective]
) -> Path:
    """Writes the page of all the plans and the files of those with a label. Returns the page's path."""
    from momgrasp.runner.solving.output.page import render_page
    from momgrasp.runner.solving.output.plan_files import plan_files
    from momgrasp.runner.solving.output.shapes import shapes_of

    shapes = shapes_of(problem, plans)
    files = {Path(PAGE): render_page(problem, plans, objectives, shapes).encode()}
    for plan in (plan for plan in plans if plan.labels):
        for name, content in plan_files(problem, plan, shapes).items():
            files |= {Path(folder_name(label), name): content for label in plan.labels}
    Ledger(folder, LEDGER).replace(_earlier_files(folder, objectives), files)
    return folder / PAGE


def _labels(objectives: Sequence[Objective]) -> list[str]:
    return [*dict.fromkeys(each.best for each in (*BUILT_IN.values(), *objectives)), *OTHER_LABELS]


def _earlier_files(folder: Path, objectives: Sequence[Objective]) -> list[Path]:
    """The files of an earlier result. Raises InputError for any other file in their places."""
    patterns = [PAGE, *(f"{folder_name(label)}/{name}" for label in _labels(objectives) for name in _PLAN_FILES)]
    found, ledger = [path for pattern in patterns for path in folder.glob(pattern)], Ledger(folder, LEDGER)
    for path in found:
        if not ledger.lists(path):
            raise InputError(
                f"--out {folder}: {path} was made or edited by someone else, and is where a result goes;"
                " move it, or choose another folder"
            )
    of_other_functions = (path for name in _PLAN_FILES for path in folder.glob(f"{folder_name(LOWEST)}*/{name}"))
    return list({*found, *filter(ledger.lists, of_other_functions)})
