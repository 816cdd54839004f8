"""How far a campaign has come, and how long the rest will take."""

from collections import Counter, deque
from collections.abc import Callable, Sequence

from momgrasp.engine.model.result import Budget
from momgrasp.runner.execution.pool import Failed, Finished
from momgrasp.scenarios.experiments.jobs import Job

_STEP_SECONDS = 0.001  # a guess, until the first runs have been timed


LATEST = 5  # runs that are remembered


def expected_seconds(budget: Budget) -> float:
    return budget.seconds or (budget.steps or 0) * _STEP_SECONDS


def duration(seconds: float) -> str:
    """A length of time in its two largest units: 3 d 1 h, or 2 min 5 s."""
    whole = round(seconds)
    for unit, size, part, part_size in (("d", 86400, "h", 3600), ("h", 3600, "min", 60), ("min", 60, "s", 1)):
        if whole >= size:
            return f"{whole // size:,} {unit} {whole % size // part_size} {part}".removesuffix(f" 0 {part}")
    return f"{whole} s"


class CampaignProgress:
    """How far a campaign has come. `load` gives the number of workers, and the seconds spent on running jobs."""

    def __init__(self, jobs: Sequence[Job], missing: Sequence[Job], load: Callable[[], tuple[int, float]]) -> None:
        self.total = Counter(job.config.label for job in jobs)
        self.done = self.total - Counter(job.config.label for job in missing)
        self.failed: Counter[str] = Counter()
        self.latest: deque[Finished] = deque(maxlen=LATEST)
        self.load = load
        self._left, self._made = len(missing), 0
        self._expected_left = sum(expected_seconds(job.budget) for job in missing)
        self._expected_done = self._taken = 0.0

    def add(self, event: Finished | Failed) -> None:
        job = event.task.job
        self._left -= 1
        self._expected_left -= expected_seconds(job.budget)
        if isinstance(event, Failed):
            self.failed[job.config.label] += 1
        else:
            self.done[job.config.label] += 1
            self.latest.appendleft(event)
            self._made += 1
            if self._made > self.load()[0]:  # each worker's first job also paid for starting it
                self._expected_done += expected_seconds(job.budget)
                self._taken += event.wall_seconds

    def seconds_left(self) -> float | None:
        workers, spent = self.load()
        if not workers:
            return None
        pace = self._taken / self._expected_done if self._expected_done else 1.0
        return max(0.0, self._expected_left * pace - spent) / max(1, min(workers, self._left))
