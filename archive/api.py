"""The archive as a Python program sees it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, overload

import numpy as np

from momgrasp.archive.analysis.caveats import caveats
from momgrasp.archive.analysis.comparable_runs import comparable_runs
from momgrasp.archive.analysis.study import Study, check_stops_are_counted
from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.filters import select_entries, spelling
from momgrasp.archive.records.scores import Bounds, Measures, Score, Trace
from momgrasp.archive.scoring.batches import group_by_box, measure_runs
from momgrasp.archive.scoring.indicators import INDICATORS
from momgrasp.archive.scoring.policy import Scores, named_bounds, score_campaign
from momgrasp.archive.scoring.traces import trace_of
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError, MomgraspError, unknown_name
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, OperatorCounts, Result

if TYPE_CHECKING:
    import pandas

_SCORES = (*INDICATORS, "outside", "bounds")
_MEASURES = ("igd", "spread")
COLUMNS = (
    *("instance", "algorithm", "seed", "imported", "seconds", "steps", "plans"),
    *(*_SCORES, "unchecked", "engine", *_MEASURES, "evaluations"),
)


@dataclass(frozen=True, eq=False)
class _Scope:
    """What the runs of one selection share. Scores are read only once they are asked for."""

    store: Store
    campaign: Campaign
    bounds: Bounds | None
    instances: set[str]
    failed: Sequence[Entry]

    @cached_property
    def scores(self) -> Scores:
        return score_campaign(self.store, self.campaign, self.bounds, wanted=self.instances)


@dataclass(frozen=True)
class StoredRun:
    """One finished run. Its arrays are read on request, so the archive must still be open."""

    instance: str
    algorithm: str  # its label in the campaign
    seed: int
    key: str
    _scope: _Scope = field(repr=False, compare=False)

    @property
    def objectives(self) -> tuple[str, ...]:
        return self._scope.campaign.objectives

    @property
    def problem(self) -> Problem:
        """The instance that it solved, as `Archive.problem` gives it without `run_code`."""
        return replace(self._scope.store.problem(self._scope.campaign.instances[self.instance]), name=self.instance)

    @property
    def parameters(self) -> Mapping[str, Any]:
        return self._scope.store.spec(self.key).parameters

    @property
    def imported(self) -> bool:
        """Whether the plans come from another program."""
        return self.algorithm in self._scope.campaign.imported

    @property
    def unchecked(self) -> bool:
        """Whether another program's front came as values alone. Its plans then have no routes."""
        return self._scope.store.is_unchecked(self.key)

    @property
    def engine(self) -> str:
        """The version of the engine that made it. It is "" for an imported run."""
        return self._scope.store.row(self.key).engine

    @property
    def evaluations(self) -> int | None:
        """How many plans it evaluated. It is None if nobody counted: for an older or imported run, or a command's."""
        return self._scope.store.evaluations(self.key)

    @property
    def values(self) -> np.ndarray:
        """The front's points: a row for each plan and a column for each objective."""
        return self._scope.store.values(self.key)

    @property
    def front(self) -> Front:
        """The points with their routes."""
        return self.result.front

    @property
    def result(self) -> Result:
        """All that the search returned, snapshots and initial points included."""
        return self._scope.store.run(self.key).result

    @property
    def operators(self) -> dict[str, OperatorCounts]:
        """By name, each operator's `calls`, `accepted` and `entries` into the front. An imported run has none."""
        return self._scope.store.operator_counts(self.key)

    @property
    def score(self) -> Score:
        """The indicators and the hypervolume trace, against the selection's bounds."""
        return self._scope.scores.by_key[self.key]

    @property
    def trace(self) -> Trace:
        """The `hypervolume` of each snapshot, with the `seconds`, `steps` and `evaluations` spent by then."""
        return trace_of(self._scope.store, self.key, self.score)


