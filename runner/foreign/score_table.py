"""A table of scores from elsewhere, with a column for each algorithm or with a row for each run."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.indicator_names import HYPERVOLUME, Indicator, find_indicator, parse_indicator
from momgrasp.archive.records.filters import matching
from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.runner.foreign import cells
from momgrasp.runner.foreign.score_layouts import MAX_ALGORITHMS, SHAPE, Layout, ScoreCell, layout_of
from momgrasp.scenarios.tabular.read import read_sheets
from momgrasp.scenarios.tabular.sheet import Row, Sheet

_Runs = dict[str, dict[str, list[ScoreCell]]]  # by instance, then by algorithm
_DIRECTION = re.compile(
    r"\b(?:(lower|smaller|less)|higher|larger|greater)(?: values?)? (?:is|are) better", re.IGNORECASE
)


def read_scores(
    path: Path,
    indicator: str | None = None,
    instances: Sequence[str] | None = None,
    algorithms: Sequence[str] | None = None,
) -> Comparison:
    """The comparison in a CSV file or a workbook. The indicator is by default the table's own, or else hypervolume."""
    sheet = read_sheets(path)[0]
    titles, header, rows = cells.split_header(sheet, f"is not an archive, and {SHAPE}")
    key = cells.instance_column(sheet, header, rows)
    summaries = [row.cell(key) for row in rows if cells.is_summary(row.cell(key))]
    rows = [row for row in rows if not cells.is_summary(row.cell(key))]
    asked = (
        None
        if indicator is None
        else find_indicator(indicator) or parse_indicator(indicator, [*OBJECTIVES, *header.cells])
    )
    layout = layout_of(sheet, header, rows, key, asked, algorithms or ())
    runs = _chosen(sheet, _by_instance(sheet, layout, key), instances, algorithms)
    numbers = cells.Numbers(sheet, rows, {each.column for each in layout.cells}, alike=True)
    names = tuple(dict.fromkeys(name for row in runs.values() for name in row))
    scores = [
        [np.array([numbers.at(each.row, each.column, "score") for each in row[name]]) for name in names]
        for row in runs.values()
    ]
    notes = [f"{sheet.name}: {count(len(names), 'algorithm')} on {count(len(runs), 'instance')}."]
    stated = layout.indicator or _in_titles(titles)
    if stated and not asked:
        side = "higher" if stated.higher_is_better else "lower"
        notes.append(f"The table says that its scores are of {stated.title}, so {side} is better. See --indicator.")
    if not (stated or asked):
        notes.append("The table names no indicator, so higher is taken to be better. If it is not, give --indicator.")
    if labels := _unchecked(header, layout):
        notes.append(f"Unchecked, as values with no routes: {listed(labels)}.")
    if ignored := [f"the column {name}" for name in layout.skipped] + [f"the row {name}" for name in summaries]:
        notes.append(f"Left out, as not scores of an instance: {listed(ignored, 20)}.")
    chosen = asked or stated or HYPERVOLUME
    return Comparison(indicator=chosen, algorithms=names, instances=tuple(runs), scores=scores, notes=tuple(notes))


def _unchecked(header: Row, layout: Layout) -> list[str]:
    """The algorithms that our export of runs marks so."""
    at = cells.find(header, ["unchecked"])
    marked = (each for each in layout.cells if at is not None and each.row.cell(at).lower() in ("true", "1"))
    return list(dict.fromkeys(each.algorithm for each in marked))


def _in_titles(titles: list[Row]) -> Indicator | None:
    """The one indicator that the lines above the header name, unless they say that the other way is better."""
    text = " ".join(cell for row in titles for cell in row.cells)
    named = {found for word in re.findall(r"\w+\+?", text) if (found := find_indicator(word))}
    only = named.pop() if len(named) == 1 else None
    if (said := _DIRECTION.search(text)) and (only or HYPERVOLUME).higher_is_better == bool(said[1]):
        return Indicator("score", "score") if said[1] else None
    return only


def _by_instance(sheet: Sheet, layout: Layout, key: int) -> _Runs:
    runs: _Runs = defaultdict(lambda: defaultdict(list))
    seen = set()
    for each in layout.cells:
        if not (name := cells.name_in(each.row, key)):
            raise InputError(f"{sheet.place(each.row, key)}: the instance's name is missing")
        if each.run is not None and (name, each.algorithm, each.run) in seen:
            twice = f"the run {each.run} of {each.algorithm} on {name}" if each.run else f"the instance {name!r}"
            raise InputError(f"{sheet.place(each.row, key)}: {twice} is there twice; {SHAPE}")
        seen.add((name, each.algorithm, each.run))
        runs[name][each.algorithm].append(each)
    return runs


def _chosen(sheet: Sheet, runs: _Runs, instances: Sequence[str] | None, algorithms: Sequence[str] | None) -> _Runs:
    """The selected part, in which every algorithm must have a score on each instance."""
    names = list(dict.fromkeys(name for row in runs.values() for name in row))
    if not 0 < len(names) <= MAX_ALGORITHMS:
        raise InputError(f"{sheet.name} has {count(len(names), 'algorithm')}, and there must be 1 to {MAX_ALGORITHMS}")
    with errors_at(sheet.name):
        rows = matching("instance", instances, runs) if instances else runs.keys()
        wanted = matching("algorithm", algorithms, names) if algorithms else names
    names = [name for name in names if name in wanted]
    for instance, name in ((instance, name) for instance in rows for name in names if name not in runs[instance]):
        raise InputError(f"{sheet.name}: {name} has no score on {instance}; see --algorithms and --instances")
    return {
        instance: {name: sorted(row[name], key=lambda each: each.run or "") for name in names}
        for instance, row in runs.items()
        if instance in rows
    }
