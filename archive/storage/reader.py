"""Reads an archive and its spool as one. It takes no lock, since a checkpoint replaces the file and never edits it."""

import errno
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, KeysView
from contextlib import ExitStack
from functools import cached_property, wraps
from pathlib import Path
from typing import Any, Self, TypeVar, cast

import h5py
import numpy as np

from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.runs import Failure, Provenance, Run, RunSpec
from momgrasp.archive.records.scores import Bounds, Score
from momgrasp.archive.storage import layout, serialise
from momgrasp.archive.storage.checksum import seal_matches
from momgrasp.archive.storage.hdf5 import read_json
from momgrasp.archive.storage.own_rules import StoredRules
from momgrasp.archive.storage.serialise import ARRAYS, FORMAT_VERSION, LATER_ARRAYS, PackedRun, RunRow
from momgrasp.archive.storage.spool import read_packed, read_spool, spooled_files
from momgrasp.engine.common.errors import InputError, MomgraspError, unknown_name
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import OperatorCounts, Snapshot

SIGNATURE = b"\x89HDF\r\n\x1a\n"
_REOPENINGS = 3

Method = TypeVar("Method", bound=Callable[..., Any])


class DamagedArchive(InputError):
    """Part of an archive cannot be read, or is not what was written."""


def _reads(method: Method) -> Method:
    """Turns what goes wrong in a method into DamagedArchive, unless the file has merely been replaced.

    A local disk keeps the old file for whoever has it open. NFS does not, so then the method reads the new one.
    """

    @wraps(method)
    def read(store: "Store", *arguments: Any, **options: Any) -> Any:
        if store._closed:
            raise MomgraspError(f"{store.path} has been closed")
        for attempt in range(_REOPENINGS + 1):
            try:
                if attempt:
                    store._open()
                return method(store, *arguments, **options)
            except MomgraspError:
                raise
            except (OSError, RuntimeError, LookupError, TypeError, ValueError, OverflowError) as error:
                if not _is_stale(error):
                    raise DamagedArchive(f"{store.path} is damaged: {error}") from error
        raise MomgraspError(f"cannot read {store.path}: {os.strerror(errno.ESTALE)}. Try again")

    return cast("Method", read)


def _is_stale(error: BaseException | None) -> bool:
    return error is not None and (getattr(error, "errno", None) == errno.ESTALE or _is_stale(error.__context__))


