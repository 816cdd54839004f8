"""What a campaign is about to do: its jobs, which of them are missing, and how long they will take."""

import math
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.engine.common.wording import count
from momgrasp.runner.campaign.progress import duration, expected_seconds
from momgrasp.scenarios.experiments.experiment import Experiment
from momgrasp.scenarios.experiments.jobs import Job, expand_jobs, shard_jobs
from momgrasp.scenarios.manifests.manifest import Manifest

_STARTING_SECONDS = 3  # for the workers to load the engine


@dataclass(frozen=True)
class Workload:
    """An experiment, the share of it that falls to this process, and where its results go."""

    manifest: Manifest
    experiment: Experiment
    given_archive: str | Path | None = None
    shard: tuple[int, int] | None = None

    @property
    def title(self) -> str:
        role = self.experiment.role
        return self.manifest.title + ("" if role == "scenario" else f" {role}")

    @property
    def archive(self) -> Path:
        """Shards run at the same time, so by default each has a file of its own."""
        if self.given_archive is not None:
            return Path(self.given_archive).expanduser()
        default = self.manifest.default_archive
        return default.with_stem("{}-shard-{}-of-{}".format(default.stem, *self.shard)) if self.shard else default

    @cached_property
    def jobs(self) -> list[Job]:
        """Those of all shards. This reads every instance."""
        return expand_jobs(self.experiment)

    @cached_property
    def share(self) -> list[Job]:
        """The jobs of this shard. Of those that differ only in name, one stands for all."""
        first: dict[str, Job] = {}
        for job in shard_jobs(self.jobs, *self.shard) if self.shard else self.jobs:
            first.setdefault(job.key, job)
        return list(first.values())

    def missing(self, done: Container[str]) -> list[Job]:
        return [job for job in self.share if job.key not in done]

    def campaign(self) -> Campaign:
        return Campaign(
            name=self.manifest.name,
            role=self.experiment.role,
            manifest=self.manifest.text,
            rule=self.manifest.scoring,
            objectives=self.experiment.objectives,
            instances={job.instance.name: job.digest for job in self.jobs},
            entries=tuple(Entry(job.config.label, job.instance.name, job.seed, job.key) for job in self.jobs),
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
        return f"{self.title}: {count(experiment.size, 'job')} ({' × '.join(factors)}) of {budget} each{total}."

    def outlook(self, missing: int, workers: int, cores: int) -> str:
        """What is left, and how long that takes `workers` that have `cores` between them."""
        share = len(self.share)
        parts = ["Shard {}/{} has ".format(*self.shard) + f"{count(share, 'job')}."] if self.shard else []
        if not self.shard and (twins := len(self.jobs) - share):
            parts.append(f"{count(twins, 'job')} differ from another only in name, and share its run.")
        if missing < share:
            parts.append(f"Already in {self.archive}: {share - missing:,}.")
        return " ".join([*parts, self.forecast(missing, workers, cores)])

    def forecast(self, jobs: int, workers: int, cores: int) -> str:
        if not jobs:
            return "Nothing is left to run."
        if not workers:
            return f"{count(jobs, 'job')} to run, as soon as the cluster has a worker."
        workers, budget = min(workers, jobs), self.experiment.budget
        rounds = max(math.ceil(jobs / workers), jobs / cores)
        time = duration(_STARTING_SECONDS + rounds * expected_seconds(budget))
        guess = "" if budget.seconds else ", if a step takes a millisecond"
        return f"{count(jobs, 'job')} to run: about {time} on {count(workers, 'worker')}{guess}."
