"""What a search for parameters is about to do, from a manifest or from its record in an archive."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.own_code.own_operators import OPERATOR_PARAMETERS
from momgrasp.engine.model.own_code.user_code import with_frozen_values
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.campaign.resume import campaign_to_resume, for_todays_code, recorded_workload, untrusted
from momgrasp.runner.campaign.tuning.confirmation import seeds_to_confirm
from momgrasp.runner.campaign.workload import Workload
from momgrasp.runner.console import printing_aside
from momgrasp.scenarios.experiments.experiment import Configuration, GivenInstance
from momgrasp.scenarios.experiments.ranges import Range, Space
from momgrasp.scenarios.instances.options import ReadOptions

MAX_TRIALS = 10_000

Case = tuple[str, int]  # A case is an instance and a seed.


@dataclass(frozen=True, kw_only=True)
class SearchPlan:
    """The algorithms to tune, what to try for each, and the instances on which to search and to confirm."""

    workload: Workload  # It has the entries as they are, the search's seeds, and the instances of both stages.
    trials: int  # Each algorithm gets this many.
    spaces: Mapping[str, Space]  # Each label has a space.
    instances: tuple[str, ...]  # The search runs on these.
    folder: Path = Path()  # The files of operators among the choices are found from here.

    def __post_init__(self) -> None:
        if not 2 <= self.trials <= MAX_TRIALS:
            raise InputError(f"--trials must be from 2 to {MAX_TRIALS:,}, with the defaults, not {self.trials:,}")

    @property
    def entries(self) -> tuple[Configuration, ...]:
        return self.workload.experiment.configs

    @cached_property
    def problems(self) -> dict[str, Problem]:
        """Every instance by its name, read once for all rounds."""
        names = [each.name for each in self.workload.experiment.instances]
        return dict(zip(names, self.workload.problems(names), strict=True))

    @cached_property
    def unseen(self) -> list[str]:
        """The instances that the search never sees, under any name. Each counts once."""
        seen = {self.problems[name].digest for name in self.instances}
        return self._distinct(name for name, problem in self.problems.items() if problem.digest not in seen)

    def _distinct(self, names: Iterable[str]) -> list[str]:
        """One name for each different problem among some instances."""
        by_digest = {self.problems[name].digest: name for name in names}
        return list(by_digest.values())

    @property
    def cases(self) -> list[Case]:
        """The cases on which a trial runs, unless it is dropped."""
        return [(name, seed) for seed in self.workload.experiment.seeds for name in self.instances]

    @property
    def confirming_cases(self) -> list[Case]:
        """The cases on which a winner meets the defaults. Their seeds follow on from the search's."""
        seen = self.workload.experiment.seeds
        names = self.unseen or self._distinct(self.instances)
        seeds = range(seen.stop, seen.stop + seeds_to_confirm(len(names), len(seen)))
        return [(name, seed) for seed in seeds for name in names]

    @property
    def most_jobs(self) -> int:
        """The number of jobs if no trial is dropped."""
        return len(self.entries) * (self.trials * len(self.cases) + 2 * len(self.confirming_cases))

    def headline(self) -> str:
        experiment = self.workload.experiment
        labels = listed(config.label for config in self.entries)
        each = " each" if len(self.entries) > 1 else ""
        size = f"{count(experiment.seed_count, 'seed')} × {count(len(self.instances), 'instance')}"
        return (
            f"{self.workload.launch.title}: {count(self.trials, 'trial')}{each} of {labels}."
            f" A trial has up to {count(len(self.cases), 'job')} ({size}) of {experiment.budget} each."
        )

    def confirmed_on(self) -> str:
        seeds = count(len({seed for _, seed in self.confirming_cases}), "new seed")
        if self.unseen:
            return f"{count(len(self.unseen), 'instance')} that the search never saw, with {seeds}"
        return f"{seeds} alone, since the search takes all of the manifest's instances"

    def trial_config(self, entry: Configuration, number: int, changes: Mapping[str, Any]) -> Configuration:
        """An entry with a trial's values. Trial 0 is the entry itself."""
        if not number:
            return entry
        config = entry.with_parameters(changes, self.folder)
        if changes.keys() & OPERATOR_PARAMETERS.keys():
            with printing_aside():
                config = replace(config, operators=tuple(map(with_frozen_values, config.operators)))
        values = {name: config.parameters[name] for name in self.spaces[entry.label]}
        return replace(config, label=f"{entry.label} trial {number}", trial=values, ablated="")

    def round(self, work: Sequence[tuple[Configuration, Sequence[Case]]]) -> Workload:
        """The jobs of some configurations, each on its own cases."""
        names = {(config.label, *case) for config, cases in work for case in cases}
        wanted = {instance for _, instance, _ in names}
        whole = self.workload.experiment
        experiment = replace(
            whole,
            configs=tuple(config for config, _ in work),
            instances=tuple(
                GivenInstance(name, name, ReadOptions(), problem)
                for name, problem in self.problems.items()
                if name in wanted
            ),
            seed_count=max(seed for _, _, seed in names) - whole.seeds.start + 1,
            variant=None,  # The problems have it already.
        )
        return replace(self.workload, experiment=experiment, only=names)

    def record(self) -> dict[str, Any]:
        """What an archive keeps of the plan, beside the campaign's entries and instances."""
        spaces = {
            entry.label: {name: self._stored(entry, name) for name in self.spaces[entry.label]}
            for entry in self.entries
        }
        seeds = self.workload.experiment.seed_count
        return {"trials": self.trials, "seeds": seeds, "instances": list(self.instances), "spaces": spaces}

    def _stored(self, entry: Configuration, name: str) -> Any:
        values = self.spaces[entry.label][name]
        if isinstance(values, Range):
            return asdict(values)
        return [entry.with_parameters({name: value}, self.folder).parameters[name] for value in values]


