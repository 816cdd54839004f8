"""A campaign's workload from its archive alone, with no manifest and no instance file."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

from momgrasp.archive.maintenance.launches import launch_of
from momgrasp.archive.records.campaigns import Campaign, Entry, Launch, Setup, family
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.campaign.workload import Workload
from momgrasp.scenarios.experiments.experiment import FIRST_SEED, Configuration, Experiment, Instance, Role
from momgrasp.scenarios.experiments.jobs import expand_jobs
from momgrasp.scenarios.instances.options import ReadOptions


@dataclass(frozen=True)
class _StoredInstance(Instance):
    problem: Problem = field(hash=False, compare=False)

    def load(self) -> Problem:
        return self.problem


def stored_workload(archive: Path, name: str | None, *, run_code: bool) -> Workload:
    """The named campaign, or else the one that was started last, whatever its role."""
    with Store(archive) as store:
        workload = _workload(store, store.campaign(name or next(reversed(store.campaign_names()), None)))
        missing = [] if run_code else workload.missing(store)
    own = {job.config.label for job in missing if job.config.code}
    if own := own | {code.function for job in missing[:1] for code in job.functions}:
        raise untrusted(archive, own)
    return workload


def untrusted(archive: Path, names: Iterable[str]) -> InputError:
    code = f"the code of {listed(sorted(names))} would be run from the archive"
    return InputError(f"{archive}: {code}; if you trust that, give --run-code")


def _workload(store: Store, campaign: Campaign) -> Workload:
    launch = launch_of(store, campaign)
    entries = [entry for entry in campaign.entries if entry.label not in campaign.imported]
    if (unknown := {entry.label for entry in entries}.difference(launch.setups if launch else ())) or not launch:
        raise _unrecorded(store, f"the settings of {listed(sorted(unknown))} in {campaign.name}")
    experiment = _experiment(store, campaign, launch, entries)
    if not {entry.key for entry in entries} <= {job.key for job in expand_jobs(experiment, campaign.instances)}:
        raise _unrecorded(store, f"how all jobs of {campaign.name} are to be run")
    return Workload(
        name=family(campaign.name),
        manifest=campaign.manifest,
        rule=campaign.rule,
        launch=launch,
        experiment=experiment,
        archive=store.path,
        shard=campaign.shard,
        only=frozenset(entry[:3] for entry in entries),
    )


def _experiment(store: Store, campaign: Campaign, launch: Launch, entries: list[Entry]) -> Experiment:
    role = cast("Role", campaign.role)
    configs = tuple(_config(label, launch.setups[label]) for label in dict.fromkeys(entry.label for entry in entries))
    return Experiment(
        role=role,
        instances=tuple(
            _StoredInstance(name, store.path, ReadOptions(), store.problem(digest))
            for name, digest in campaign.instances.items()
        ),
        configs=configs,
        seed_count=max(entry.seed for entry in entries) - FIRST_SEED[role] + 1,
        objectives=campaign.objectives,
        functions=campaign.functions,
        budget=launch.budget,
        front_size=launch.front_size,
        tuned=replace(configs[0], label=launch.tuned) if launch.tuned else None,
    )


def _config(label: str, setup: Setup) -> Configuration:
    return Configuration(label, setup.algorithm, setup.parameters, setup.code, setup.trial)


def _unrecorded(store: Store, what: str) -> InputError:
    return InputError(f"{store.path} does not record {what}: give the command that started it again")