class Selection(Sequence[StoredRun]):
    """Some finished runs of one campaign, in the campaign's order."""

    def __init__(self, scope: _Scope, runs: Iterable[StoredRun], failed: Sequence[Entry] = ()) -> None:
        self._scope = scope
        self._runs = tuple(runs)
        self._failed = failed  # The jobs that match and have failed. A slice is of runs alone, and has none.

    def __len__(self) -> int:
        return len(self._runs)

    def __iter__(self) -> Iterator[StoredRun]:
        return iter(self._runs)

    @overload
    def __getitem__(self, index: int) -> StoredRun: ...
    @overload
    def __getitem__(self, index: slice) -> "Selection": ...
    def __getitem__(self, index: int | slice) -> "StoredRun | Selection":
        return Selection(self._scope, self._runs[index]) if isinstance(index, slice) else self._runs[index]

    def __repr__(self) -> str:
        return f"<{len(self):,} runs of campaign {self._scope.campaign.name}>"

    @property
    def bounds(self) -> str:
        """The name of the bounds that the scores refer to."""
        return self._scope.scores.bounds.name

    @property
    def notes(self) -> list[str]:
        """What to know about the campaign's scores: that they are provisional, say, or mix engine versions."""
        entries = [Entry(run.algorithm, run.instance, run.seed, run.key) for run in self]
        entries += self._scope.failed
        return list(map(str, caveats(self._scope.store, self._scope.campaign, self._scope.scores, entries)))

    def column(self, name: str) -> np.ndarray:
        """One value for each run, such as its "hypervolume". The names are those of `to_dataframe`'s columns."""
        if name not in COLUMNS:
            raise InputError(unknown_name("column", name, COLUMNS))
        if name == "bounds":
            return np.full(len(self), self.bounds)
        if name == "plans":
            return np.array([len(run.values) for run in self], np.int64)
        if name == "evaluations":
            return np.array([run.evaluations for run in self], float)  # None becomes NaN.
        if name in _MEASURES:
            return np.array([getattr(self._measures[run.key], name) for run in self])
        if name in ("seconds", "steps"):
            return np.array([getattr(self._scope.store.row(run.key), name) for run in self])
        return np.array([getattr(run.score if name in Score._fields else run, name) for run in self])

    @cached_property
    def _measures(self) -> dict[str, Measures]:
        store = self._scope.store
        return measure_runs(store, self._scope.scores.bounds, group_by_box(store, (run.key for run in self)))

    def _study(self) -> Study:
        """The runs on the seeds that all their labels have ended, with the jobs of those labels that failed."""
        scope = self._scope
        entries = [Entry(run.algorithm, run.instance, run.seed, run.key) for run in self]
        runs, notes = comparable_runs(scope.store, scope.campaign, [*entries, *self._failed])
        check_stops_are_counted(scope.store, scope.campaign, runs)
        reference = (1.0,) * len(scope.campaign.objectives)
        return Study(scope.store, scope.campaign, scope.scores, runs, tuple(notes), reference)

    def points(self) -> np.ndarray:
        """The points of all fronts, one run after another. `column("plans")` says how many each has."""
        return np.concatenate([np.empty((0, len(self._scope.campaign.objectives))), *(run.values for run in self)])

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each run, with its scores. Needs pandas."""
        try:
            import pandas
        except ImportError:
            raise MomgraspError("a DataFrame needs pandas: pip install pandas, or use column() instead") from None
        return pandas.DataFrame({name: self.column(name) for name in COLUMNS})


class Archive:
    """An archive and its spool, as they were when it was opened. Close it, or use it in a `with` block."""

    def __init__(self, path: str | Path) -> None:
        self._store = Store(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __len__(self) -> int:
        """The number of finished runs, of all campaigns."""
        return len(self._store)

    def __repr__(self) -> str:
        return f"<archive {self._store.path} with {len(self):,} runs>"

    def close(self) -> None:
        self._store.close()

    @property
    def campaigns(self) -> list[str]:
        """The campaigns' names, the latest last."""
        return self._store.campaign_names()

    @property
    def bounds(self) -> list[str]:
        """The names of the frozen sets of bounds, the newest last."""
        return self._store.bounds_names()

    def problem(self, instance: str, *, campaign: str | None = None, run_code: bool = False) -> Problem:
        """An instance, under the rules with which a campaign solved it.

        Its constraints, and any limits on users' functions, are code from the archive. It can then be solved or
        evaluated only with `run_code=True`, which is for an archive that you trust.
        """
        instances = self._store.campaign(campaign).instances
        name = spelling("instance", instance, instances)
        return replace(self._store.problem(instances[name], run_code=run_code), name=name)

    def select(
        self,
        *,
        instance: str | Iterable[str] | None = None,
        algorithm: str | Iterable[str] | None = None,
        seed: int | Iterable[int] | None = None,
        campaign: str | None = None,
        bounds: str | None = None,
    ) -> Selection:
        """The finished runs that match. The campaign is by default the latest, and the bounds its newest.

        `bounds="best-known"` scores against the fronts that ship with the package.
        """
        chosen = self._store.campaign(campaign)
        named = None if bounds is None else named_bounds([self._store], bounds, chosen.axes)
        entries = select_entries(chosen, _several(instance), _several(algorithm), _several(seed))
        failed = [entry for entry in entries if entry.key in self._store.failures]
        scope = _Scope(self._store, chosen, named, {entry.instance for entry in entries}, failed)
        done = (entry for entry in entries if entry.key in self._store)
        runs = (StoredRun(each.instance, each.label, each.seed, each.key, scope) for each in done)
        return Selection(scope, runs, failed)


def open_archive(path: str | Path) -> Archive:
    """Opens an archive for reading, even while a campaign writes it. This takes no lock, and runs no stored code."""
    return Archive(path)


def _several(choice: Any) -> Any:
    return [choice] if isinstance(choice, str | Integral) else choice
