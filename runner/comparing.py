"""The comparison that a command is asked for: of the runs in an archive, or of the scores in a table."""

from pathlib import Path

from momgrasp.archive.comparison import Comparison
from momgrasp.archive.reader import Store, is_hdf5
from momgrasp.archive.study import load_study
from momgrasp.engine.errors import InputError
from momgrasp.runner.options import Filters
from momgrasp.runner.score_table import read_scores


def read_comparison(path: Path, filters: Filters, indicator: str, at: str | None) -> Comparison:
    # A campaign that has had no checkpoint yet has a spool and no file.
    if not path.is_file() or path.suffix.lower() in (".h5", ".hdf5") or is_hdf5(path):
        with Store(path) as store:
            return load_study(store, **vars(filters)).compare(indicator, at)
    for name, value in {
        "campaign": filters.campaign,
        "bounds": filters.bounds,
        "seeds": filters.seeds,
        "at": at,
    }.items():
        if value is not None:
            raise InputError(f"--{name} needs an archive, and {path} is a table")
    return read_scores(path, indicator, filters.instances, filters.algorithms)
