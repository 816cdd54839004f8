"""A whole search: a race for each algorithm, side by side, and then each winner against its defaults."""

import itertools
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from statistics import fmean
from typing import Any, NamedTuple

from rich.console import Console

from momgrasp.archive.records.campaigns import JobName
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.common.signals import Interrupts
from momgrasp.engine.common.wording import count
from momgrasp.runner.campaign.crew import Crew, tell
from momgrasp.runner.campaign.tuning.confirmation import Confirmation, confirm
from momgrasp.runner.campaign.tuning.plan import Case, SearchPlan
from momgrasp.runner.campaign.tuning.race import Entrant, Race
from momgrasp.runner.campaign.tuning.rounds import Rounds
from momgrasp.runner.console import say
from momgrasp.runner.execution.backends import Backend
from momgrasp.runner.log import Log
from momgrasp.scenarios.experiments.defaults import known_values
from momgrasp.scenarios.experiments.experiment import Configuration


class Tried(NamedTuple):
    """A trial that has ended."""

    number: int
    config: Configuration
    parameters: Mapping[str, Any]  # Only the tuned parameters are here.
    state: str  # It is "finished", "dropped" or "failed".
    runs: int
    score: float | None  # Only a finished trial has a mean hypervolume, since the others missed some cases.
    cause: str  # This says why it failed.


@dataclass(kw_only=True)
class Tuned:
    """What a search found for one algorithm."""

    entry: Configuration
    trials: list[Tried]  # The best comes first.
    confirmation: Confirmation | None = None
    trouble: str = ""  # This says why there is no winner, or no verdict on it.

    @property
    def winner(self) -> Tried | None:
        return self.trials[0] if self.trials[0].state == "finished" else None

    @property
    def verdict(self) -> str:
        """The confirmation's verdict, or "defaults" if they won the search, or "none" after a failure."""
        if self.confirmation:
            return self.confirmation.verdict
        return "none" if self.trouble else "defaults"


@dataclass(frozen=True, kw_only=True)
class SearchOutcome:
    algorithms: list[Tuned]
    campaign: str
    bounds: str
    ran: int  # This call made so many runs.


def run_search(
    plan: SearchPlan,
    backend: Backend,
    interrupts: Interrupts,
    console: Console,
    log: Log,
    conclude: Callable[[SearchOutcome], None] = lambda _: None,
) -> SearchOutcome:
    """Locks the archive, and runs what it lacks of the search. It stays locked while `conclude` shows the results."""
    workload = plan.workload
    say(console, plan.headline(), "bold")
    opening = plan.round([(entry, plan.cases) for entry in plan.entries])
    workload.try_own_code()
    with Writer(workload.archive) as writer:
        log.start(workload.archive, writer.owner)
        writer.most_processes = workload.launch.workers
        writer.stop_when = lambda: interrupts.count > 1
        tell(console, writer.notes)
        tell(console, [f"note: {text}" for text in workload.notes])
        tell(console, opening.changes(writer.store))
        say(console, outlook(plan, backend))
        # Where even the defaults failed, the cause need not lie in the parameters, and may have been mended since.
        retried = {job.config.label for job in opening.jobs if job.key in writer.store.failures}
        with closing(Crew(backend, writer, interrupts, console, in_rounds=True)) as crew:
            rounds = Rounds(plan, crew, writer, interrupts, console)
            algorithms = _race(plan, rounds, retried)
            _confirm(plan, rounds, algorithms)
        winners = {
            each.entry.label: {"parameters": dict(each.winner.config.trial), "verdict": each.verdict}
            for each in algorithms
            if each.winner
        }
        campaign, bounds = rounds.finish(winners)
        if interrupts.count:  # An interrupt counts even if its exception was swallowed, as in a finaliser.
            raise KeyboardInterrupt
        outcome = SearchOutcome(algorithms=algorithms, campaign=campaign, bounds=bounds, ran=rounds.ran)
        conclude(outcome)
    return outcome


def outlook(plan: SearchPlan, backend: Backend) -> str:
    return (
        f"Each winner is then set against its defaults on {plan.confirmed_on()}."
        f" At most, from the start and with no trial dropped, {plan.workload.forecast(plan.most_jobs, backend)}"
    )


def _race(plan: SearchPlan, rounds: Rounds, retried: set[str]) -> list[Tuned]:
    """Runs every algorithm's race to its end, in shared rounds, and ranks the trials of each."""
    seeds = plan.workload.experiment.seeds
    races = {
        entry: Race(plan.spaces[entry.label], known_values(entry), plan.instances, seeds, plan.trials)
        for entry in plan.entries
    }
    configs: dict[Entrant, Configuration] = {}
    for number in itertools.count(1):
        work = {}
        for entry, race in races.items():
            trials, cases = race.next_round()
            for trial in trials:
                if trial not in configs:
                    configs[trial] = plan.trial_config(entry, trial.number, trial.changes)
            work[entry.label] = [(configs[trial], cases) for trial in trials]
        if not any(work.values()):
            break
        stage = f"round {number}, with {len(configs):,} of {count(plan.trials * len(races), 'trial')} begun"
        scores = rounds.run(stage, work, retried)
        for race in races.values():
            race.record(partial(_score_of, scores, configs))
    found = []
    for entry, race in races.items():
        tried = [_tried(plan, entry, trial, configs[trial], rounds.causes) for trial in race.trials]
        tried.sort(key=lambda each: (each.state != "finished", each.state, -(each.score or 0), -each.runs))
        found.append(Tuned(entry=entry, trials=tried))
    return found


def _score_of(
    scores: Mapping[JobName, float], configs: Mapping[Entrant, Configuration], trial: Entrant, case: Case
) -> float | None:
    return scores.get((configs[trial].label, *case))


def _tried(
    plan: SearchPlan, entry: Configuration, trial: Entrant, config: Configuration, causes: Mapping[str, str]
) -> Tried:
    values = known_values(config)
    parameters = {name: values[name] for name in plan.spaces[entry.label] if name in values}
    score = fmean(trial.scores.values()) if trial.state == "finished" else None
    return Tried(trial.number, config, parameters, trial.state, len(trial.scores), score, causes.get(config.label, ""))


def _confirm(plan: SearchPlan, rounds: Rounds, algorithms: Sequence[Tuned]) -> None:
    """Gives each algorithm its confirmation, or its trouble. Where the defaults won, there is nothing to test."""
    cases = plan.confirming_cases
    rivals = {each.entry.label: (each.winner.config, each.entry) for each in algorithms if each.winner}
    work = {
        label: [(winner, cases), (defaults, cases)]
        for label, (winner, defaults) in rivals.items()
        if winner is not defaults
    }
    scores = rounds.run("confirmation", work, work.keys()) if work else {}
    for each in algorithms:
        if each.winner is None:
            each.trouble = f"every trial of {each.entry.label} failed: {each.trials[0].cause}"
        elif each.entry.label in work:
            labels = [config.label for config in rivals[each.entry.label]]
            failed = [label for label in labels if any((label, *case) not in scores for case in cases)]
            if failed:
                cause = rounds.causes.get(failed[0], "its run is damaged")
                each.trouble = f"there is no verdict on {each.entry.label}, since a job of {failed[0]} failed: {cause}"
            else:
                winner_scores, default_scores = ([scores[label, *case] for case in cases] for label in labels)
                each.confirmation = confirm(winner_scores, default_scores)