def stored_plan(archive: Path, name: str | None, *, run_code: bool, dry_run: bool, rerun: bool) -> SearchPlan:
    """The plan of the named search, or else of the one that was started last."""
    with Store(archive) as store:
        campaign = campaign_to_resume(store, name)
        record = campaign.search
        stored = recorded_workload(store, campaign, run_code)
        functions = store.code_to_evaluate(campaign)
    entries = tuple(config for config in stored.experiment.configs if config.label in record["spaces"])
    own = {config.label for config in entries if config.code}
    own |= {code.function for code in functions}
    own |= {code.function for config in entries for code in config.operators}
    if own and not (run_code or dry_run):
        raise untrusted(archive, own)
    experiment = replace(stored.experiment, configs=entries, seed_count=record["seeds"])
    workload = for_todays_code(replace(stored, experiment=experiment, only=None), run_code=run_code)
    spaces = {config.label: _stored_space(config, record["spaces"][config.label]) for config in entries}
    plan = SearchPlan(workload=workload, trials=record["trials"], spaces=spaces, instances=tuple(record["instances"]))
    opening = plan.round([(entry, plan.cases) for entry in entries])
    stored_keys = {entry.key for entry in campaign.entries}
    if not rerun and any(job.key not in stored_keys for job in opening.jobs):
        raise InputError(
            f"{archive}: the search {campaign.name} was started with another version of the engine, or of your code."
            " Give --rerun to search anew; the earlier runs stay as a campaign of their own"
        )
    return plan


def _stored_space(entry: Configuration, stored: Mapping[str, Any]) -> Space:
    for name in stored.keys() & OPERATOR_PARAMETERS.keys():
        if not entry.code and any(":" in choice for choice in stored[name]):
            raise InputError(
                f"the choices of {name} for {entry.label} name files of yours, which the archive may lack:"
                " give the command that started the search again"
            )
    return {name: Range(**values) if isinstance(values, dict) else values for name, values in stored.items()}
