"""Runs that version 1.0.0 made on latitudes and longitudes.

Its great circles differ in the last bit from today's, and from one processor to the next. So the archive may hold an
instance as a twin, with another digest, and its runs under other keys. A campaign goes on with the twin that has the
most runs, and gets copies of the runs that only the others have.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.serialise import PackedRun
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.experiments.jobs import Job, key_of

_EQUAL = ("vehicles", "capacity", "max_delay", "depart", "demand", "ready", "due", "service")


class Twins:
    def __init__(self, store: Store) -> None:
        self._store = store

    def of(self, problem: Problem) -> list[str]:
        """The digests under which the archive holds an instance, the one with the most runs first."""
        if not (problem.geographic and problem.straight_lines and problem.coordinates is not None):
            return []
        alike = self._by_place[problem.coordinates.tobytes()]
        found = [each for each in alike if each == problem.digest or _agree(problem, self._store.problem(each))]
        return sorted(found, key=lambda digest: (-self._runs[digest], digest))

    def lenders(self, jobs: Iterable[Job], twins: Mapping[str, list[str]]) -> dict[Job, str]:
        """The jobs whose run only a twin has, with that run's key. `twins` is `of` for each instance's name."""
        candidates = (
            (job, key_of(replace(job, digest=digest)))
            for job in jobs
            if job.key not in self._store
            for digest in twins[job.instance][1:]
        )
        return {job: key for job, key in candidates if key in self._store}

    @cached_property
    def _by_place(self) -> dict[bytes, list[str]]:
        digests = defaultdict(list)
        for digest in self._store.digests():
            if (coordinates := self._store.coordinates(digest)) is not None:
                digests[coordinates.tobytes()].append(digest)
        return digests

    @cached_property
    def _runs(self) -> Counter[str]:
        return Counter(self._store.row(key).digest for key in self._store.keys())  # noqa: SIM118


def borrowed_runs(store: Store, lenders: Mapping[Job, str]) -> Iterator[PackedRun]:
    """The lenders' runs as the jobs' own. Only the originals replay, since a last bit can turn a search."""
    for job, key in lenders.items():
        run = store.packed(key)
        yield run._replace(row=run.row._replace(key=job.key, digest=job.digest, replayable=False))


def _agree(one: Problem, other: Problem) -> bool:
    equal = all(np.array_equal(getattr(one, name), getattr(other, name)) for name in _EQUAL)
    return (
        equal
        and _rules(one) == _rules(other)
        and all(
            np.allclose(getattr(one, name), getattr(other, name), rtol=1e-10, atol=1e-9)
            for name in ("distance", "time")
        )
    )


def _rules(problem: Problem) -> dict[str, Any]:
    """Names change no result."""
    return problem.added_rules | {"fleet": [replace(each, name="") for each in problem.fleet]}
