"""A table of best-known values: a row for each instance, and a column for each objective that it knows."""

from pathlib import Path

from momgrasp.archive.analysis.study import Study
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.runner.foreign import cells
from momgrasp.runner.foreign.measures import objective_called
from momgrasp.scenarios.tabular.headings import without_brackets
from momgrasp.scenarios.tabular.names import fold
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.sheet import Row, Sheet

_SHAPE = "must have a header, a row for each instance and a column for each objective"
_BEST = ("best", "known", "bks", "optimum", "optimal", "opt", "value", "ub")  # words that say nothing of the objective
_ALSO_CALLED = {"distance": ("cost",)}
_UNKNOWN = ("", "n a", "na", "nan", "none")  # folded, so a dash is among them


def read_best_known(path: Path, study: Study, compared: str | None) -> dict[str, dict[str, float]]:
    """By objective, then by the study's name for the instance. A column just called BKS is of `compared`."""
    sheet = read_sheets(path)[0]
    _, header, rows = cells.split_header(sheet, _SHAPE)
    key, objectives = cells.instance_column(sheet, header, rows), study.campaign.objectives
    columns = _columns(header, objectives, compared or (objectives[0] if len(objectives) == 1 else None))
    if not columns:
        raise InputError(f"{sheet.name}, row {header.number}: no column is called {' or '.join(objectives)}")
    by_instance, numbers = _rows(sheet, rows, key, study), cells.Numbers(sheet, rows, columns.values())
    return {
        objective: {
            name: numbers.at(row, at) for name, row in by_instance.items() if fold(row.cell(at)) not in _UNKNOWN
        }
        for objective, at in columns.items()
    }


def _columns(header: Row, objectives: tuple[str, ...], unnamed: str | None) -> dict[str, int]:
    headings = [without_brackets(cell) for cell in header.cells]
    cores = [" ".join(word for word in each.split() if word not in _BEST) if each else None for each in headings]
    meanings = [core and (objective_called(core) or core) for core in cores]
    columns = {}
    for objective in objectives:
        names = [objective, fold(objective), *_ALSO_CALLED.get(objective, ()), *[""] * (objective == unnamed)]
        if fold(objective) in headings:
            columns[objective] = headings.index(fold(objective))
        elif found := [meanings.index(name) for name in names if name in meanings]:
            columns[objective] = found[0]
    return columns


def _rows(sheet: Sheet, rows: list[Row], key: int, study: Study) -> dict[str, Row]:
    names, found = {name.casefold(): name for name in study.runs}, dict[str, Row]()
    for row in rows:
        text = cells.name_in(row, key).casefold()
        name = names.get(text) or names.get(text.removesuffix(".txt").removesuffix(".vrp"))
        if name and found.setdefault(name, row) is not row:
            raise InputError(f"{sheet.place(row, key)}: the instance {name!r} is there twice")
    if not found:
        raise InputError(f"{sheet.name} has a row for none of the instances {listed(study.runs)}")
    return found
