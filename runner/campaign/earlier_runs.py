"""The runs that other code made of the same jobs: why they do not count as done, and which of them may."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from momgrasp.archive.records.campaigns import Campaign, JobName
from momgrasp.archive.records.runs import RunSpec, without_operator_files
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.serialise import to_json
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.parameters import resolve_parameters
from momgrasp.runner.execution.files_read import file_digest, folders_of
from momgrasp.scenarios.experiments.jobs import Job


class EarlierRun(NamedTuple):
    """A run under a job's label, with its instance, settings and seed, that has another key."""

    key: str
    campaign: str
    engine: str
    edited: tuple[str, ...]  # These of the user's objectives, operators and algorithm have changed since.


def earlier_runs(store: Store, jobs: Iterable[Job]) -> dict[Job, EarlierRun]:
    """The latest earlier run of each job that has none of its own. A run of unedited user's code is preferred."""
    stored: dict[tuple[str, str, int], dict[str, Campaign]] = defaultdict(dict)
    for campaign in reversed(store.campaigns):
        for label, instance, seed, key in campaign.entries:
            if key in store and label not in campaign.imported:
                stored[label, campaign.instances[instance], seed].setdefault(key, campaign)
    found = {}
    for job in jobs:
        if job.key in store:
            continue
        candidates = stored.get((job.config.label, job.digest, job.seed), {})
        alike = [
            _earlier_run(store, key, campaign, job)
            for key, campaign in candidates.items()
            if _same_settings(store.spec(key), job)
        ]
        if alike:
            found[job] = min(alike, key=lambda run: bool(run.edited))
    return found


def runs_to_keep(store: Store, jobs: Iterable[Job]) -> dict[JobName, str]:
    """The keys of the runs that differ from their job only in the version of the engine."""
    return {job.name: run.key for job, run in earlier_runs(store, jobs).items() if not run.edited}


def why_run_again(store: Store, jobs: Sequence[Job]) -> list[str]:
    """A note on each change that has made new jobs of some that the archive has runs for."""
    if not jobs:
        return []
    earlier = earlier_runs(store, jobs)
    notes = _changed_instances(store, jobs)
    if edited := [run for run in earlier.values() if run.edited]:
        what = listed(dict.fromkeys(name for run in edited for name in run.edited))
        notes.append(
            f"note: {count(len(edited), 'job')} will run again, since the archive has other code or other data"
            f" on record for {what}. {_where(edited)}"
        )
    if upgraded := [run for run in earlier.values() if not run.edited]:
        versions = listed(sorted({run.engine for run in upgraded}))
        notes.append(
            f"note: {count(len(upgraded), 'job')} will run again, since the engine has changed from version"
            f" {versions} to {jobs[0].engine}, and no label pools two versions. {_where(upgraded)}"
            " --keep-runs would count them as done."
        )
    return notes


def refuse_changed_data(store: Store, jobs: Sequence[Job]) -> None:
    """Refuses to count a run as done, if its algorithm read a file that has changed or gone since."""
    unfinished = {job.config.label for job in jobs if job.key not in store}
    for job in jobs:
        code = job.config.code
        if not code or job.key not in store:
            continue
        if not Path(code.filename).is_absolute() and job.config.label not in unfinished:
            continue  # The code comes from the archive, and will not be run.
        for name, digest in store.provenance(job.key).files.items():
            found = [folder / name for folder in folders_of(code) if (folder / name).is_file()]
            if digest not in map(file_digest, found):
                raise InputError(
                    f"{job.config.label} read {name}, which {'has changed' if found else 'is no longer here'} since its"
                    f" runs in {store.path} were made. Restore that file; or, to run those jobs again, edit"
                    f" {Path(code.filename).name} too, if only by a comment, and give `momgrasp run` the manifest"
                )


def _where(runs: Iterable[EarlierRun]) -> str:
    return f"The earlier runs stay, in campaign {listed(dict.fromkeys(run.campaign for run in runs))}."


def _same_settings(spec: RunSpec, job: Job) -> bool:
    config = job.config
    if (spec.objectives, spec.budget, spec.front_size) != (job.objectives, job.budget, job.front_size):
        return False
    if config.code:
        return bool(spec.source) and to_json(dict(spec.parameters)) == to_json(dict(config.parameters))
    if spec.algorithm != config.algorithm:
        return False
    # The run had the defaults of any parameters that were added since.
    then = without_operator_files(resolve_parameters(config.algorithm, {}) | dict(spec.parameters))
    return all(then[name] == now for name, now in without_operator_files(config.parameters).items())


def _earlier_run(store: Store, key: str, campaign: Campaign, job: Job) -> EarlierRun:
    spec = store.spec(key)
    engine = store.provenance(key).engine
    edited = [f"the objective {code.function}" for code in job.functions if code not in spec.functions]
    edited += [f"the operator {code.function}" for code in job.config.operators if code not in spec.operators]
    if code := job.config.code:
        same_text = code.source == spec.source and spec.algorithm.endswith(f":{code.function}")
        launch = campaign.launch
        # Formats 1 and 2 record neither an algorithm's imports nor the engine that a campaign was planned for.
        setup = launch.setups.get(job.config.label) if launch and launch.engine else None
        if not same_text or (setup and setup.inputs != code.inputs):
            edited.append(f"the algorithm {job.config.swept or job.config.label}")
    return EarlierRun(key, campaign.name, engine, tuple(edited))


def _changed_instances(store: Store, jobs: Sequence[Job]) -> list[str]:
    """A note if the archive has runs on other instances of the same names, and none on these."""
    earlier: dict[str, dict[str, str]] = defaultdict(dict)  # For each instance, this has each run's digest.
    for campaign in store.campaigns:
        for entry in campaign.entries:
            if entry.key in store:
                earlier[entry.instance][entry.key] = campaign.instances[entry.instance]
    now = {job.instance: job.digest for job in jobs}
    changed = [name for name, digest in now.items() if earlier[name] and digest not in earlier[name].values()]
    if not changed:
        return []
    runs = count(sum(len(earlier[name]) for name in changed), "earlier run")
    return [
        f"note: {listed(changed)} now {'gives' if len(changed) == 1 else 'give'} other figures than in the archive,"
        " since a file or a rule has changed, or is read differently."
        f" That makes new jobs, and the archive keeps its {runs}."
    ]
