"""The comparison that a command is asked for: of the runs in an archive, or of the scores in a table."""

from pathlib import Path

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.analysis.study import load_study
from momgrasp.archive.storage.reader import Store, is_hdf5
from momgrasp.engine.common.errors import InputError
from momgrasp.runner.cli.analysis.score_table import read_scores
from momgrasp.runner.cli.options import Filters


def read_comparison(path: Path, filters: Filters, indicator: str, at: str | None) -> Comparison:
    # A campaign that has had no checkpoint yet has a spool and no file.
    if not path.is_file() or path.suffix.lower() in (".h5", ".hdf5") or is_hdf5(path):
        with Store(path) as store:
            return load_study(store, filters.campaign, filters.bounds, *filters.selection()).compare(indicator, at)
    for name in ("campaign", "bounds", "seeds", "at"):
        if (vars(filters) | {"at": at})[name] is not None:
            raise InputError(f"--{name} needs an archive, and {path} is a table")
    return read_scores(path, indicator, *filters.selection()[:2])