class Store:
    """An archive and its spool, as they were when this was made. Runs are looked up by key."""

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        self.real_path = self.path.resolve()
        # The spool comes first: a run that leaves it meanwhile is then already in the file.
        self.spool = read_spool(self.path)
        self._later: Store | None = None
        self._closed = False
        with ExitStack() as self._files:
            _reads(Store._open)(self)
            self._rows = {key: row for row, key in enumerate(self.column("key"))}
            self._files = self._files.pop_all()
        self.waiting = {key: row for key, row in self.spool.rows.items() if key not in self._rows}
        self._rows |= dict.fromkeys(self.waiting, -1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._closed = True
        self._files.close()

    def __len__(self) -> int:
        return len(self._rows)

    def __contains__(self, key: str) -> bool:
        return key in self._rows

    def keys(self) -> KeysView[str]:
        """The keys of all finished runs."""
        return self._rows.keys()

    @property
    def spooled(self) -> int:
        """How many runs are only in the spool."""
        return len(self.waiting)

    def column(self, name: str) -> list[Any]:
        """One field of `RunRow`, for the runs in the file."""
        if name not in self._columns:
            self._columns[name] = self._read_column(name)
        return self._columns[name]

    def has_array(self, name: str) -> bool:
        """Whether the file has one of ARRAYS. Only an older file lacks any."""
        return name not in LATER_ARRAYS or name in self.file["runs"]

    def row(self, key: str) -> RunRow:
        row = self._rows[key]
        return self.waiting[key] if row < 0 else RunRow._make([column[row] for column in self._row_columns])

    @cached_property
    def _row_columns(self) -> list[list[Any]]:
        return [self.column(name) for name in RunRow._fields]

    def run(self, key: str) -> Run:
        return serialise.unpack(self.packed(key))

    def packed(self, key: str) -> PackedRun:
        return PackedRun(self.row(key), self._arrays(key, *ARRAYS))

    def spec(self, key: str) -> RunSpec:
        return serialise.spec_of(self.row(key))

    def provenance(self, key: str) -> Provenance:
        return serialise.provenance_of(self.row(key))

    def values(self, key: str, name: str = "values") -> np.ndarray:
        """The points of a run's front, or with the name "initial" those of its constructions."""
        return self._arrays(key, name)[name].reshape(-1, len(self.row(key).objectives))

    def snapshots(self, key: str) -> tuple[Snapshot, ...]:
        moments = self._arrays(key, "snapshots")["snapshots"]
        return serialise.unpack_snapshots(moments, self.values(key, "snapshot_values"), self.snapshot_evaluations(key))

    def evaluations(self, key: str) -> int | None:
        """A run's count of evaluations. Imported runs, those of commands and those of earlier releases have none."""
        counts = self._arrays(key, "evaluations")["evaluations"]
        return int(counts[-1]) if len(counts) else None

    def snapshot_evaluations(self, key: str) -> list[int]:
        """The count at each of a run's snapshots. The list is empty if the run has no count."""
        return self._arrays(key, "evaluations")["evaluations"][:-1].tolist()

    def operator_counts(self, key: str) -> dict[str, OperatorCounts]:
        """What each operator did in a run. Imported runs, and those of earlier releases, have no counts."""
        arrays = self._arrays(key, "operator_names", "operator_counts")
        return serialise.unpack_operators(arrays["operator_names"], arrays["operator_counts"])

    def place(self, key: str) -> int:
        """A run's row in the file, which never changes. It is -1 while the run is only in the spool."""
        return self._rows[key]

    def is_unchecked(self, key: str) -> bool:
        """Whether a run was imported as values, with no routes by which to check them."""
        return not self.row(key).engine and self.run(key).unchecked

    def origins(self, campaign: Campaign) -> dict[str, str]:
        """The origin of each label of another program: "imported", or "unchecked" if a front came without routes."""
        origins = dict.fromkeys(campaign.imported, "imported")
        for label, _, _, key in campaign.entries:
            if origins.get(label) == "imported" and key in self and self.is_unchecked(key):
                origins[label] = "unchecked"
        return origins

    @cached_property
    @_reads
    def failures(self) -> dict[str, Failure]:
        """The last failure of each job that has no run."""
        stored = map(serialise.unpack_failure, read_json(self.file, "failures") if "failures" in self.file else ())
        failures = {failure.spec.key: failure for failure in stored} | self.spool.failures
        return {key: failure for key, failure in failures.items() if key not in self}

    def digests(self) -> list[str]:
        """The digests of the stored instances."""
        return self._names("instances")

    @_reads
    def problem(self, digest: str, *, run_code: bool = False) -> Problem:
        """An instance. Without `run_code`, it refuses to run the functions of its constraints and its limits."""
        return layout.read_problem(self._instance(digest), run_code)

    @_reads
    def own_rules(self, digest: str) -> StoredRules:
        """An instance's constraints, its limits and the names of its data. This does not read its arrays."""
        return StoredRules(self._instance(digest))

    def code_to_evaluate(self, campaign: Campaign) -> list[UserCode]:
        """What evaluating a campaign's plans would run: its objectives, and its instances' constraints and limits."""
        of_rules = (code for digest in campaign.instances.values() for code in self.own_rules(digest).functions)
        return list(dict.fromkeys((*campaign.functions, *of_rules)))

    def _instance(self, digest: str) -> h5py.Group:
        if "instances" not in self.file or digest not in self.file["instances"]:
            raise MomgraspError(f"{self.path} does not hold the instance {digest}")
        return self.file["instances"][digest]

    @_reads
    def has_optional_stops(self, digest: str) -> bool:
        """Whether a plan may leave out some of an instance's stops. This does not read its matrices."""
        about = read_json(self.file["instances"][digest], "about")
        return bool(about.get("allow_unserved") or about.get("penalty"))

    @cached_property
    @_reads
    def campaigns(self) -> list[Campaign]:
        """All campaigns. The one that was run last comes last."""
        count = len(self._names("campaigns"))
        return [layout.read_campaign(self.file[f"campaigns/{number}"]) for number in range(count)]

    def campaign_names(self, role: str | None = None) -> list[str]:
        return [campaign.name for campaign in self.campaigns if role in (None, campaign.role)]

    def campaign(self, name: str | None = None) -> Campaign:
        """The campaign of a name, or else the latest scenario."""
        by_name = {campaign.name: campaign for campaign in self.campaigns}
        if name is None and not self.campaign_names("scenario"):
            others = f"; choose one of {', '.join(by_name)} with --campaign" if by_name else ""
            raise InputError(f"{self.path} holds no scenario campaign{others}")
        if name is not None and name not in by_name:
            raise InputError(f"{self.path}: {unknown_name('campaign', name, by_name)}")
        return by_name[self.campaign_names("scenario")[-1] if name is None else name]

    def bounds_names(self) -> list[str]:
        """The names of the sets of bounds, oldest first."""
        return self._names("bounds")

    @_reads
    def bounds(self, name: str) -> Bounds:
        if name not in self.bounds_names():
            raise InputError(f"{self.path}: {unknown_name('set of bounds', name, self.bounds_names())}")
        return layout.read_bounds(self.file["bounds"][name])

    @_reads
    def scores(self, bounds: str) -> dict[str, Score]:
        """The scores that are stored under a set of bounds, by key."""
        return layout.read_scores(self.file["scores"][bounds], self.column("key"))

    @_reads
    def scored(self, bounds: str) -> set[str]:
        """The keys of `scores(bounds)`."""
        keys = self.column("key")
        return {keys[row] for row in self.file["scores"][bounds]["run"][:].tolist()}

    def engines_by_label(self, entries: Iterable[Entry]) -> dict[str, Counter[str]]:
        """How many of each label's finished runs each version of the engine made. Imported labels are left out."""
        engines: dict[str, Counter[str]] = defaultdict(Counter)
        stored = self.column("provenance")
        for label, _, _, key in entries:
            if (row := self._rows.get(key)) is not None:
                engine = serialise.engine_of(self.waiting[key].provenance if row < 0 else stored[row])
                if engine:
                    engines[label][engine] += 1
        return dict(engines)

    @_reads
    def check_file(self) -> bool:
        """Raises DamagedArchive unless every byte is sound. Returns False if another program has rewritten the file."""
        sealed = seal_matches(self._bytes) if self._bytes else True
        if sealed is None:
            self.file.visititems(_read_through)
        if sealed is False:
            rescue = f"`momgrasp merge NEW.h5 {self.path}` copies the runs that are still sound"
            raise DamagedArchive(f"{self.path} is damaged: its checksum does not match. {rescue}")
        return bool(sealed)

    def _open(self) -> None:
        """Opens or reopens the file. A newer file holds all the runs and bounds of an older one, in the same places."""
        self._columns: layout.RunColumns = {}
        self._pieces: dict[str, tuple[h5py.Dataset, np.ndarray]] = {}
        self._bytes = None
        self.file: Any = {}
        if not self.real_path.exists() and spooled_files(self.real_path):
            return
        if not self.real_path.is_file():
            raise InputError(f"{self.path} " + ("is not a file" if self.real_path.exists() else "does not exist"))
        try:
            # Through a Python file, HDF5 takes no lock and shares no state with other readers in this process.
            self._bytes = self._files.enter_context(self.real_path.open("rb"))
        except PermissionError as error:
            raise MomgraspError(f"cannot read {self.path}: {error.strerror}") from None
        if self._bytes.read(len(SIGNATURE)) != SIGNATURE:
            raise InputError(f"{self.path} is not a momgrasp archive, or its start is damaged")
        self.file = file = self._files.enter_context(h5py.File(self._bytes, "r"))
        if str(np.asarray(file.attrs.get("format", "")).astype(str)) != layout.FORMAT:
            raise InputError(f"{self.path} is an HDF5 file, but not a momgrasp archive")
        version = int(file.attrs["format_version"])
        if version > FORMAT_VERSION:
            raise InputError(f"{self.path} was written by a newer momgrasp, in format {version}: upgrade to use it")
        for part in ("runs", "failures", "instances", "campaigns", "bounds", "scores"):
            file[part]  # This raises if the part is missing or damaged.

    @_reads
    def _names(self, group: str) -> list[str]:
        return list(self.file[group]) if group in self.file else []

    def _arrays(self, key: str, *names: str) -> dict[str, np.ndarray]:
        row = self._rows[key]
        if row >= 0 or self._closed:
            return {name: self._piece(name, row) for name in names}
        try:
            return dict(read_packed(self.real_path, key).arrays)
        except FileNotFoundError:  # A checkpoint has moved the run into a newer file.
            if self._later is None:
                self._later = self._files.enter_context(Store(self.real_path))
            if key not in self._later:
                raise MomgraspError(f"the run {key} was removed from {self.path} while it was being read") from None
            return self._later._arrays(key, *names)

    @_reads
    def _read_column(self, name: str) -> list[Any]:
        return layout.read_row_column(self.file["runs"], name) if "runs" in self.file else []

    @_reads
    def _piece(self, name: str, row: int) -> np.ndarray:
        if name not in self._pieces:
            if not self.has_array(name):
                return np.empty(0, ARRAYS[name])
            self._pieces[name] = self.file["runs"][name], self.file["runs"][f"{name}_offsets"][:]
        column, offsets = self._pieces[name]
        return column[offsets[row] : offsets[row + 1]]


def is_hdf5(path: str | Path) -> bool:
    """Whether a file starts as archives do. `h5py.is_hdf5` also takes a signature further in."""
    with Path(path).open("rb") as file:
        return file.read(len(SIGNATURE)) == SIGNATURE


def exists(path: str | Path) -> bool:
    """Whether there is anything to read: a file, or at least its spool."""
    return Path(path).exists() or bool(spooled_files(Path(path)))


def _read_through(_: str, item: h5py.HLObject) -> None:
    """Reads a dataset piece by piece, which makes HDF5 check each chunk's own checksum."""
    if isinstance(item, h5py.Dataset) and item.chunks:
        step = 256 * item.chunks[0]
        for start in range(0, len(item), step):
            item[start : start + step]
