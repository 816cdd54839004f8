"""What a campaign is about to do: its jobs, which of them are missing, and how long they will take."""

import math
import warnings
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from momgrasp.archive.records.campaigns import Campaign, Entry, JobName, Launch, Setup, shard_jobs
from momgrasp.archive.scoring.stops_left_out import remedy, uncounted_stops
from momgrasp.archive.storage.reader import Store, exists
from momgrasp.archive.storage.serialise import file_name, manifest_without_folders
from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.common.wording import count
from momgrasp.engine.model.objectives import resolve_objectives
from momgrasp.engine.model.own_code.own_operators import own_operators
from momgrasp.engine.model.parameters import check_applicable
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.search.faults import try_functions
from momgrasp.engine.version import engine_version
from momgrasp.runner.campaign.earlier_runs import refuse_changed_data, runs_to_keep, why_run_again
from momgrasp.runner.campaign.progress import duration, expected_seconds
from momgrasp.runner.console import printing_aside
from momgrasp.runner.execution.backends import Backend
from momgrasp.scenarios.experiments import commands
from momgrasp.scenarios.experiments.experiment import Configuration, Experiment, Instance
from momgrasp.scenarios.experiments.jobs import Job, expand_jobs
from momgrasp.scenarios.experiments.variant import check_one_use
from momgrasp.scenarios.instances.own_data import explaining_lack_of_data
from momgrasp.scenarios.instances.tables.refusals import ReadingNote
from momgrasp.scenarios.manifests.manifest import Manifest

_STARTING_SECONDS = 3  # The workers take about this long to load the engine.


class _Identity(NamedTuple):
    """What an instance's jobs are keyed by."""

    digest: str
    notes: list[str]  # These are the doubts of its reader.
    has_code: bool  # This says whether its constraints or limits run a user's code.


