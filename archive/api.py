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
    """One finished run. Its arrays are read on request, so the archive must still be open.

    Attributes:
        instance: The name of the instance that the run solved.
        algorithm: The algorithm's label in the campaign.
        seed: The seed of the run's random numbers.
        key: A hash of all that the run was asked to do, which names it everywhere.

    Example:
        >>> from momgrasp.archive import open_archive
        >>> archive = open_archive("results/D-quick.h5")
        >>> run = archive.select(instance="R101", algorithm="momgrasp", seed=1)[0]
        >>> run.instance, run.algorithm, run.seed
        ('R101', 'momgrasp', 1)
        >>> run.imported, run.unchecked
        (False, False)

        The front has a point and a plan in each row.

        >>> run.values.shape == (len(run.front), len(run.objectives))
        True
        >>> sum(len(route) for route in run.front.routes(0)) == run.problem.customers
        True

        The archive also records how the run was made, and how it went.

        >>> run.parameters["operators"]
        'momgrasp'
        >>> run.engine != "" and run.evaluations > 0
        True
        >>> all(counts.accepted <= counts.calls for counts in run.operators.values())
        True
        >>> len(run.trace.hypervolume) == len(run.result.snapshots)
        True
        >>> run.score.hypervolume >= 0
        True
        >>> archive.close()
    """

    instance: str
    algorithm: str
    seed: int
    key: str
    _scope: _Scope = field(repr=False, compare=False)

    @property
    def objectives(self) -> tuple[str, ...]:
        """The names of the objectives, in the order of the columns of `values`."""
        return self._scope.campaign.objectives

    @property
    def problem(self) -> Problem:
        """The instance that the run solved, as `Archive.problem` gives it without `run_code`."""
        digest = self._scope.campaign.instances[self.instance]
        return replace(self._scope.store.problem(digest), name=self.instance)

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The algorithm's parameters, by name."""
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
        """The version of the engine that made the run. It is "" for an imported run."""
        return self._scope.store.row(self.key).engine

    @property
    def evaluations(self) -> int | None:
        """The number of plans that the run evaluated.

        It is None for runs that have no count: imported runs, those of a command and those of earlier releases.
        """
        return self._scope.store.evaluations(self.key)

    @property
    def values(self) -> np.ndarray:
        """The front's points: a row for each plan and a column for each objective."""
        return self._scope.store.values(self.key)

    @property
    def front(self) -> Front:
        """The front's points with their routes."""
        return self.result.front

    @property
    def result(self) -> Result:
        """All that the search returned, snapshots and initial points included."""
        return self._scope.store.run(self.key).result

    @property
    def operators(self) -> dict[str, OperatorCounts]:
        """Each operator's `calls`, `accepted` and `entries` into the front, by name. An imported run has none."""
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
    """Some finished runs of one campaign, in the campaign's order.

    `Archive.select` makes a selection. It is a sequence of `StoredRun`, and a slice of it is a selection too.

    Example:
        >>> from momgrasp.archive import open_archive
        >>> archive = open_archive("results/D-quick.h5")
        >>> runs = archive.select(instance="R101", algorithm="momgrasp")
        >>> len(runs), runs[0].seed, len(runs[1:])
        (2, 1, 1)
        >>> runs.column("seed").tolist()
        [1, 2]
        >>> len(runs.points()) == sum(runs.column("plans").tolist())
        True

        Scores refer to a named set of bounds, and may come with warnings.

        >>> runs.bounds in archive.bounds
        True
        >>> runs.notes
        [...]
        >>> archive.close()
    """

    def __init__(self, scope: _Scope, runs: Iterable[StoredRun], failed: Sequence[Entry] = ()) -> None:
        self._scope = scope
        self._runs = tuple(runs)
        self._failed = failed  # These jobs match the filters, but failed. A slice holds only runs, so it has none.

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
        """Warnings about the scores, for example that they are provisional or mix versions of the engine."""
        entries = [Entry(run.algorithm, run.instance, run.seed, run.key) for run in self]
        entries += self._scope.failed
        return list(map(str, caveats(self._scope.store, self._scope.campaign, self._scope.scores, entries)))

    def column(self, name: str) -> np.ndarray:
        """Collects one value from each run.

        Args:
            name: One of "instance", "algorithm", "seed", "imported", "seconds", "steps", "plans", "hypervolume",
                "igd_plus", "epsilon", "outside", "bounds", "unchecked", "engine", "igd", "spread" and "evaluations".

        Returns:
            An array with an entry for each run. A run with no count of evaluations has NaN in that column.

        Raises:
            InputError: No column has this name.
        """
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
        """Stacks the points of all the fronts, one run after another.

        Returns:
            An array with a row for each plan and a column for each objective. `column("plans")` says how many rows
            each run has.
        """
        no_points = np.empty((0, len(self._scope.campaign.objectives)))
        return np.concatenate([no_points, *(run.values for run in self)])

    def to_dataframe(self) -> "pandas.DataFrame":
        """Makes a pandas table of the runs and their scores.

        Returns:
            A table with a row for each run, and all the columns that `column` offers.

        Raises:
            MomgraspError: pandas is not installed.

        Example:
            >>> from momgrasp.archive import open_archive
            >>> with open_archive("results/D-quick.h5") as archive:
            ...     table = archive.select(instance="R101").to_dataframe()
            >>> table.groupby("algorithm")["hypervolume"].count().to_dict()
            {'lsmovrptw': 2, 'mmoeasa': 2, 'momgrasp': 2}
        """
        try:
            import pandas
        except ImportError:
            raise MomgraspError("a DataFrame needs pandas: pip install pandas, or use column() instead") from None
        return pandas.DataFrame({name: self.column(name) for name in COLUMNS})


