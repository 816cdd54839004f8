"""Several campaigns as one, so that they are scored against common bounds."""

import hashlib
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.runs import Failure
from momgrasp.archive.records.scores import Bounds
from momgrasp.archive.scoring import policy
from momgrasp.archive.storage.checkpoint import Update, write_draft
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.serialise import PackedRun
from momgrasp.engine.common.atomic import writing
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import listed

COMMON = "common"


class Side(NamedTuple):
    """One campaign of one archive."""

    store: Store
    campaign: Campaign

    def __str__(self) -> str:
        return f"campaign {self.campaign.name} of {self.store.path}"


@contextmanager
def side_by_side(sides: Sequence[Side], bounds: str | None) -> Iterator[tuple[Store, Bounds]]:
    """A temporary archive of one campaign, whose labels are those of all sides, as `molns@D`, and the bounds for it.

    Runs get new keys there, since the same job may have been run before and after a change.
    """
    _check(sides)
    stores = [side.store for side in sides]
    named = None if bounds is None else policy.named_bounds(stores, bounds, sides[0].campaign.axes)
    entries: list[Entry] = []
    imported: list[str] = []
    sources: dict[str, tuple[Store, str]] = {}
    failures: list[Failure] = []
    for side, tag in zip(sides, _tags(sides), strict=True):
        for label, instance, seed, key in side.campaign.entries:
            new_key = hashlib.sha256(f"{tag} {key}".encode(errors="replace")).hexdigest()[:32]
            entries.append(Entry(f"{label}@{tag}", instance, seed, new_key))
            if key in side.store:
                sources[new_key] = side.store, key
            elif failure := side.store.failures.get(key):
                failures.append(replace(failure, spec=replace(failure.spec, key=new_key)))
        imported += [f"{label}@{tag}" for label in side.campaign.imported]
    first = sides[0].campaign
    joint = Campaign(
        name=" + ".join(_tags(sides)),
        rule=first.rule,
        objectives=first.objectives,
        functions=first.functions,
        instances={name: digest for side in sides for name, digest in side.campaign.instances.items()},
        entries=tuple(entries),
        imported=tuple(imported),
    )
    holders = {digest: side.store for side in sides for digest in side.campaign.instances.values()}
    problems = (store.problem(digest) for digest, store in holders.items())
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "side-by-side.h5")
        with writing(path):
            update = Update(runs=_runs(sources), failures=failures, problems=problems, campaigns=[joint])
            write_draft(path, None, update, lambda: None)
        with Store(path) as store:
            yield store, named or replace(policy.provisional_bounds(store, joint), name=COMMON, origin=COMMON)


def _runs(sources: dict[str, tuple[Store, str]]) -> Iterator[PackedRun]:
    for new_key, (store, key) in sources.items():
        row, arrays = store.packed(key)
        yield PackedRun(row._replace(key=new_key), arrays)


def _check(sides: Sequence[Side]) -> None:
    digests: dict[str, tuple[str, Side]] = {}
    for side in sides:
        if side.campaign.axes != sides[0].campaign.axes:
            objectives = (f"{each} has {listed(each.campaign.axes, 20)}" for each in (sides[0], side))
            message = f"fronts with other objectives cannot be compared: {', and '.join(objectives)}"
            if side.campaign.objectives == sides[0].campaign.objectives:
                message += "; the file of a function differs, so export one side and import its routes into the other"
            raise InputError(message)
        for name, digest in side.campaign.instances.items():
            known, other = digests.setdefault(name, (digest, side))
            if known != digest:
                raise InputError(
                    f"{name} has other data or rules in {side} than in {other}, so they cannot be compared"
                )


def _tags(sides: Sequence[Side]) -> list[str]:
    """The shortest kind of name that tells all sides apart."""
    spellings = [
        (campaign.name, store.path.stem, f"{store.path.stem}:{campaign.name}", f"{store.path}:{campaign.name}")
        for store, campaign in sides
    ]
    for tags in zip(*spellings, strict=True):
        if len(set(tags)) == len(tags):
            return list(tags)
    names = [str(side) for side in sides]
    raise InputError(f"{max(names, key=names.count)} is given twice")
