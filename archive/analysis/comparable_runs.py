"""Which runs of a campaign can fairly be compared."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.notes import Note
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.common.wording import count, listed

RunKeys = dict[str, dict[str, list[str]]]  # the keys of runs, by instance and then label, in the order of their seeds


class NothingToCompare(MomgraspError):
    """No instance has a finished run of every algorithm."""


def comparable_runs(store: Store, campaign: Campaign, entries: Sequence[Entry]) -> tuple[RunKeys, list[str]]:
    """The runs of the seeds that all algorithms have finished, and notes on what that leaves out."""
    done: dict[str, dict[str, dict[int, str]]] = {entry.instance: defaultdict(dict) for entry in entries}
    finished = [entry for entry in entries if entry.key in store]
    for entry in finished:
        done[entry.instance][entry.label][entry.seed] = entry.key
    wanted, started = {entry.label for entry in entries}, {entry.label for entry in finished}
    labels = [label for label in campaign.labels if label in started]
    rows = {instance: _common_seeds(row, labels, campaign.imported) for instance, row in done.items()}
    runs = {instance: row for instance, row in rows.items() if row and all(row.values())}
    state = f"{len(finished):,} of {count(len(entries), 'job')} done"
    if not runs:
        raise NothingToCompare(
            f"no instance of campaign {campaign.name} has a seed that all algorithms finished, with {state}"
        )
    _refuse_pooling(store, runs)
    notes: list[str] = []
    if (used := sum(len(keys) for row in runs.values() for keys in row.values())) < len(entries):
        if failed := sum(entry.key in store.failures for entry in entries):
            state += f" and {failed:,} failed"
        unfinished = f"The campaign is unfinished, with {state}. " if len(finished) < len(entries) else ""
        common = f"Each instance is compared on the seeds that all algorithms have, which makes {count(used, 'run')}."
        notes.append(Note(unfinished + common, "failures" if failed else "algorithms"))
    if missing := [label for label in campaign.labels if label in wanted - started]:
        notes.append(f"Left out, with no finished run: {listed(missing)}.")
    if missing := [instance for instance in done if instance not in runs]:
        notes.append(f"Left out, as some algorithm lacks them (see --algorithms): {listed(missing)}.")
    return runs, notes


def _common_seeds(
    done: Mapping[str, Mapping[int, str]], labels: Iterable[str], imported: Sequence[str]
) -> dict[str, list[str]]:
    """Another program's seeds have nothing to do with ours, so imported runs all count and restrict no others."""
    own = [set(done[label]) for label in labels if label not in imported]
    common = set.intersection(*own) if own else set()
    return {label: [done[label][s] for s in sorted(done[label] if label in imported else common)] for label in labels}


def _refuse_pooling(store: Store, runs: RunKeys) -> None:
    for instance, row in runs.items():
        for label, keys in row.items():
            first, *others = map(store.spec, keys)
            for field in (
                "digest",
                "objectives",
                "functions",
                "algorithm",
                "parameters",
                "source",
                "front_size",
                "budget",
            ):
                if any(getattr(spec, field) != getattr(first, field) for spec in others):
                    what = "rules" if field == "digest" else field
                    raise MomgraspError(f"the runs of {label} on {instance} differ in {what}, so they cannot be pooled")
