"""Who is ahead while a campaign runs, at a cost that stays a small share of one core."""

import time
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.scoring.in_time import front_in_time
from momgrasp.archive.scoring.indicators import hypervolume
from momgrasp.archive.scoring.policy import standing_boxes
from momgrasp.archive.scoring.rules import make_box
from momgrasp.archive.storage.spool import read_packed
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.model.objectives import axes_of
from momgrasp.runner.campaign.progress import Ranking
from momgrasp.scenarios.experiments.jobs import Job

CORE_SHARE = 0.004
_HEAD_START = 0.5  # Scoring gets these CPU seconds beyond its share, to pay for its imports.
_SECONDS_PER_EARLIER_RUN = 0.001  # The head start grows by this, so that a resumed campaign soon has its standings.
_MOST_HEAD_START = 10.0


class _Points(NamedTuple):
    front: np.ndarray
    initial: np.ndarray


class Standings:
    """Scores each instance as `stats` would: on the seeds that all have ended, within provisional bounds.

    A new seed moves those bounds, so the whole instance is scored again. Instances queue for that, and where they
    come faster than `CORE_SHARE` allows, the standings lag.
    """

    def __init__(self, writer: Writer, jobs: Sequence[Job], rule: str) -> None:
        self._writer = writer
        self._rule = rule
        self._standing_boxes = standing_boxes(writer.store)
        self._labels = list(dict.fromkeys(job.config.label for job in jobs))
        self._jobs: dict[str, list[Job]] = defaultdict(list)  # Several jobs may share one key.
        # The jobs that have ended are kept by instance, seed and label.
        self._done: dict[str, dict[int, dict[str, Job]]] = defaultdict(lambda: defaultdict(dict))
        self._started: set[str] = set()  # These labels have a finished run.
        self._failing: set[str] = set()  # These labels have a failed job.
        self._failed: set[str] = set()  # These are the keys of the failed jobs.
        self._stale: dict[str, None] = {}  # These instances queue to be scored again.
        self._scores: dict[str, dict[str, np.ndarray]] = {}  # Each instance and label has a score for each seed.
        self._left_out: set[str] = set()  # These labels have failed, and never finished a run.
        self.ranking = Ranking()
        for job in jobs:
            self._jobs[job.key].append(job)
        earlier = self._jobs.keys() & writer.store.keys()
        for key in earlier:
            self.finished(key)
        self._start = time.monotonic()
        self._spent = -min(_MOST_HEAD_START, _HEAD_START + _SECONDS_PER_EARLIER_RUN * len(earlier))

    def finished(self, key: str) -> None:
        self._started.update(job.config.label for job in self._jobs[key])
        self._ended(key)

    def failed(self, key: str) -> None:
        """Counts a failed job as a run with no plan."""
        self._failed.add(key)
        self._failing.update(job.config.label for job in self._jobs[key])
        self._ended(key)

    def _ended(self, key: str) -> None:
        self._leave_out(self._failing - self._started)
        for job in self._jobs[key]:
            row = self._done[job.instance][job.seed]
            row[job.config.label] = job
            if self._is_whole(row):
                self._stale[job.instance] = None

    def _is_whole(self, row: Mapping[str, Job]) -> bool:
        """Whether all the labels that are compared have ended their job on one instance and seed."""
        ended = len(row.keys() - self._left_out)
        compared = len(self._labels) - len(self._left_out)
        return ended > 0 and ended == compared

    def update(self) -> None:
        """Scores waiting instances, for as long as the share of a core allows, and at most a moment."""
        start = time.thread_time()
        waiting = len(self._stale)
        allowed = min(0.2, CORE_SHARE * (time.monotonic() - self._start) - self._spent)
        while self._stale and time.thread_time() - start < allowed:
            instance = next(iter(self._stale))
            del self._stale[instance]
            with suppress(MomgraspError, OSError):  # The checkpoint deals with a damaged run.
                self._score(instance)
        if len(self._stale) < waiting:
            self.ranking = self._rank()
            self._spent += time.thread_time() - start

    def _leave_out(self, labels: set[str]) -> None:
        """An algorithm that only fails must not keep the others from being compared."""
        if labels != self._left_out:
            self._left_out = labels
            self._stale = dict.fromkeys(self._done)
            self._scores = {}

    def _score(self, instance: str) -> None:
        rows = self._done[instance].values()
        whole = [row for row in rows if self._is_whole(row)]
        if not whole:
            return
        points = {job.key: self._points(job) for row in rows for job in row.values()}
        job = next(iter(whole[0].values()))
        box = self._standing_boxes.get((job.digest, axes_of(job.objectives, job.functions)))
        if not box:
            fronts, initials = zip(*points.values(), strict=True)
            box = make_box(instance, self._rule, fronts, initials)

        def volumes(jobs: Iterable[Job]) -> np.ndarray:
            return np.array([hypervolume(box.scale(points[job.key].front)) if box else 0.0 for job in jobs])

        self._scores[instance] = {
            label: volumes(row[label] for row in whole) for label in whole[0].keys() - self._left_out
        }

    def _points(self, job: Job) -> _Points:
        store = self._writer.store
        if job.key in self._failed:
            return _Points(*np.empty((2, 0, len(job.objectives))))
        if job.key in store:
            return _Points(front_in_time(store, job.key), store.values(job.key, "initial"))
        arrays = read_packed(store.path, job.key).arrays
        return _Points(*(arrays[name].reshape(-1, len(job.objectives)) for name in ("values", "initial")))

    def _rank(self) -> Ranking:
        if not self._scores:
            return Ranking()
        labels = tuple(label for label in self._labels if label not in self._left_out)
        scores = [[row[label] for label in labels] for row in self._scores.values()]
        comparison = Comparison(algorithms=labels, instances=tuple(self._scores), scores=scores)
        runs = sum(len(by_seed) for row in scores for by_seed in row)
        return Ranking(comparison.means, comparison.wins, runs, len(scores))