class Archive:
    """An archive and its spool, as they were when it was opened.

    `open_archive` makes one. Close it, or use it in a `with` block. To see newer runs, open the archive again.

    Example:
        >>> from momgrasp.archive import open_archive
        >>> archive = open_archive("results/D-quick.h5")
        >>> len(archive), archive.campaigns
        (12, ['D'])
        >>> archive.bounds
        ['...-1']
        >>> archive.problem("R101").customers
        100
        >>> runs = archive.select(instance="R*", algorithm=["momgrasp", "mmoeasa"], seed=1)
        >>> [(run.instance, run.algorithm) for run in runs]
        [('R101', 'momgrasp'), ('R101', 'mmoeasa')]
        >>> archive.close()
    """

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
        """Closes the file. The arrays of its runs can no longer be read after this."""
        self._store.close()

    @property
    def campaigns(self) -> list[str]:
        """The names of the campaigns. The latest comes last."""
        return self._store.campaign_names()

    @property
    def bounds(self) -> list[str]:
        """The names of the frozen sets of bounds. The newest comes last."""
        return self._store.bounds_names()

    def problem(self, instance: str, *, campaign: str | None = None, run_code: bool = False) -> Problem:
        """Reads an instance, under the rules with which a campaign solved it.

        Args:
            instance: The instance's name, in any letter case.
            campaign: The campaign's name. The default is the latest scenario.
            run_code: Whether the problem may run code from the archive, namely its constraints and any limits on
                users' functions. A problem that has such code cannot be solved or evaluated otherwise. Allow this
                only for an archive that you trust.

        Returns:
            The problem.

        Raises:
            InputError: The archive has no such campaign, or the campaign has no such instance.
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
        """Selects the finished runs of one campaign that match every filter that is given.

        Args:
            instance: One name or several. A name may be a pattern such as "R1*", in any letter case.
            algorithm: One label or several, which may be patterns too.
            seed: One seed or several.
            campaign: The campaign's name. The default is the latest scenario.
            bounds: The name of the bounds to score against. The default is the campaign's newest set, and
                "best-known" scores against the fronts that ship with the package.

        Returns:
            The runs, in the campaign's order.

        Raises:
            InputError: A name or a seed is unknown.
        """
        chosen = self._store.campaign(campaign)
        named = None if bounds is None else named_bounds([self._store], bounds, chosen.axes)
        entries = select_entries(chosen, _as_iterable(instance), _as_iterable(algorithm), _as_iterable(seed))
        failed = [entry for entry in entries if entry.key in self._store.failures]
        scope = _Scope(self._store, chosen, named, {entry.instance for entry in entries}, failed)
        done = (entry for entry in entries if entry.key in self._store)
        runs = (StoredRun(each.instance, each.label, each.seed, each.key, scope) for each in done)
        return Selection(scope, runs, failed)


def open_archive(path: str | Path) -> Archive:
    """Opens an archive for reading, even while a campaign writes it. This takes no lock, and runs no stored code.

    Args:
        path: The archive's HDF5 file.

    Returns:
        The archive as it is now. Close it, or use it in a `with` block.

    Raises:
        InputError: The file is missing, is no archive, is damaged, or was written in a newer format.

    Example:
        >>> from momgrasp.archive import open_archive
        >>> with open_archive("results/D-quick.h5") as archive:
        ...     runs = archive.select(instance="R101", algorithm="momgrasp")
        ...     hypervolumes = runs.column("hypervolume")
        >>> hypervolumes.shape
        (2,)
    """
    return Archive(path)


def _as_iterable(choice: Any) -> Any:
    return [choice] if isinstance(choice, str | Integral) else choice
