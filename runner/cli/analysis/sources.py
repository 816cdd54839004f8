"""What a command is asked to analyse: a campaign, several side by side, or the scores in a table."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.findings import Findings
from momgrasp.archive.analysis.side_by_side import Side, side_by_side
from momgrasp.archive.analysis.study import Study, load_study
from momgrasp.archive.records.filters import spelling
from momgrasp.archive.records.scores import Bounds
from momgrasp.archive.storage.reader import Store, is_hdf5
from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.runner.cli.options import Filters, Method, split_names
from momgrasp.runner.foreign.best_known import read_best_known
from momgrasp.runner.foreign.score_table import read_scores


class Opened(NamedTuple):
    """An archive, and the campaign and bounds that were chosen. None means the default."""

    store: Store
    campaign: str | None
    bounds: str | Bounds | None


@contextmanager
def open_runs(paths: Sequence[Path], filters: Filters) -> Iterator[Opened]:
    with ExitStack() as held:
        stores = [held.enter_context(Store(path)) for path in paths]
        # The name of a campaign may itself hold a comma.
        is_one_name = filters.campaign is None or filters.campaign in stores[0].campaign_names()
        names: Sequence[str | None] = [filters.campaign] if is_one_name else split_names(filters.campaign) or []
        if len(stores) == len(names) == 1:
            yield Opened(stores[0], names[0], filters.bounds)
            return
        if len(stores) > 1 and len(names) > 1 and len(stores) != len(names):
            raise InputError(f"--campaign takes one name for all {len(stores)} archives, or one for each")
        sides = []
        for side in range(max(len(stores), len(names))):  # A single archive or a single name serves every side.
            store = stores[side % len(stores)]
            sides.append(Side(store, store.campaign(names[side % len(names)])))
        joint, bounds = held.enter_context(side_by_side(sides, filters.bounds))
        yield Opened(joint, None, bounds)


@contextmanager
def open_findings(paths: Sequence[Path], filters: Filters, method: Method, at: str | None = None) -> Iterator[Findings]:
    if tables := list(filter(is_table, paths)):
        comparison = _from_table(tables[0], len(paths), filters, method, at)
        yield Findings(_with_method(comparison, method))
        return
    if method.better:
        raise InputError("--better is for a table of scores; an archive knows which way is better")
    if at and method.best_known:
        raise InputError("--best-known gives the gaps of the final fronts, so it cannot go with --at")
    reference = method.reference_point()
    with open_runs(paths, filters) as opened:
        study = load_study(*opened, *filters.selection(), reference, needs_traces=at is not None)
        comparison = _with_method(study.compare(method.indicator, at), method)
        if method.best_known is None:
            yield Findings(comparison, study)
        else:
            objective = comparison.indicator.name if comparison.indicator.is_objective else None
            yield Findings(comparison, study, read_best_known(method.best_known, study, objective))


def with_fronts(findings: Findings, paths: Sequence[Path], what: str) -> Study:
    """The study behind the findings. A table of scores has none, and is refused as the source of `what`."""
    if findings.study is None:
        raise InputError(f"{what} needs an archive, and {paths[0]} is a table")
    return findings.study


def is_table(path: Path) -> bool:
    """Whether a path is a table of scores. A missing file is not, since an archive has only a spool at first."""
    return path.is_file() and path.suffix.lower() not in (".h5", ".hdf5") and not is_hdf5(path)


def _from_table(path: Path, files: int, filters: Filters, method: Method, at: str | None) -> Comparison:
    if files > 1:
        raise InputError(f"only archives can be put side by side, and {path} is not one")
    given = vars(filters) | vars(method) | {"at": at}
    for name in ("campaign", "bounds", "seeds", "at", "reference", "best_known"):
        if given[name] is not None:
            raise InputError(f"--{name.replace('_', '-')} needs an archive, and {path} is a table")
    instances, algorithms, _ = filters.selection()
    return read_scores(path, method.indicator, instances, algorithms, better=method.better)


def _with_method(comparison: Comparison, method: Method) -> Comparison:
    with errors_at("--control"):
        control = None if method.control is None else spelling("algorithm", method.control, comparison.algorithms)
    return replace(comparison, median=method.median, control=control)
