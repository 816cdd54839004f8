"""The folder of `--out`. A new result replaces the whole of an earlier one, and nothing else."""

import csv
import io
import os
import tempfile
from collections.abc import Sequence
from pathlib import Path

from momgrasp.archive.exchange.plan_text import sol_text
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.ledger import Ledger
from momgrasp.engine.model.objectives import BUILT_IN, LOWEST, Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.output.cells import timetable_rows
from momgrasp.runner.solving.output.changes import changes_by_vehicle
from momgrasp.runner.solving.output.geojson import geojson_text
from momgrasp.runner.solving.output.shapes import Shapes
from momgrasp.runner.solving.representatives import OTHER_LABELS, LabelledPlan
from momgrasp.runner.solving.unserved import distinct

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


def plan_files(problem: Problem, plan: LabelledPlan, shapes: Shapes | None = None) -> dict[str, bytes]:
    """The content of each file, by its name."""
    files = {"plan.sol": sol_text(plan.routes, plan.named_values).encode()}
    days = {day.vehicle: day for day in plan.timetables}
    changes = changes_by_vehicle(problem, plan)
    vehicles = list(changes or days)
    digits = len(str(max(vehicles, default=0) + 1))
    for vehicle in vehicles:
        text = io.StringIO()
        csv.writer(text).writerows(timetable_rows(problem, vehicle, days.get(vehicle), changes.get(vehicle, ())))
        # Without the byte-order mark, Excel garbles accents.
        files[f"driver-{vehicle + 1:0{digits}}.csv"] = text.getvalue().encode("utf-8-sig")
    if plan.unserved:
        files["unserved.txt"] = "".join(f"{cause}\n" for cause in distinct(plan.unserved)).encode()
    if problem.geographic and problem.coordinates is not None:
        files["routes.geojson"] = geojson_text(problem, problem.coordinates.tolist(), plan, shapes or {}).encode()
    return files
