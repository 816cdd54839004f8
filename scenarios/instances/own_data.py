"""Giving a problem the data that users' functions read. What cannot be data is set aside until a function asks."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.own_code.data import checked_data
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.instances.npz import read_npz
from momgrasp.scenarios.instances.stop_list.data_columns import headers_by_name, why_not_data

DataSource = str | os.PathLike[str] | Mapping[str, Any]

_SET_ASIDE = "data_set_aside"  # This key of a problem's `reading` has the cause for each such name.


def with_data(problem: Problem, source: DataSource) -> Problem:
    """A copy of the problem that also has the data of a .npz file or a mapping.

    A name is set aside if its values cannot be data, or if a column of the stop list gives it other values.
    """
    if isinstance(source, Mapping):
        origin = "the given data"
        entries = source
        causes = {}
    elif isinstance(source, str | os.PathLike):
        origin = str(source)
        entries, unread = read_npz(Path(os.path.expanduser(source)))  # noqa: PTH111 - Path's own raises on ~name
        causes = {name: f"in {origin}, it {cause}" for name, cause in unread.items()}
    else:
        raise InputError(f"data must be the path of a .npz file, or map names to arrays, and not be {source!r:.60}")

    given: dict[str, np.ndarray] = {}
    for name in entries:
        try:
            given |= checked_data({name: entries[name]})
        except ValueError as error:
            causes[str(name)] = str(error)
    columns = headers_by_name(problem)
    for name in given.keys() & columns.keys() & problem.data.keys():
        if not np.array_equal(given[name], problem.data[name], equal_nan=True):
            causes[name] = f"the column {columns[name][0]!r} and {origin} give it different values; rename one of them"
    data = {name: value for name, value in {**problem.data, **given}.items() if name not in causes}
    if causes:
        problem = replace(problem, reading={**problem.reading, _SET_ASIDE: causes})
    return replace(problem, data=data)


@contextmanager
def explaining_lack_of_data(problem: Problem) -> Iterator[None]:
    """Where a function fails on a name that was set aside, the error gives the cause in place of the other names."""
    try:
        yield
    except InputError as error:
        causes = why_not_data(problem) | problem.reading.get(_SET_ASIDE, {})
        for name, cause in causes.items():
            start, found, _ = str(error).partition(f"unknown name {name!r}")
            if found:
                raise InputError(f"{start}{name!r} was set aside, since {cause}") from None
        raise
