"""Joins archives, such as the shards of one campaign."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from momgrasp.archive.maintenance.status import mixed_versions
from momgrasp.archive.records.campaigns import Campaign, Launch, family, free_name
from momgrasp.archive.records.runs import Failure
from momgrasp.archive.records.scores import Bounds
from momgrasp.archive.scoring.batches import group_by_box
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.reader import DamagedArchive, Store
from momgrasp.archive.storage.serialise import PackedRun, engine_of, without_folders
from momgrasp.archive.writing.freezing import add_bounds, finalise, numbered_name
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.model.problem import Problem

_Settings = dict[str, tuple[str, str]]  # This maps each run's key to its setting and the version of its engine.


@dataclass
class Merged:
    """What a merge did."""

    runs: int = 0  # The result holds so many runs.
    added: int = 0
    repeated: int = 0
    notes: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)  # Each damaged part that was left behind gets a sentence.


def merge_archives(target: Path, sources: Sequence[Path]) -> Merged:
    """Adds the sources to the target, which is created if need be. Of a repeated run, the first copy is kept."""
    sources = _without_companions(sources)
    for path in sources:
        Store(path).close()  # This refuses a wrong source before anything is created.
    merged = Merged()
    with Writer(target) as writer:
        before = len(writer.store)
        for bounds, keys in _add_runs(writer, sources, merged):
            _carry(writer, bounds, keys, merged)
        for campaign in sorted(writer.store.campaigns, key=lambda campaign: campaign.role != "calibration"):
            merged.notes += finalise(writer, campaign)
            if missing := sum(entry.key not in writer.store for entry in campaign.entries):
                merged.notes.append(
                    f"Campaign {campaign.name} lacks {missing:,} of its {len(campaign.entries):,} runs."
                )
        merged.runs = len(writer.store)
        merged.added = merged.runs - before
        merged.repeated = max(0, merged.repeated - merged.added)  # A running campaign's archive may have grown.
        merged.notes += writer.notes + mixed_versions(writer.store)
    return merged


def _without_companions(paths: Sequence[Path]) -> list[Path]:
    """The paths without the files that lie beside each archive, which a pattern such as `shard-*` also catches."""
    companions = {Path(f"{path}.{ending}") for path in paths for ending in ("lock", "owner", "draft", "spool", "log")}
    return [path for path in paths if path not in companions]


def _add_runs(writer: Writer, sources: Sequence[Path], merged: Merged) -> list[tuple[Bounds, set[str]]]:
    """Copies all but the bounds in one checkpoint. Returns the bounds, each set with the keys that it scored."""
    campaigns = writer.store.campaigns
    settings = _settings(writer.store)
    failures: dict[str, Failure] = {}
    sets: list[tuple[Bounds, set[str]]] = []
    shards = {each.shard for each in campaigns}
    for source in _each(sources):
        shards |= {each.shard for each in source.campaigns}
        settings |= _settings(source)
        failures |= source.failures
        campaigns, names = _join(campaigns, source.campaigns, settings)
        sets += _bounds(source, names, merged)
        merged.repeated += len(source)
        merged.lost += [f"the spool file {path} is damaged" for path in source.spool.damaged]
    if len(shards - {None}) > 1:  # The result is no shard, even where the shards' campaigns could not be joined.
        campaigns = [replace(each, shard=None) for each in campaigns]
    new_failures = failures.keys() - settings.keys() - writer.store.failures.keys()
    if settings.keys() - writer.store.keys() or new_failures or campaigns != writer.store.campaigns:
        runs = _runs(sources, set(writer.store.keys()), merged)
        problems = _problems(sources, merged)
        writer.commit(Update(runs=runs, problems=problems, failures=failures.values(), campaigns=campaigns))
    return sets


def _each(paths: Sequence[Path]) -> Iterator[Store]:
    """Opens one archive at a time, since a job array may leave thousands."""
    for path in paths:
        with Store(path) as store:
            yield store


def _settings(store: Store) -> _Settings:
    stored = zip(store.column("key"), store.column("setting"), store.column("provenance"), strict=True)
    waiting = ((key, row.setting, row.provenance) for key, row in store.waiting.items())
    return {key: (without_folders(setting), engine_of(origin)) for key, setting, origin in (*stored, *waiting)}


def _join(ours: list[Campaign], theirs: list[Campaign], settings: _Settings) -> tuple[list[Campaign], dict[str, str]]:
    """Our campaigns with theirs, and the name that each of theirs now has."""
    joined = list(ours)
    names: dict[str, str] = {}
    for new in theirs:
        # Variants that one archive keeps apart stay apart.
        free = [each for each in joined if each.name not in names.values() and _agree(each, new, settings)]
        match = min(free, key=lambda each: len(set(each.entries) ^ set(new.entries)), default=None)
        if match:
            names[new.name] = match.name
            joined[joined.index(match)] = replace(
                match,
                instances={**match.instances, **new.instances},
                entries=tuple(dict.fromkeys(match.entries + new.entries)),
                imported=tuple(dict.fromkeys(match.imported + new.imported)),
                shard=match.shard if (match.shard, match.entries) == (new.shard, new.entries) else None,
                launch=_joint_launch(match.launch, new.launch),
            )
        else:
            names[new.name] = free_name(new.name, {each.name for each in joined})
            joined.append(replace(new, name=names[new.name]))
    return joined, names


def _joint_launch(ours: Launch | None, theirs: Launch | None) -> Launch | None:
    if ours and theirs:
        return replace(ours, setups={**theirs.setups, **ours.setups})
    return ours or theirs


def _agree(one: Campaign, other: Campaign, settings: _Settings) -> bool:
    """Whether two campaigns are parts of one experiment, so that joining them pools nothing that differs."""
    if one == other:
        return True
    kinds = {(family(each.name), each.role, each.rule, each.axes) for each in (one, other)}
    if len(kinds) > 1 or any(other.instances.get(name, digest) != digest for name, digest in one.instances.items()):
        return False
    ours = set(one.entries)
    theirs = set(other.entries)
    if ours <= theirs or theirs <= ours:
        return True
    entries = ours | theirs
    labelled = {(entry.label, *settings[entry.key]) for entry in entries if entry.key in settings}
    has_one_key_per_job = len({entry.name for entry in entries}) == len(entries)
    has_one_setting_per_label = len(labelled) == len({entry.label for entry in entries})
    budgets = {json.dumps(json.loads(setting)["budget"]) for _, setting, _ in labelled} - {"null"}
    return one.manifest == other.manifest and has_one_key_per_job and has_one_setting_per_label and len(budgets) <= 1


def _runs(sources: Sequence[Path], seen: set[str], merged: Merged) -> Iterator[PackedRun]:
    damaged = {}
    for source in _each(sources):
        for key in [key for key in source.keys() if key not in seen]:  # noqa: SIM118
            try:
                yield source.packed(key)
                seen.add(key)
            except DamagedArchive:
                row = source.row(key)
                damaged[key] = f"{row.algorithm} on {row.instance}, seed {row.seed}, is damaged in {source.path}"
    merged.lost += [sentence for key, sentence in damaged.items() if key not in seen]
    merged.repeated -= len(damaged.keys() - seen)


def _problems(sources: Sequence[Path], merged: Merged) -> Iterator[Problem]:
    seen = set()
    for source in _each(sources):
        for digest in source.digests():
            try:
                if digest not in seen:
                    yield source.problem(digest)
                    seen.add(digest)
            except DamagedArchive:
                merged.lost.append(f"the instance {digest} is damaged in {source.path}")


def _bounds(source: Store, names: dict[str, str], merged: Merged) -> Iterator[tuple[Bounds, set[str]]]:
    for name in source.bounds_names():
        try:
            bounds = source.bounds(name)
            yield replace(bounds, campaign=names.get(bounds.campaign, "")), source.scored(name)
        except DamagedArchive:
            merged.lost.append(f"the bounds {name} are damaged in {source.path}")


def _carry(writer: Writer, bounds: Bounds, keys: set[str], merged: Merged) -> None:
    """Adds a source's set of bounds, and scores the runs that it scored there."""
    held = map(writer.store.bounds, writer.store.bounds_names())
    if any(each.origin == bounds.origin and each.same_as(bounds) for each in held):
        return
    if bounds.name in writer.store.bounds_names():
        name = numbered_name(writer.store, re.sub(r"-\d+$", "", bounds.name))
        merged.notes.append(f"Another set of bounds is also called {bounds.name}. It is kept as {name}.")
        bounds = replace(bounds, name=name)
    add_bounds(writer, bounds, group_by_box(writer.store, keys))
