"""A campaign's workload from its archive alone, with no manifest and no instance file."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import cast

from momgrasp.archive.maintenance.launches import launch_of
from momgrasp.archive.records.campaigns import Campaign, Entry, Launch, Setup, family
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.parameters import without_retired
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.version import engine_version
from momgrasp.runner.campaign.workload import Workload, setup_of
from momgrasp.runner.console import printing_aside
from momgrasp.scenarios.experiments.experiment import FIRST_SEED, Configuration, Experiment, Instance, Role
from momgrasp.scenarios.instances.options import ReadOptions


@dataclass(frozen=True)
class _StoredInstance(Instance):
    problem: Problem = field(hash=False, compare=False)

    def load(self) -> Problem:
        return self.problem


def stored_workload(
    archive: Path, name: str | None, *, run_code: bool, dry_run: bool, keep_runs: bool, rerun: bool
) -> Workload:
    """The workload of the named campaign, or else of the one that was started last, whatever its role.

    A campaign that other code has left unfinished goes on only with `keep_runs` or `rerun`. A dry run executes no
    stored code, unless `run_code` allows it.
    """
    if keep_runs and rerun:
        raise InputError("give --keep-runs or --rerun, not both")
    with Store(archive) as store:
        campaign = campaign_to_resume(store, name)
        stored = recorded_workload(store, campaign, run_code)
        to_run = stored.share if rerun else stored.missing(store)
        finished = {entry.name: entry.key for entry in campaign.entries if entry.key in store}
        functions = store.code_to_evaluate(campaign)
    if not to_run:
        return stored
    # Planning loads every function that is compiled, whichever jobs are left.
    functions += [code for config in stored.experiment.configs for code in config.operators]
    own = {job.config.label for job in to_run if job.config.code} | {code.function for code in functions}
    if own and not (run_code or dry_run):
        raise untrusted(archive, own)
    today = for_todays_code(stored, run_code=run_code)
    if rerun:
        return today
    todays_keys = {job.key for job in today.jobs}
    if all(job.key in todays_keys for job in to_run):
        return replace(today, stored_keys=stored.stored_keys)
    if keep_runs and not _obstacle_to_keeping(stored, today):
        return replace(today, keep_runs=True, stored_keys=finished)
    raise _other_code(stored, today, campaign.name, run_code=bool(own))


def campaign_to_resume(store: Store, name: str | None) -> Campaign:
    return store.campaign(name or next(reversed(store.campaign_names()), None))


def for_todays_code(stored: Workload, *, run_code: bool) -> Workload:
    """The same jobs, with the keys that this engine, and the user's data as it is now, give them."""
    configs = tuple(config if config.code else config.with_parameters({}) for config in stored.experiment.configs)
    experiment = replace(stored.experiment, configs=configs)
    if run_code:
        with printing_aside():
            experiment = experiment.with_inputs()
    setups = {config.label: setup_of(config) for config in experiment.configs}
    launch = replace(stored.launch, setups=setups, engine=engine_version())
    return replace(stored, experiment=experiment, launch=launch, stored_keys={})


def _obstacle_to_keeping(stored: Workload, today: Workload) -> str:
    """Why the finished runs cannot be pooled with new ones, even on request. It is "" if they can."""
    for before, now in zip(stored.experiment.functions, today.experiment.functions, strict=True):
        if before != now:
            return f"the objective {now.function} reads other data than the archive has on record"
    # The formats that record no engine have no record of an algorithm's imports or its operators' data either.
    setups = today.launch.setups if stored.launch.engine else {}
    for label, setup in setups.items():
        if setup.inputs != stored.launch.setups[label].inputs:
            return f"the modules that {label} imports have changed, or are not found from this folder"
        if setup.operators != stored.launch.setups[label].operators:
            return f"the operators of {label} read other data than the archive has on record"
    is_same_engine = stored.launch.engine == today.launch.engine
    return "the archive does not record how all its jobs were to be run" if is_same_engine else ""


def _other_code(stored: Workload, today: Workload, name: str, *, run_code: bool) -> InputError:
    command = shlex.join(["momgrasp", "resume", str(stored.archive), "--campaign", name])
    if run_code:
        command += " --run-code"
    rerun = f"`{command} --rerun` runs all its jobs anew, and the earlier runs stay as a campaign of their own."
    if obstacle := _obstacle_to_keeping(stored, today):
        return InputError(f"{stored.archive}: campaign {name} cannot go on, since {obstacle}.\n{rerun}")
    cause = f"campaign {name} was started by another version of the engine than this one, {engine_version()}"
    keep = f"`{command} --keep-runs` counts the finished runs as done, and tables then mark the labels as mixed."
    if stored.shard:
        keep = "To count the finished runs as done, merge the shards, and resume the result with --keep-runs."
    return InputError(f"{stored.archive}: {cause}. There are two ways on:\n{rerun}\n{keep}")


def untrusted(archive: Path, names: Iterable[str]) -> InputError:
    code = f"the code of {listed(sorted(names))} would be run from the archive"
    return InputError(f"{archive}: {code}; if you trust that, give --run-code")


def recorded_workload(store: Store, campaign: Campaign, run_code: bool) -> Workload:
    """A campaign's jobs, with the keys that they have in the archive."""
    launch = launch_of(store, campaign)
    entries = [entry for entry in campaign.entries if entry.label not in campaign.imported]
    unknown = {entry.label for entry in entries}.difference(launch.setups if launch else ())
    if unknown or not launch:
        what = f"the settings of {listed(sorted(unknown))} in {campaign.name}"
        raise InputError(f"{store.path} does not record {what}: give the command that started it again")
    return Workload(
        name=family(campaign.name),
        manifest=campaign.manifest,
        rule=campaign.rule,
        launch=launch,
        experiment=_experiment(store, campaign, launch, entries, run_code),
        archive=store.path,
        shard=campaign.shard,
        only=frozenset(entry.name for entry in entries),
        stored_keys={entry.name: entry.key for entry in entries},
    )


def _experiment(store: Store, campaign: Campaign, launch: Launch, entries: list[Entry], run_code: bool) -> Experiment:
    role = cast("Role", campaign.role)
    labels = dict.fromkeys(entry.label for entry in entries)
    configs = tuple(_config(label, launch.setups[label]) for label in labels)
    instances = []
    for name, digest in campaign.instances.items():
        problem = replace(store.problem(digest, run_code=run_code), name=name)
        instances.append(_StoredInstance(name, store.path, ReadOptions(), problem))
    return Experiment(
        role=role,
        instances=tuple(instances),
        configs=configs,
        seed_count=max(entry.seed for entry in entries) - FIRST_SEED[role] + 1,
        objectives=campaign.objectives,
        functions=campaign.functions,
        budget=launch.budget,
        front_size=launch.front_size,
        tuned=replace(configs[0], label=launch.tuned) if launch.tuned else None,
    )


def _config(label: str, setup: Setup) -> Configuration:
    parameters = without_retired(setup.algorithm, setup.parameters)
    config = Configuration(label, setup.algorithm, parameters, setup.code, setup.trial, operators=setup.operators)
    return replace(config, ablated=setup.ablated, tuning=setup.tuning)
