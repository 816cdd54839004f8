"""What a campaign is about to do: its jobs, which of them are missing, and how long they will take."""

import math
import warnings
from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Self

from momgrasp.archive.records.campaigns import Campaign, Entry, Launch, Setup
from momgrasp.archive.records.shards import shard_jobs
from momgrasp.archive.storage.reader import Store, exists
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.parameters import check_applicable
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.campaign.progress import duration, expected_seconds
from momgrasp.runner.campaign.twins import Twins
from momgrasp.scenarios.experiments.experiment import Configuration, Experiment, Instance
from momgrasp.scenarios.experiments.jobs import Job, expand_jobs
from momgrasp.scenarios.instances.stop_list.notes import ReadingNote
from momgrasp.scenarios.manifests.manifest import Manifest

_STARTING_SECONDS = 3  # for the workers to load the engine


class _Identity(NamedTuple):
    """What an instance's jobs are keyed by."""

    digest: str
    twins: list[str]
    notes: list[str]  # its reader's doubts


@dataclass(frozen=True, kw_only=True)
class Workload:
    """An experiment, the share of it that falls to this process, and where its results go."""

    name: str  # these three are the campaign's
    manifest: str
    rule: str
    launch: Launch
    experiment: Experiment
    archive: Path
    shard: tuple[int, int] | None = None
    only: Container[tuple[str, str, int]] | None = None  # labels, instances and seeds, where some combinations are out

    @classmethod
    def of(
        cls,
        manifest: Manifest,
        experiment: Experiment,
        archive: str | Path | None = None,
        shard: tuple[int, int] | None = None,
        **options: Any,
    ) -> Self:
        """`options` are the last fields of `Launch`. Shards run at once, so each has its own default archive."""
        path = manifest.default_archive if archive is None else Path(archive).expanduser()
        if shard and archive is None:
            path = path.with_stem("{}-shard-{}-of-{}".format(path.stem, *shard))
        launch = Launch(
            title=manifest.title + ("" if experiment.role == "scenario" else f" {experiment.role}"),
            setups={config.label: _setup(config) for config in experiment.configs},
            budget=experiment.budget,
            front_size=experiment.front_size,
            tuned=experiment.tuned.label if experiment.tuned else None,
            operators=manifest.operators,
            **options,
        )
        named: dict[str, Any] = {"name": manifest.name, "manifest": manifest.text, "rule": manifest.scoring}
        return cls(**named, launch=launch, experiment=experiment, archive=path, shard=shard)

    @cached_property
    def _identities(self) -> dict[str, _Identity]:
        """By the instance's name. This reads every instance, and keeps none."""
        found = {}
        with Store(self.archive) if exists(self.archive) else nullcontext() as store:
            twins = None if store is None else Twins(store)
            for instance in self.experiment.instances:
                problem, notes = load_noting(instance)
                for config in self.experiment.configs:
                    check_applicable(config.algorithm, problem)
                found[instance.name] = _Identity(problem.digest, twins.of(problem) if twins else [], notes)
        return found

    @cached_property
    def jobs(self) -> list[Job]:
        """Those of all shards."""
        digests = {name: (each.twins or [each.digest])[0] for name, each in self._identities.items()}
        jobs = expand_jobs(self.experiment, digests)
        return [job for job in jobs if self.only is None or (job.config.label, job.instance, job.seed) in self.only]

    @cached_property
    def share(self) -> list[Job]:
        """The jobs of this shard. Of those that differ only in name, one stands for all."""
        first: dict[str, Job] = {}
        for job in shard_jobs(self.jobs, *self.shard) if self.shard else self.jobs:
            first.setdefault(job.key, job)
        return list(first.values())

    @property
    def notes(self) -> list[str]:
        """The doubts of the instances' readers, each once."""
        return list(dict.fromkeys(text for each in self._identities.values() for text in each.notes))

    def changes(self, store: Store) -> list[str]:
        """Says why jobs are new, if the archive has runs on other instances of the same names, and none on these."""
        earlier: dict[str, dict[str, str]] = defaultdict(dict)  # by instance, the digest of each run
        for campaign in store.campaigns:
            for entry in (entry for entry in campaign.entries if entry.key in store):
                earlier[entry.instance][entry.key] = campaign.instances[entry.instance]
        now = {job.instance: job.digest for job in self.share}
        changed = [name for name, digest in now.items() if earlier[name] and digest not in earlier[name].values()]
        if not changed:
            return []
        runs = count(sum(len(earlier[name]) for name in changed), "earlier run")
        return [
            f"note: {listed(changed)} now {'gives' if len(changed) == 1 else 'give'} other figures than in the archive,"
            " since a file or a rule has changed, or is read differently."
            f" That makes new jobs, and the archive keeps its {runs}."
        ]

    def lenders(self, store: Store) -> dict[Job, str]:
        return Twins(store).lenders(self.share, {name: each.twins for name, each in self._identities.items()})

    def missing(self, store: Store) -> list[Job]:
        lent = self.lenders(store)
        return [job for job in self.share if job.key not in store and not (lent and job in lent)]

    def count_missing(self) -> int:
        """Takes no lock, and needs no archive."""
        if not exists(self.archive):
            return len(self.share)
        with Store(self.archive) as store:
            return len(self.missing(store))

    def problems(self, store: Store, names: Container[str]) -> Iterator[Problem]:
        """Reads some instances again, and makes sure that they are still those that the keys stand for."""
        for instance in (each for each in self.experiment.instances if each.name in names):
            digest, twins, _ = self._identities[instance.name]
            problem = store.problem(twins[0]) if twins else load_noting(instance)[0]
            if problem.digest not in (digest, *twins):
                raise MomgraspError(f"the instance {instance.name} has changed since this campaign started")
            yield problem

    def campaign(self) -> Campaign:
        return Campaign(
            name=self.name,
            role=self.experiment.role,
            manifest=self.manifest,
            rule=self.rule,
            objectives=self.experiment.objectives,
            functions=self.experiment.functions,
            instances={job.instance: job.digest for job in self.jobs},
            entries=tuple(Entry(job.config.label, job.instance, job.seed, job.key) for job in self.jobs),
            shard=self.shard,
            launch=self.launch,
        )

    def headline(self) -> str:
        """The size of the whole experiment, which is known before any instance is read."""
        experiment, budget = self.experiment, self.experiment.budget
        factors = [
            count(experiment.seed_count, "seed"),
            count(len(experiment.instances), "instance"),
            count(len(experiment.configs), "trial" if experiment.tuned else "algorithm"),
        ]
        hours = experiment.size * (budget.seconds or 0) / 3600
        total = f", {hours:,.{0 if hours >= 10 else 1}f} CPU-hours in all" if hours >= 1 else ""
        return f"{self.launch.title}: {count(experiment.size, 'job')} ({' × '.join(factors)}) of {budget} each{total}."

    def outlook(self, missing: int, workers: int, cores: int) -> str:
        """What is left, and how long that takes `workers` that have `cores` between them."""
        share = len(self.share)
        parts = ["Shard {}/{} has ".format(*self.shard) + f"{count(share, 'job')}."] if self.shard else []
        if not self.shard and (repeats := len(self.jobs) - share):
            parts.append(f"{count(repeats, 'job')} differ from another only in name, and share its run.")
        if missing < share:
            parts.append(f"Already in {self.archive}: {share - missing:,}.")
        return " ".join([*parts, self.forecast(missing, workers, cores)])

    def forecast(self, jobs: int, workers: int, cores: int) -> str:
        if not jobs:
            return "Nothing is left to run."
        if not workers:
            return f"{count(jobs, 'job')} to run, as soon as the cluster has a worker."
        budget = self.experiment.budget
        rounds = math.ceil(jobs / workers)

        def about(rounds: float) -> str:
            return f"about {duration(_STARTING_SECONDS + rounds * expected_seconds(budget))}"

        time = f"{about(rounds)} on {count(min(workers, jobs), 'worker')}"
        if min(workers, jobs) > cores:
            here = f"{about(max(rounds, jobs / cores))} on the {count(cores, 'core')} here"
            time = f"{here}, or {about(rounds)} on {count(workers, 'core')}"
        return f"{count(jobs, 'job')} to run: {time}{'' if budget.seconds else ', if a step takes a millisecond'}."


def load_noting(instance: Instance) -> tuple[Problem, list[str]]:
    """An instance, and its reader's doubts, which would otherwise show as Python's warnings."""
    with warnings.catch_warnings(record=True, action="always", category=ReadingNote) as notes:
        return instance.load(), [str(each.message) for each in notes]


def _setup(config: Configuration) -> Setup:
    setup = Setup(algorithm=config.algorithm, parameters=dict(config.parameters), trial=dict(config.trial))
    code = config.code
    return replace(setup, source=code.source, file=code.filename, package=code.package) if code else setup
