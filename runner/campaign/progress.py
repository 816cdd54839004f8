"""How far a campaign has come, and how long the rest will take."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple, Self

from momgrasp.engine.model.result import Budget
from momgrasp.runner.execution.pool import Failed, Finished, Load
from momgrasp.scenarios.experiments.jobs import Job

LATEST = 5  # The display lists this many of the latest runs.

_STEP_SECONDS = 0.001  # This is a guess, until the first runs have been timed.
_EVALUATION_SECONDS = 1e-5  # This is a guess, and differs tenfold between algorithms.


def expected_seconds(budget: Budget) -> float:
    return budget.amount * {"seconds": 1, "steps": _STEP_SECONDS, "evaluations": _EVALUATION_SECONDS}[budget.unit]


def duration(seconds: float) -> str:
    """A length of time in its two largest units: 3 d 1 h, or 2 min 5 s."""
    whole = round(seconds)
    for unit, size, part, part_size in (("d", 86400, "h", 3600), ("h", 3600, "min", 60), ("min", 60, "s", 1)):
        if whole >= size:
            units, rest = divmod(whole, size)
            parts = rest // part_size
            return f"{units:,} {unit} {parts} {part}" if parts else f"{units:,} {unit}"
    return f"{whole} s"


@dataclass
class Tally:
    """Counts of jobs. Failures and overruns are those of this command."""

    jobs: int = 0
    done: int = 0
    failed: int = 0
    overruns: int = 0

    @property
    def percent(self) -> int:
        return 100 * self.done // self.jobs


@dataclass(frozen=True)
class Ranking:
    """Mean hypervolumes and wins by label, and how much they rest on."""

    means: Mapping[str, float] = field(default_factory=dict)
    wins: Mapping[str, int] = field(default_factory=dict)
    runs: int = 0
    instances: int = 0


class LatestRun(NamedTuple):
    label: str
    instance: str
    seed: int
    plans: int
    steps: int
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Progress:
    """All that the console shows. As JSON, it reaches `status` in other processes."""

    title: str
    tallies: Mapping[str, Tally]  # Each label has a tally.
    ranking: Ranking
    latest: Sequence[LatestRun]
    workers: int
    busy: int
    memory: Sequence[int]  # These are the bytes in use on this machine, and all that it has.
    seconds_gone: float
    seconds_left: float | None
    checkpoint_age: float

    @property
    def whole(self) -> Tally:
        """The sum of all labels' tallies."""
        tallies = self.tallies.values()
        return Tally(
            jobs=sum(tally.jobs for tally in tallies),
            done=sum(tally.done for tally in tallies),
            failed=sum(tally.failed for tally in tallies),
            overruns=sum(tally.overruns for tally in tallies),
        )

    def as_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, parts: dict[str, Any]) -> Self:
        typed: dict[str, Any] = {
            "tallies": {label: Tally(**counts) for label, counts in parts["tallies"].items()},
            "ranking": Ranking(**parts["ranking"]),
            "latest": [LatestRun(*run) for run in parts["latest"]],
        }
        return cls(**parts | typed)


class Tracker:
    """Counts a campaign's jobs as they end, and times them."""

    def __init__(self, jobs: Sequence[Job], missing: Sequence[Job], load: Callable[[], Load]) -> None:
        self.tallies = {label: Tally() for label in dict.fromkeys(job.config.label for job in jobs)}
        for job in jobs:
            self.tallies[job.config.label].jobs += 1
            self.tallies[job.config.label].done += 1
        for job in missing:
            self.tallies[job.config.label].done -= 1
        self.latest: deque[LatestRun] = deque(maxlen=LATEST)
        self._load = load
        self._left = len(missing)
        self._made = 0
        self._expected_left = sum(expected_seconds(job.budget) for job in missing)
        # The pace is the time that the finished runs took, over the time that was expected of them.
        self._expected_done = 0.0
        self._taken = 0.0

    def add(self, event: Finished | Failed) -> None:
        job = event.task.job
        tally = self.tallies[job.config.label]
        self._left -= 1
        self._expected_left -= expected_seconds(job.budget)
        if isinstance(event, Failed):
            tally.failed += 1
            return
        run = event.summary
        tally.done += 1
        if job.budget.is_overrun(run.seconds):
            tally.overruns += 1
        self.latest.appendleft(LatestRun(job.config.label, job.instance, job.seed, run.plans, run.steps, run.seconds))
        self._made += 1
        if self._made > self._load().workers:  # Each worker's first job also paid for starting that worker.
            self._expected_done += expected_seconds(job.budget)
            self._taken += event.wall_seconds

    def seconds_left(self) -> float | None:
        workers, _, spent = self._load()
        if not workers:
            return None
        pace = self._taken / self._expected_done if self._expected_done else 1.0
        work_left = max(0.0, self._expected_left * pace - spent)
        busy_workers = max(1, min(workers, self._left))
        return work_left / busy_workers
