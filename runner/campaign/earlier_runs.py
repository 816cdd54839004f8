"""The runs that other code made of the same jobs: why they do not count as done, and which of them may."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from momgrasp.archive.records.campaigns import JobName
from momgrasp.archive.records.runs import RunSpec
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.serialise import to_json
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.parameters import resolve_parameters
from momgrasp.runner.execution.files_read import file_digest
from momgrasp.scenarios.experiments.jobs import Job


class EarlierRun(NamedTuple):
    """A run under a job's label, with its instance, settings and seed, that has another key."""

    key: str
    campaign: str
    engine: str
    edited: tuple[str, ...]  # the user's objectives and algorithm that have changed since


def earlier_runs(store: Store, jobs: Iterable[Job]) -> dict[Job, EarlierRun]:
    """For the jobs that have no run of their own, the latest earlier one. Those with the same user's code go first."""
    stored: dict[tuple[str, str, int], dict[str, str]] = defaultdict(dict)
    for campaign in reversed(store.campaigns):
        for label, instance, seed, key in campaign.entries:
            if key in store and label not in campaign.imported:
                stored[label, campaign.instances[instance], seed].setdefault(key, campaign.name)
    found = {}
    for job in (job for job in jobs if job.key not in store):
        alike = [
            _earlier_run(store, key, campaign, job)
            for key, campaign in stored.get((job.config.label, job.digest, job.seed), {}).items()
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


def refuse_changed_data(store: Store, jobs: Iterable[Job]) -> None:
    """Refuses to count a run as done, if its algorithm read a data file that has changed since."""
    for job in jobs:
        if (code := job.config.code) and job.key in store:
            for name, digest in store.provenance(job.key).files.items():
                path = Path(code.filename).parent / name
                if path.is_file() and file_digest(path) != digest:
                    raise InputError(
                        f"{job.config.label} read {name}, which has changed since its runs in {store.path} were made."
                        f" To run those jobs again, edit {Path(code.filename).name} too, if only by a comment, and give"
                        " `momgrasp run` the manifest; or else restore that file"
                    )


def _where(runs: Iterable[EarlierRun]) -> str:
    return f"The earlier runs stay, in campaign {listed(dict.fromkeys(run.campaign for run in runs))}."


def _same_settings(spec: RunSpec, job: Job) -> bool:
    config = job.config
    if (spec.objectives, spec.budget, spec.front_size) != (job.objectives, job.budget, job.front_size):
        return False
    if config.code:
        return bool(spec.source) and to_json(dict(spec.parameters)) == to_json(dict(config.parameters))
    # The run had the defaults of any parameters that were added since.
    then = resolve_parameters(config.algorithm, {}) | dict(spec.parameters)
    return spec.algorithm == config.algorithm and all(then[name] == now for name, now in config.parameters.items())


def _earlier_run(store: Store, key: str, campaign: str, job: Job) -> EarlierRun:
    spec = store.spec(key)
    engine = store.provenance(key).engine
    edited = [f"the objective {code.function}" for code in job.functions if code not in spec.functions]
    if code := job.config.code:
        same_text = code.source == spec.source and spec.algorithm.endswith(f":{code.function}")
        only_imports_differ = engine == job.engine and not edited
        if only_imports_differ or not same_text:
            edited.append(f"the algorithm {job.config.swept or job.config.label}")
    return EarlierRun(key, campaign, engine, tuple(edited))


def _changed_instances(store: Store, jobs: Sequence[Job]) -> list[str]:
    """A note if the archive has runs on other instances of the same names, and none on these."""
    earlier: dict[str, dict[str, str]] = defaultdict(dict)  # by instance, the digest of each run
    for campaign in store.campaigns:
        for entry in (entry for entry in campaign.entries if entry.key in store):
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
