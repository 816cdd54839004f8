"""Which trials one algorithm gets, and how far each is run. This file alone knows Optuna.

Trials are asked for in batches, and run in rounds. Every choice follows from a fixed seed and from the scores so far.
So a race that is given the same scores again takes the same course, on any number of workers.
"""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.runner.campaign.tuning.plan import Case
from momgrasp.scenarios.experiments.ranges import Range, Space

try:
    import optuna
    from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
    from optuna.trial import TrialState
except ImportError:
    raise InputError(
        "--trials needs Optuna, which is momgrasp's extra `tune`: `pip install optuna`,"
        " or `pip install '.[tune]'` in a checkout"
    ) from None

SMALLEST_BATCH = 4
LARGEST_BATCH = 32
RANDOM_TRIALS = 8  # The sampler draws this many at random, before it follows the scores.
FIRST_CASES = 4  # With fewer, Wilcoxon's test cannot get below DROP_BELOW.
DROP_BELOW = 0.1
_SEED = 0
_REDRAWS = 200


@dataclass(eq=False)
class Entrant:
    """One setting of the parameters, and how it has fared."""

    number: int  # Trial 0 is the entry as the manifest has it.
    changes: Mapping[str, Any]
    state: Literal["running", "finished", "dropped", "failed"] = "running"
    scores: dict[Case, float] = field(default_factory=dict)


class Race:
    """The search for one algorithm. Call `next_round` and `record` in turn, until a round is empty."""

    def __init__(
        self, space: Space, defaults: Mapping[str, Any], instances: Sequence[str], seeds: Sequence[int], size: int
    ) -> None:
        self.trials: list[Entrant] = []
        self._space = dict(sorted(space.items()))
        self._defaults = {name: defaults[name] for name in self._space if name in defaults}
        self._instances = instances
        self._seeds = seeds
        self._size = size
        self._steps = {case: step for step, case in enumerate(self._cases(instances))}
        self._baselines: dict[Case, float] = {}  # This is each case's mean score in the first batch.
        self._running: dict[Entrant, optuna.Trial] = {}
        self._order: list[Case] = []  # This batch meets the cases in this order.
        self._reached = 0  # The batch has been given this many of them.
        self._rng = np.random.default_rng(_SEED)
        self._random_sampler = optuna.samplers.RandomSampler(_SEED + 1)
        optuna.logging.set_verbosity(optuna.logging.ERROR)
        with warnings.catch_warnings(action="ignore", category=optuna.exceptions.ExperimentalWarning):
            self._sampler = optuna.samplers.TPESampler(
                seed=_SEED, n_startup_trials=RANDOM_TRIALS, multivariate=True, constant_liar=True
            )
            pruner = optuna.pruners.WilcoxonPruner(p_threshold=DROP_BELOW)
        self._study = optuna.create_study(direction="maximize", sampler=self._sampler, pruner=pruner)

    def next_round(self) -> tuple[list[Entrant], list[Case]]:
        """Some trials, and the cases that each of them is to be run on."""
        if not self._running:
            self._start_batch()
        start = self._reached
        if any(trial.state == "finished" for trial in self.trials):
            self._reached += max(FIRST_CASES, start // 2)
        else:  # No trial can be dropped until there is one to compare it with.
            self._reached = len(self._order)
        return list(self._running), self._order[start : self._reached]

    def record(self, score: Callable[[Entrant, Case], float | None]) -> None:
        """Takes the scores of the last round. None stands for a job that failed, which ends its trial."""
        new = {}
        for trial in self._running:
            cases = self._order[len(trial.scores) : self._reached]
            found = {case: score(trial, case) for case in cases}
            new[trial] = {case: value for case, value in found.items() if value is not None}
            trial.scores |= new[trial]
            if len(new[trial]) < len(found):
                trial.state = "failed"
        sound = [trial for trial in self._running if trial.state != "failed"]
        for trial in sound:
            for case, value in new[trial].items():
                # The pruner also compares means over different cases, so each case's own level is taken out.
                baseline = self._baselines.setdefault(case, fmean(each.scores[case] for each in sound))
                self._running[trial].report(value - baseline, self._steps[case])
        for trial in list(self._running):
            self._judge(trial)

    def _judge(self, trial: Entrant) -> None:
        """Ends a trial that has failed, has met every case, or can be dropped. Any other runs on."""
        asked = self._running[trial]
        is_complete = len(trial.scores) == len(self._order)
        if trial.state == "failed":
            # The sampler would ignore a failure, but it steers away from what was pruned.
            self._study.tell(asked, state=TrialState.PRUNED)
        elif is_complete or asked.should_prune():
            trial.state = "finished" if is_complete else "dropped"
            # The pruner drops only a trial whose mean is below the best, so that mean can stand as its value.
            self._study.tell(asked, fmean(value - self._baselines[case] for case, value in trial.scores.items()))
        else:
            return
        del self._running[trial]

    def _start_batch(self) -> None:
        """Batches grow with the search, so that a long one can keep many workers busy."""
        wanted = min(LARGEST_BATCH, max(SMALLEST_BATCH, len(self.trials) // 2))
        for _ in range(min(wanted, self._size - len(self.trials))):
            found = self._ask() if self.trials else self._ask_for_defaults()
            if found is None:
                self._size = len(self.trials)
                break
            asked, changes = found
            trial = Entrant(len(self.trials), changes)
            self.trials.append(trial)
            self._running[trial] = asked
        shuffled = [self._instances[at] for at in self._rng.permutation(len(self._instances))]
        self._order = self._cases(shuffled)
        self._reached = 0

    def _cases(self, instances: Sequence[str]) -> list[Case]:
        return [(instance, seed) for seed in self._seeds for instance in instances]

    def _ask_for_defaults(self) -> tuple[optuna.Trial, dict[str, Any]]:
        """The sampler hears only of the defaults that lie within the space."""
        inside = {}
        for name, value in self._defaults.items():
            values = self._space[name]
            if value in values:
                inside[name] = value if isinstance(values, Range) else values.index(value)
        self._study.enqueue_trial(inside)
        return self._study.ask({name: _distribution(self._space[name]) for name in inside}), {}

    def _ask(self) -> tuple[optuna.Trial, dict[str, Any]] | None:
        """A setting that is new. A repeat is replaced by random draws, and None means that those found nothing new."""
        tried = [self._defaults, *(trial.changes for trial in self.trials)]
        for attempt in range(_REDRAWS):
            self._study.sampler = self._random_sampler if attempt else self._sampler
            asked = self._study.ask({name: _distribution(values) for name, values in self._space.items()})
            changes = {
                name: values.rounded(asked.params[name]) if isinstance(values, Range) else values[asked.params[name]]
                for name, values in self._space.items()
            }
            if changes not in tried:
                return asked, changes
            self._study.tell(asked, state=TrialState.FAIL)
        return None


def _distribution(values: Sequence[Any] | Range) -> BaseDistribution:
    """A choice is drawn by its place, since Optuna takes no lists or tables as values."""
    if not isinstance(values, Range):
        return CategoricalDistribution(range(len(values)))
    if values.whole:
        return IntDistribution(int(values.min), int(values.max), log=values.log)
    return FloatDistribution(values.min, values.max, log=values.log)
