"""Which runs of a campaign can fairly be compared."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.notes import Note
from momgrasp.archive.records.runs import RunSpec, without_operator_files
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.common.wording import count, listed

# The keys of jobs are listed by instance and then label, in the order of their seeds.
RunKeys = dict[str, dict[str, list[str]]]


class NothingToCompare(MomgraspError):
    """No instance has a finished run of every algorithm."""


def comparable_runs(store: Store, campaign: Campaign, entries: Sequence[Entry]) -> tuple[RunKeys, list[str]]:
    """The jobs of the seeds that all algorithms have ended, and notes on what that leaves out.

    A job that failed has ended too. If its seed were left out, an algorithm could win by failing where it is weak.
    """
    finished = [entry for entry in entries if entry.key in store]
    started = {entry.label for entry in finished}
    failed = [entry for entry in entries if entry.key in store.failures and entry.label in started]
    ended: dict[str, dict[str, dict[int, str]]] = {entry.instance: defaultdict(dict) for entry in entries}
    for entry in finished + failed:
        ended[entry.instance][entry.label][entry.seed] = entry.key
    labels = [label for label in campaign.labels if label in started]
    rows = {instance: _common_seeds(row, labels, campaign.imported) for instance, row in ended.items()}
    runs = {instance: row for instance, row in rows.items() if row and all(row.values())}
    state = f"{len(finished):,} of {count(len(entries), 'job')} done"
    if not runs:
        raise NothingToCompare(
            f"no instance of campaign {campaign.name} has a seed that all algorithms finished, with {state}"
        )
    _refuse_pooling(store, runs)
    examples = {entry.label: entry.key for entry in finished}
    with_own_code = {label for label, key in examples.items() if store.spec(key).source}
    _refuse_pooling_data(store, (entry for entry in finished if entry.label in with_own_code))

    notes: list[str] = []
    if failures := sum(entry.key in store.failures for entry in entries):
        state += f" and {failures:,} failed"
    sentences = [f"The campaign is unfinished, with {state}."] if len(finished) < len(entries) else []
    used = sum(len(keys) for row in runs.values() for keys in row.values())
    if used < len(entries):
        sentences.append(
            f"Each instance is compared on the seeds that all algorithms have, which makes {count(used, 'run')}."
        )
    if failed:
        sentences.append("A job that failed counts as a run with no plan.")
    if sentences:
        notes.append(Note(" ".join(sentences), "failures" if failures else "algorithms"))
    wanted = {entry.label for entry in entries}
    if missing := [label for label in campaign.labels if label in wanted - started]:
        notes.append(f"Left out, with no finished run: {listed(missing)}.")
    if missing := [instance for instance in ended if instance not in runs]:
        advice = "To compare the other algorithms on them, choose those with --algorithms."
        notes.append(Note(f"Left out, as some algorithm lacks them: {listed(missing)}.", advice=advice))
    return runs, notes


def _common_seeds(
    done: Mapping[str, Mapping[int, str]], labels: Iterable[str], imported: Sequence[str]
) -> dict[str, list[str]]:
    """Each label's keys on the seeds that all labels have.

    Another program's seeds have nothing to do with ours, so imported runs all count and restrict no others.
    """
    own = [set(done[label]) for label in labels if label not in imported]
    common = set.intersection(*own) if own else set()
    keys = {}
    for label in labels:
        seeds = done[label] if label in imported else common
        keys[label] = [done[label][seed] for seed in sorted(seeds)]
    return keys


def _refuse_pooling(store: Store, runs: RunKeys) -> None:
    for instance, row in runs.items():
        for label, keys in row.items():
            specs = [store.spec(key) for key in keys if key in store]
            for spec in specs[1:]:
                if what := _difference(specs[0], spec):
                    raise MomgraspError(f"the runs of {label} on {instance} differ in {what}, so they cannot be pooled")


def _refuse_pooling_data(store: Store, entries: Iterable[Entry]) -> None:
    """Refuses runs of one label that read different versions of a file, as shards may if it was being changed."""
    digests: dict[tuple[str, str], str] = {}
    for entry in entries:
        for name, digest in store.provenance(entry.key).files.items():
            if digests.setdefault((entry.label, name), digest) != digest:
                raise InputError(
                    f"the runs of {entry.label} read different versions of {name}, so they cannot be pooled;"
                    " edit its own file too and run it again, or leave it out with --algorithms"
                )


def _difference(one: RunSpec, other: RunSpec) -> str:
    """What keeps two runs from sharing a label, or "". A parameter that only one's version had is no difference."""
    if one.digest != other.digest:
        return "rules"
    ours, theirs = (
        without_operator_files(each.parameters) if each.operators else each.parameters for each in (one, other)
    )
    if any(theirs.get(name, value) != value for name, value in ours.items()):
        return "parameters"
    fields = ["objectives", "functions", "source", "operators", "front_size", "budget"]
    if not one.source:  # A user's algorithm is named after its file, which may have been renamed.
        fields.append("algorithm")
    return next((field for field in fields if getattr(one, field) != getattr(other, field)), "")
