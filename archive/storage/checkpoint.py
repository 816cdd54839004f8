"""Writes the next version of an archive as a new file, which takes the old one's place only once it is known good."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import h5py
import numpy as np

from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.results import LabelledResults
from momgrasp.archive.records.runs import Failure
from momgrasp.archive.records.scores import Bounds, Score
from momgrasp.archive.storage import layout
from momgrasp.archive.storage.checksum import Draft
from momgrasp.archive.storage.glossary import explain
from momgrasp.archive.storage.hdf5 import extend_pieces, write_json, write_pieces
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.results_group import point_to_results, write_results
from momgrasp.archive.storage.serialise import ARRAYS, FORMAT_VERSION, PackedRun, RunRow, pack_failure, without_folders
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.common.signals import deferred
from momgrasp.engine.model.problem import Problem

BATCH_BYTES = 1 << 23
READING_CACHE_BYTES = 1 << 20  # Many fronts share a chunk, which is then unpacked once.


@dataclass(frozen=True, kw_only=True)
class Update:
    """What a checkpoint adds besides the spool. Runs and instances that are already stored are passed over."""

    runs: Iterable[PackedRun] = ()
    failures: Iterable[Failure] = ()
    problems: Iterable[Problem] = ()
    campaigns: Sequence[Campaign] | None = None  # If any campaign has changed, this lists all of them.
    bounds: Sequence[Bounds] = ()
    # The keys are the name of the bounds, and then the run's key.
    scores: Mapping[str, Mapping[str, Score]] = field(default_factory=dict)


Tabulate = Callable[[Store, Callable[[], None]], Iterable[LabelledResults]]  # It takes the new archive and a poll.


def write_draft(
    path: Path, old: Store | None, update: Update, poll: Callable[[], None], tabulate: Tabulate = lambda *_: ()
) -> None:
    """Writes an archive with `old`'s file and spool and the update. `poll` is called often, and may raise."""
    # Raised inside HDF5, an interrupt would be lost or garbled.
    with deferred() as raise_held, Draft(path) as draft:

        def check() -> None:
            raise_held()
            draft.check()
            poll()

        with _opened(draft, "w") as file:
            appended = _fill(file, old, update, check)
        with Store(path) as new:
            _read_back(new, appended)
            results = list(tabulate(new, check))
        with _opened(draft, "r+", cache_bytes=READING_CACHE_BYTES) as file:
            for each in results:
                write_results(file, each, check)
            point_to_results(file)
            explain(file)
        draft.seal()
    Store(path).close()  # This checks that the sealed file still opens.


@contextmanager
def _opened(draft: Draft, mode: str, cache_bytes: int = 0) -> Iterator[h5py.File]:
    try:
        # Format 1.10 is the first to checksum all of HDF5's own structures.
        with h5py.File(draft, mode, libver=("v110", "v110"), rdcc_nbytes=cache_bytes) as file:
            yield file
    finally:
        draft.check()  # After a lost write, this is the cause of whatever else went wrong.


def _fill(file: h5py.File, old: Store | None, update: Update, check: Callable[[], None]) -> dict[str, tuple[int, int]]:
    for name in ("runs", "instances", "campaigns", "bounds", "scores", "results"):
        file.create_group(name, track_order=name == "bounds")
    table = {name: [] if old is None else list(old.column(name)) for name in RunRow._fields}
    if old is not None and old.file:
        if update.campaigns is None and old.file.attrs["format_version"] < FORMAT_VERSION:
            update = replace(update, campaigns=old.campaigns)  # They are then written in today's format.
        _copy_unchanged(file, old, update, check)
    appended = _append_runs(file["runs"], table, chain(_spooled(old), update.runs), check)
    table["setting"] = list(map(without_folders, table["setting"]))
    layout.write_rows(file["runs"], table)
    file.attrs.update(format=np.bytes_(layout.FORMAT), format_version=FORMAT_VERSION)

    done = set(table["key"])
    failures = chain(old.failures.values() if old is not None else (), update.failures)
    latest = {failure.spec.key: failure for failure in sorted(failures, key=lambda failure: failure.finished)}
    write_json(file, "failures", [pack_failure(failure) for key, failure in latest.items() if key not in done])
    for problem in update.problems:
        if problem.digest not in file["instances"]:
            layout.write_problem(file["instances"].create_group(problem.digest), problem)
            check()
    for number, campaign in enumerate(update.campaigns or ()):
        layout.write_campaign(file["campaigns"].create_group(str(number)), campaign)
    for bounds in update.bounds:
        layout.write_bounds(file["bounds"].create_group(bounds.name), bounds)
    for name, scores in update.scores.items():
        layout.write_scores(file["scores"].create_group(name), scores, table["key"])
    return appended


def _copy_unchanged(file: h5py.File, old: Store, update: Update, check: Callable[[], None]) -> None:
    """Copies chunks as they are, without unpacking them."""
    parts = {
        "runs": [name + suffix for name in ARRAYS if old.has_array(name) for suffix in ("", "_offsets")],
        "instances": old.digests(),
        "campaigns": list(old.file["campaigns"]) if update.campaigns is None else [],
        "bounds": old.bounds_names(),
        "scores": [name for name in old.bounds_names() if name not in update.scores],
    }
    for group, names in parts.items():
        for name in names:
            file.copy(old.file[group][name], file[group], name)
            check()


def _spooled(old: Store | None) -> Iterator[PackedRun]:
    """The spool's runs, an instance at a time, since that is how they will be read."""
    if old is not None:
        for row in sorted(old.waiting.values(), key=lambda row: (row.instance, row.algorithm, row.seed, row.key)):
            yield old.packed(row.key)


def _append_runs(
    group: h5py.Group, table: layout.RunColumns, runs: Iterable[PackedRun], check: Callable[[], None]
) -> dict[str, tuple[int, int]]:
    """Extends the arrays and the table. Returns where each array's new part starts, and its checksum."""
    for name, kind in ARRAYS.items():
        if name not in group:
            write_pieces(group, name, [np.empty(0, kind)] * len(table["key"]), np.empty(0, kind))
    starts = {name: len(group[name]) for name in ARRAYS}
    checksums = dict.fromkeys(ARRAYS, 0)
    for batch in _batches(runs, set(table["key"])):
        for name in RunRow._fields:
            table[name] += [getattr(run.row, name) for run in batch]
        for name in ARRAYS:
            extend_pieces(group, name, [run.arrays[name] for run in batch])
            checksums[name] = zlib.crc32(b"".join(run.arrays[name].tobytes() for run in batch), checksums[name])
        check()
    return {name: (starts[name], checksums[name]) for name in ARRAYS}


def _batches(runs: Iterable[PackedRun], seen: set[str]) -> Iterator[list[PackedRun]]:
    batch = []
    size = 0
    for run in runs:
        if run.row.key not in seen:
            seen.add(run.row.key)
            batch.append(run)
            # The objects around the arrays take about 2000 bytes.
            size += 2000 + sum(array.nbytes for array in run.arrays.values())
        if size > BATCH_BYTES:
            yield batch
            batch = []
            size = 0
    if batch:
        yield batch


def _read_back(store: Store, appended: dict[str, tuple[int, int]]) -> None:
    block = 1 << 20
    for name, (start, expected) in appended.items():
        column = store.file["runs"][name]
        checksum = 0
        for place in range(start, len(column), block):
            checksum = zlib.crc32(column[place : place + block].tobytes(), checksum)
        if checksum != expected:
            raise MomgraspError(
                f"{store.path} does not read back as it was written; the archive and spool are untouched"
            )
