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
# These words of a heading say nothing of its objective.
_BEST = ("best", "known", "bks", "optimum", "optimal", "opt", "value", "ub")
_ALSO_CALLED = {"distance": ("cost",)}
_UNKNOWN = ("", "n a", "na", "nan", "none")  # These are folded cells, so "" also stands for a dash.


def read_best_known(path: Path, study: Study, compared: str | None) -> dict[str, dict[str, float]]:
    """The best-known values by objective, and then by the study's name for the instance.

    A column that is only called BKS, or the like, is taken to hold the objective `compared`.
    """
    sheet = read_sheets(path)[0]
    _, header, rows = cells.split_header(sheet, _SHAPE)
    key = cells.instance_column(sheet, header, rows)
    objectives = study.campaign.objectives
    only_objective = objectives[0] if len(objectives) == 1 else None
    columns = _columns(header, objectives, compared or only_objective)
    if not columns:
        raise InputError(f"{sheet.name}, row {header.number}: no column is called {' or '.join(objectives)}")
    by_instance = _rows(sheet, rows, key, study)
    numbers = cells.Numbers(sheet, rows, columns.values())

    def values_in(column: int) -> dict[str, float]:
        known = {name: row for name, row in by_instance.items() if fold(row.cell(column)) not in _UNKNOWN}
        return {name: numbers.at(row, column) for name, row in known.items()}

    return {objective: values_in(column) for objective, column in columns.items()}


def _meaning(heading: str) -> str | None:
    """What a heading names, apart from words such as "best". It is "" if no word is left, and None if it had none."""
    if not heading:
        return None
    rest = " ".join(word for word in heading.split() if word not in _BEST)
    return rest and (objective_called(rest) or rest)


def _columns(header: Row, objectives: tuple[str, ...], unnamed: str | None) -> dict[str, int]:
    """The column of each objective that has one. A heading that names no objective stands for `unnamed`."""
    headings = [without_brackets(cell) for cell in header.cells]
    meanings = [_meaning(heading) for heading in headings]
    columns = {}
    for objective in objectives:
        names = [objective, fold(objective), *_ALSO_CALLED.get(objective, ())]
        if objective == unnamed:
            names.append("")
        if fold(objective) in headings:
            columns[objective] = headings.index(fold(objective))
        elif found := [meanings.index(name) for name in names if name in meanings]:
            columns[objective] = found[0]
    return columns


def _rows(sheet: Sheet, rows: list[Row], key: int, study: Study) -> dict[str, Row]:
    names = {name.casefold(): name for name in study.runs}
    found: dict[str, Row] = {}
    for row in rows:
        text = cells.name_in(row, key).casefold()
        name = names.get(text) or names.get(text.removesuffix(".txt").removesuffix(".vrp"))
        if name and found.setdefault(name, row) is not row:
            raise InputError(f"{sheet.place(row, key)}: the instance {name!r} is there twice")
    if not found:
        raise InputError(f"{sheet.name} has a row for none of the instances {listed(study.runs)}")
    return found
