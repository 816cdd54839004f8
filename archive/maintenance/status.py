"""How far an archive's campaigns have come."""

from collections import Counter
from dataclasses import asdict, dataclass
from typing import Any

from momgrasp.archive.maintenance.launches import launch_of
from momgrasp.archive.records.campaigns import Campaign, current
from momgrasp.archive.storage.owner import Owner, read_owner
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.serialise import engine_of
from momgrasp.engine.common.wording import listed


@dataclass(frozen=True, kw_only=True)
class Status:
    """What `momgrasp status` prints. Its fields are those of the JSON."""

    runs: int
    failed: int
    spooled: int
    campaigns: list[dict[str, Any]]
    failures: list[dict[str, Any]]
    bounds: list[str]
    engines: dict[str, int]
    warnings: list[str]
    running: Owner | None  # This process is writing the archive.

    def as_json(self) -> dict[str, Any]:
        return vars(self) | {"running": self.running and vars(self.running)}


def read_status(store: Store) -> Status:
    """An archive's status. A failure counts until its job succeeds, or an edited manifest no longer asks for it."""
    labels = _failed_labels(store, current(store.campaigns))
    failures = [
        {"key": key, "instance": each.spec.instance, "algorithm": labels.get(key, each.spec.algorithm)}
        | {"seed": each.spec.seed, "attempts": each.attempts, "cause": each.cause, "traceback": each.traceback}
        for key, each in store.failures.items()
        if key in labels or not store.campaigns
    ]
    warnings = mixed_versions(store)
    if store.spooled:
        warnings.append(
            f"Runs that are only in the spool: {store.spooled:,}. They are safe, but a copy of {store.path.name} alone "
            "lacks them until the campaign's next checkpoint. `momgrasp merge COPY.h5 ARCHIVE` makes a whole copy."
        )
    warnings += [f"The spool file {path} is damaged. The next run will redo its job." for path in store.spool.damaged]
    owner = read_owner(store.path)
    return Status(
        runs=len(store),
        failed=len(failures),
        spooled=store.spooled,
        campaigns=[progress_of(store, campaign) for campaign in store.campaigns],
        failures=failures,
        bounds=store.bounds_names(),
        engines=_runs_by_engine(store),
        warnings=warnings,
        running=owner if owner and owner.is_alive() else None,
    )


def mixed_versions(store: Store) -> list[str]:
    """A warning for each campaign in which some label has runs of several versions of the engine."""
    warnings = []
    for campaign in store.campaigns:
        engines = store.engines_by_label(campaign.entries)
        if mixed := [label for label, versions in engines.items() if len(versions) > 1]:
            warnings.append(f"In campaign {campaign.name}, the runs of {listed(mixed)} mix versions of the engine.")
    return warnings


def _runs_by_engine(store: Store) -> dict[str, int]:
    provenances = [*store.column("provenance"), *(row.provenance for row in store.waiting.values())]
    return dict(Counter(filter(None, map(engine_of, provenances))))


def _failed_labels(store: Store, campaigns: list[Campaign]) -> dict[str, str]:
    failures = store.failures
    return {entry.key: entry.label for each in campaigns for entry in each.entries if entry.key in failures}


def progress_of(store: Store, campaign: Campaign) -> dict[str, Any]:
    """A campaign's counts. Those of a shard leave out the jobs that other shards have yet to do."""
    finished = store.keys()
    failures = store.failures
    own = {entry.key for entry in campaign.share}
    jobs = Counter(entry.label for entry in campaign.entries if entry.key in own or entry.key in finished)
    done = Counter(entry.label for entry in campaign.entries if entry.key in finished)
    failed = Counter(entry.label for entry in campaign.entries if entry.key in failures and entry.key in own)
    launch = launch_of(store, campaign)
    origins = store.origins(campaign)
    engines = store.engines_by_label(campaign.entries)
    return {
        "name": campaign.name,
        "role": campaign.role,
        "budget": launch and asdict(launch.budget),
        "shard": campaign.shard,
        "instances": len(campaign.instances),
        "jobs": jobs.total(),
        "done": done.total(),
        "failed": failed.total(),
        "engines": {label: list(versions) for label, versions in engines.items()},
        "algorithms": {
            label: {"jobs": jobs[label], "done": done[label], "failed": failed[label]}
            | {"imported": label in campaign.imported, "unchecked": origins.get(label) == "unchecked"}
            for label in campaign.labels
        },
    }