@dataclass(frozen=True, kw_only=True)
class Workload:
    """An experiment, the share of it that falls to this process, and where its results go."""

    name: str  # The name, the manifest and the rule are stored with the campaign.
    manifest: str
    rule: str
    launch: Launch
    experiment: Experiment
    archive: Path
    shard: tuple[int, int] | None = None
    only: Container[JobName] | None = None  # If this is given, all other jobs are left out.
    keep_runs: bool = False  # If this is set, the runs of other versions of the engine count as done.
    stored_keys: Mapping[JobName, str] = field(default_factory=dict)  # In resuming, these jobs keep their keys.

    def __post_init__(self) -> None:
        patience = self.launch.patience
        if patience is not None and not 0 < patience < math.inf:
            raise InputError(f"patience must be above 0 seconds, not {patience}")
        if self.keep_runs and self.shard:
            raise InputError(
                "--keep-runs cannot go with a shard, since each version deals the jobs out in its own way."
                " Merge the shards first, and give --keep-runs with the merged archive"
            )

    @classmethod
    def of(
        cls,
        manifest: Manifest,
        experiment: Experiment,
        archive: str | Path | None = None,
        shard: tuple[int, int] | None = None,
        *,
        keep_runs: bool = False,
        **options: Any,
    ) -> Self:
        """The workload of an experiment from a manifest. `options` are the last fields of `Launch`.

        Shards run at the same time, so each has its own default archive.
        """
        path = manifest.default_archive if archive is None else Path(archive).expanduser()
        if shard and archive is None:
            path = path.with_stem("{}-shard-{}-of-{}".format(path.stem, *shard))
        with printing_aside():
            experiment = experiment.with_inputs()
        launch = Launch(
            title=manifest.title + ("" if experiment.role == "scenario" else f" {experiment.role}"),
            setups={config.label: setup_of(config) for config in experiment.configs},
            budget=experiment.budget,
            front_size=experiment.front_size,
            engine=engine_version(),
            tuned=experiment.tuned.label if experiment.tuned else None,
            operators=manifest.stored_operators,
            **options,
        )
        return cls(
            name=manifest.name,
            manifest=manifest.text,
            rule=manifest.scoring,
            launch=launch,
            experiment=experiment,
            archive=path,
            shard=shard,
            keep_runs=keep_runs,
        )

    @cached_property
    def _identities(self) -> dict[str, _Identity]:
        """The identity of each instance, by its name. This reads and checks every instance, and keeps none."""
        found = {}
        rival = next((config for config in self.experiment.configs if commands.is_command(config.code)), None)
        if rival:
            commands.check_budget(rival.label, self.experiment.budget)
        for instance in self.experiment.instances:
            problem, notes = load_noting(instance)
            problem = self._as_planned(problem)
            for config in self.experiment.configs:
                check_applicable(config.algorithm, problem)
            if rival:
                commands.check_problem(rival.label, problem)
            if cause := uncounted_stops(problem, self.experiment.objectives):
                raise InputError(f"{cause}. {remedy(problem)}")
            found[instance.name] = _Identity(problem.digest, notes, bool(problem.own_rules.functions))
        return found

    def _as_planned(self, problem: Problem) -> Problem:
        with printing_aside():
            return self.experiment.as_planned(problem)

    @cached_property
    def jobs(self) -> list[Job]:
        """The jobs of all shards. A job whose earlier run is kept has that run's key."""
        digests = {name: each.digest for name, each in self._identities.items()}
        jobs = [job for job in expand_jobs(self.experiment, digests) if self.only is None or job.name in self.only]
        keys = dict(self.stored_keys)
        if self.keep_runs and exists(self.archive):
            with Store(self.archive) as store:
                keys = runs_to_keep(store, jobs) | keys
        return [replace(job, key=keys[job.name]) if keys.get(job.name, job.key) != job.key else job for job in jobs]

    @cached_property
    def share(self) -> list[Job]:
        """The jobs of this shard. Of those that differ only in name, one stands for all."""
        jobs = shard_jobs(self.jobs, *self.shard) if self.shard else self.jobs
        first: dict[str, Job] = {}
        for job in jobs:
            first.setdefault(job.key, job)
        return list(first.values())

    @property
    def notes(self) -> list[str]:
        """The doubts of the instances' readers, each once."""
        return list(dict.fromkeys(text for each in self._identities.values() for text in each.notes))

    def missing(self, store: Store) -> list[Job]:
        return [job for job in self.share if job.key not in store]

    def count_missing(self) -> int:
        return len(self._missing_now())

    def _missing_now(self) -> list[Job]:
        """The jobs that are missing at this moment. This takes no lock, and needs no archive."""
        if not exists(self.archive):
            return self.share
        with Store(self.archive) as store:
            return self.missing(store)

    def try_own_code(self) -> None:
        """Tries and compiles the functions of the missing jobs. `resume` is not allowed to run any others."""
        experiment = self.experiment
        has_operators = any(config.operators for config in experiment.configs)
        has_code = experiment.functions or has_operators or any(each.has_code for each in self._identities.values())
        if not has_code:
            return
        missing = self._missing_now()
        names = {job.instance for job in missing}
        configs = [config for config in dict.fromkeys(job.config for job in missing) if config.operators]
        with printing_aside():
            operators = [each for config in configs for each in own_operators(config.parameters, config.operators)]
            for instance in self._instances_named(names):
                as_read, _ = load_noting(instance)
                problem = experiment.as_planned(as_read)
                check_one_use(problem, experiment.objectives)
                with explaining_lack_of_data(as_read):
                    try_functions([problem], resolve_objectives(experiment.functions), list(dict.fromkeys(operators)))

    def changes(self, store: Store) -> list[str]:
        """Notes on the jobs that run again though the archive has runs of them, and on the runs that are kept.

        Raises InputError for a change that no key shows.
        """
        refuse_changed_data(store, self.share)
        notes = why_run_again(store, self.missing(store))
        if not self.keep_runs:
            return notes
        engines = [store.row(job.key).engine for job in self.share if job.key in store]
        kept = sum(engine != engine_version() for engine in engines)
        if kept:
            notes.append(
                f"note: {count(kept, 'run')} of other versions of the engine will count as done."
                " Tables mark each label that mixes versions."
            )
        return notes

    def problems(self, names: Container[str]) -> Iterator[Problem]:
        """Reads some instances again, and makes sure that they are still those that the keys stand for."""
        for instance in self._instances_named(names):
            as_read, _ = load_noting(instance)
            problem = self._as_planned(as_read)
            if problem.digest != self._identities[instance.name].digest:
                raise MomgraspError(f"the instance {instance.name} has changed since this campaign started")
            yield problem

    def _instances_named(self, names: Container[str]) -> list[Instance]:
        return [instance for instance in self.experiment.instances if instance.name in names]

    def campaign(self) -> Campaign:
        return Campaign(
            name=self.name,
            role=self.experiment.role,
            manifest=manifest_without_folders(self.manifest),
            rule=self.rule,
            objectives=self.experiment.objectives,
            functions=self.experiment.functions,
            instances={job.instance: job.digest for job in self.jobs},
            entries=tuple(Entry(*job.name, job.key) for job in self.jobs),
            shard=self.shard,
            launch=self.launch,
        )

    def headline(self) -> str:
        """The size of the whole experiment, which is known before any instance is read."""
        experiment = self.experiment
        budget = experiment.budget
        factors = [
            count(experiment.seed_count, "seed"),
            count(len(experiment.instances), "instance"),
            count(len(experiment.configs), "trial" if experiment.tuned else "algorithm"),
        ]
        hours = experiment.size * (budget.seconds or 0) / 3600
        decimals = 0 if hours >= 10 else 1
        total = f", {hours:,.{decimals}f} CPU-hours in all" if hours >= 1 else ""
        return f"{self.launch.title}: {count(experiment.size, 'job')} ({' × '.join(factors)}) of {budget} each{total}."

    def outlook(self, missing: int, backend: Backend) -> str:
        """What is done already, what is left, and how long that takes."""
        share = len(self.share)
        repeats = len(self.jobs) - share
        parts = []
        if self.shard:
            number, shards = self.shard
            parts.append(f"Shard {number}/{shards} has {count(share, 'job')}.")
        elif repeats:
            parts.append(f"{count(repeats, 'job')} differ from another only in name, and share its run.")
        if missing < share:
            parts.append(f"Already in {self.archive}: {share - missing:,}.")
        return " ".join([*parts, self.forecast(missing, backend)])

    def forecast(self, jobs: int, backend: Backend) -> str:
        """A sentence on how long so many jobs will take."""
        if not jobs:
            return "Nothing is left to run."
        workers, cores = backend.size()
        if not workers:
            return f"{count(jobs, 'job')} to run, as soon as the cluster has a worker."
        budget = self.experiment.budget
        rounds = math.ceil(jobs / workers)
        compiling = backend.compile_seconds(config.algorithm for config in self.experiment.configs)

        def about(rounds: float) -> str:
            return f"about {duration(compiling + _STARTING_SECONDS + rounds * expected_seconds(budget))}"

        time = f"{about(rounds)} on {count(min(workers, jobs), 'worker')}"
        if min(workers, jobs) > cores:
            here = f"{about(max(rounds, jobs / cores))} on the {count(cores, 'core')} here"
            time = f"{here}, or {about(rounds)} on {count(workers, 'core')}"
        guesses = {"steps": ", if a step takes a millisecond", "evaluations": ", at 100,000 evaluations a second"}
        guess = guesses.get(budget.unit, "")
        once = f" That includes about {duration(compiling)} to compile the engine." if compiling else ""
        return f"{count(jobs, 'job')} to run: {time}{guess}.{once}"


def load_noting(instance: Instance) -> tuple[Problem, list[str]]:
    """An instance, and its reader's doubts, which would otherwise show as Python's warnings."""
    with warnings.catch_warnings(record=True, action="always", category=ReadingNote) as notes:
        return instance.load(), [str(each.message) for each in notes]


def setup_of(config: Configuration) -> Setup:
    """A configuration as an archive records it."""
    operators = tuple(replace(code, filename=file_name(code.filename)) for code in config.operators)
    setup = Setup(
        algorithm=config.algorithm,
        parameters=dict(config.parameters),
        trial=dict(config.trial),
        operators=operators,
        ablated=config.ablated,
        tuning=config.tuning,
    )
    code = config.code
    if code is None:
        return setup
    return replace(setup, source=code.source, file=file_name(code.filename), package=code.package, inputs=code.inputs)
