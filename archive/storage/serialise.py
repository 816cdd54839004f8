"""Records as plain rows, JSON and flat arrays: the form that the spool and the HDF5 file share."""

import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import lru_cache
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import numpy as np

from momgrasp.archive.records.runs import Failure, Provenance, Run, RunSpec
from momgrasp.engine.model.objectives import axes_of
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.result import Budget, Front, OperatorCounts, Result, Snapshot

# Format 2 added the routes' vehicles. Format 3 added what users' code takes from outside its file, `lenient`,
# reloads as negative numbers in tours, and the instances' shipments, releases, windows, profiles and infinite legs.
# It also added their constraints, limits and data, the operators' code and counts, and the counts of evaluations.
FORMAT_VERSION = 3

# People publish archives, so the folders of absolute paths are not stored.
_FOLDERS = r"""(?<![\w.\\/~])(?:[A-Za-z]:)?(?:[\\/]{1,2}(?<!://)(?! )[^\\/"'\n:,]{1,255}){1,64}[\\/]{1,2}"""
_FOLDERS_OF_FILES = re.compile(_FOLDERS + r"(?=\w)")
_FOLDERS_OF_CODE = re.compile(_FOLDERS + r"""(?=[^\\/"'\n]{1,255}?\.py\b)""")
_COMMAND = re.compile(r"""(\bcommand["']?\s*=\s*)("{3}|'{3}|["'])((?:\\.|[^\\])*?)\2""", re.DOTALL)
# This finds the folders in a word of a command, whether it is quoted or not.
_FOLDERS_OF_WORDS = re.compile(r"""(?<=["'])/[^"']*/(?=[^"'/]+["'])|(?<![^\s=])/\S*/(?=\S)""")

_OWN_CODE = ("functions", "operators")  # A setting has each of these only if it lists some code.

# These are a run's arrays, each stored flat. 16 bits hold any row number, since an instance has at most 5,000 stops.
ARRAYS = {
    "values": "<f8",
    "tours": "<i2",
    "initial": "<f8",
    "snapshots": "<f8",  # Each snapshot has its seconds, its steps and its number of points.
    "snapshot_values": "<f8",
    "unserved": "<i2",
    "vehicles": "<i2",  # With a fleet, each route has a vehicle.
    "operator_names": "u1",  # These are the bytes of a JSON list.
    "operator_counts": "<i8",  # Each operator has its calls, acceptances and entries.
    # Each snapshot's count comes first, and then the whole run's. It is empty where nobody counted.
    "evaluations": "<i8",
}
LATER_ARRAYS = ("vehicles", "operator_names", "operator_counts", "evaluations")  # An older file may lack these.


class RunRow(NamedTuple):
    """All of a run but its arrays. `setting` and `provenance` are JSON texts, which many runs share."""

    key: str
    instance: str
    digest: str
    algorithm: str
    seed: int
    steps: int
    seconds: float
    finished: float
    replayable: bool
    setting: str
    provenance: str

    @property
    def objectives(self) -> tuple[str, ...]:
        return tuple(_parsed(self.setting)["objectives"])

    @property
    def axes(self) -> tuple[str, ...]:
        return _axes(self.setting)

    @property
    def deadline(self) -> float:
        """The deadline of the run's budget. It is infinite for an imported run."""
        return _deadline(self.setting)

    @property
    def engine(self) -> str:
        return engine_of(self.provenance)


class PackedRun(NamedTuple):
    """A run, ready to be written."""

    row: RunRow
    arrays: Mapping[str, np.ndarray]


def pack(run: Run) -> PackedRun:
    """A run as a row and flat arrays."""
    spec = run.spec
    result = run.result
    provenance = asdict(run.provenance)
    row = RunRow(
        spec.key,
        spec.instance,
        spec.digest,
        spec.algorithm,
        int(spec.seed),
        int(result.steps),
        float(result.seconds),
        provenance.pop("finished"),
        bool(result.replayable),
        to_json(_setting(spec)),
        to_json(provenance),
    )
    counts = [*(each.evaluations for each in result.snapshots), result.evaluations]
    is_counted = result.evaluations > 0 and not spec.is_command  # A command's count is only of the plans rechecked.
    arrays: dict[str, Any] = {
        "values": result.front.values,
        "tours": result.front.tours,
        "initial": result.initial,
        "snapshots": [(each.seconds, each.steps, len(each.values)) for each in result.snapshots],
        "snapshot_values": np.concatenate([np.empty(0), *(np.ravel(each.values) for each in result.snapshots)]),
        "unserved": result.unserved,
        "vehicles": () if result.front.vehicles is None else result.front.vehicles,
        "operator_names": bytearray(to_json(list(result.operators)).encode() if result.operators else b""),
        "operator_counts": list(result.operators.values()),
        "evaluations": counts if is_counted else (),
    }
    return PackedRun(row, {name: np.asarray(arrays[name], kind).ravel() for name, kind in ARRAYS.items()})


def unpack(packed: PackedRun) -> Run:
    """The inverse of `pack`."""
    row, arrays = packed
    width = len(row.objectives)
    values = arrays["values"].reshape(-1, width)
    tours = arrays["tours"].astype(np.int32).reshape(len(values), -1 if len(values) else 0)
    vehicles = arrays["vehicles"].astype(np.int32).reshape(len(values), -1) if len(arrays["vehicles"]) else None
    counts = arrays["evaluations"].tolist()
    result = Result(
        objectives=row.objectives,
        front=Front(values, tours, vehicles),
        steps=row.steps,
        seconds=row.seconds,
        evaluations=counts[-1] if counts else 0,
        initial=arrays["initial"].reshape(-1, width),
        snapshots=unpack_snapshots(arrays["snapshots"], arrays["snapshot_values"].reshape(-1, width), counts[:-1]),
        replayable=row.replayable,
        unserved=tuple(arrays["unserved"].tolist()),
        operators=unpack_operators(arrays["operator_names"], arrays["operator_counts"]),
    )
    return Run(spec_of(row), result, provenance_of(row))


def unpack_operators(names: np.ndarray, counts: np.ndarray) -> dict[str, OperatorCounts]:
    """A run's counts by the operator's name."""
    rows = counts.reshape(-1, len(OperatorCounts._fields)).tolist()
    return dict(zip(json.loads(names.tobytes() or b"[]"), map(OperatorCounts._make, rows), strict=True))


def unpack_snapshots(moments: np.ndarray, values: np.ndarray, counts: Sequence[int] = ()) -> tuple[Snapshot, ...]:
    """Cuts the points of all of a run's snapshots apart. `counts` has their evaluations, where those are known."""
    snapshots = []
    start = 0
    for place, (seconds, steps, size) in enumerate(moments.reshape(-1, 3).tolist()):
        evaluations = counts[place] if counts else 0
        snapshots.append(Snapshot(seconds, int(steps), values[start : start + int(size)], evaluations))
        start += int(size)
    return tuple(snapshots)


def spec_of(row: RunRow) -> RunSpec:
    """What the run of a row was asked to do."""
    identity = {"key": row.key, "instance": row.instance, "digest": row.digest, "seed": row.seed}
    return _spec(_parsed(row.setting) | identity)


def provenance_of(row: RunRow) -> Provenance:
    """Where the run of a row comes from."""
    return Provenance(**_parsed(row.provenance), finished=row.finished)


def engine_of(provenance: str) -> str:
    """The version of the engine that made a run. It is "" for an imported one."""
    fields = _parsed(provenance)
    return "" if fields["imported"] else fields["engine"]


def pack_failure(failure: Failure) -> dict[str, Any]:
    """A failure as JSON's types."""
    spec = failure.spec
    identity = {"key": spec.key, "instance": spec.instance, "digest": spec.digest, "seed": spec.seed}
    texts = {name: _FOLDERS_OF_FILES.sub("", getattr(failure, name)) for name in ("cause", "traceback")}
    return vars(failure) | texts | {"spec": _setting(spec) | identity}


def unpack_failure(fields: dict[str, Any]) -> Failure:
    """The inverse of `pack_failure`."""
    return Failure(
        spec=_spec(fields["spec"]),
        cause=fields["cause"],
        attempts=fields["attempts"],
        finished=fields["finished"],
        traceback=fields.get("traceback", ""),
    )


def pack_budget(budget: Budget) -> dict[str, float | None]:
    """A budget as JSON's types. Equal budgets have one form in every format, so `evaluations` is there only if set."""
    return {"seconds": budget.seconds, "steps": budget.steps, budget.unit: budget.amount}


def pack_functions(functions: Iterable[UserCode]) -> list[dict[str, str]]:
    return [asdict(code) | {"filename": file_name(code.filename)} for code in functions]


def file_name(path: str) -> str:
    """A file's name without its folders, whichever system the path is from."""
    return PureWindowsPath(path).name


def manifest_without_folders(text: str) -> str:
    """A manifest as it is stored. An absolute path of code, or one in a command, is cut down to the file's name."""
    text = _COMMAND.sub(lambda found: found[1] + found[2] + _FOLDERS_OF_WORDS.sub("", found[3]) + found[2], text)
    return _FOLDERS_OF_CODE.sub("", text)


@lru_cache(maxsize=1024)
def without_folders(setting: str) -> str:
    """A run's setting as it is stored today. Format 2 had the whole path of each objective's file."""
    fields = _parsed(setting)
    if "functions" not in fields:
        return setting
    return to_json(fields | {"functions": pack_functions(unpack_functions(fields["functions"]))})


def unpack_functions(stored: Iterable[dict[str, str]]) -> tuple[UserCode, ...]:
    """The inverse of `pack_functions`. The source stays text, and nothing here runs it."""
    return tuple(UserCode(**code) for code in stored)


def to_json(value: Any) -> str:
    """JSON that is the same for equal values. A value of a kind that JSON lacks, such as a TOML date, becomes text."""
    return json.dumps(value, sort_keys=True, default=str)


def _setting(spec: RunSpec) -> dict[str, Any]:
    own_code = {name: pack_functions(getattr(spec, name)) for name in _OWN_CODE if getattr(spec, name)}
    return own_code | {
        "objectives": spec.objectives,
        "algorithm": spec.algorithm,
        "parameters": dict(spec.parameters),
        "source": spec.source,
        "front_size": spec.front_size,
        "budget": spec.budget and pack_budget(spec.budget),
    }


def _spec(fields: dict[str, Any]) -> RunSpec:
    typed: dict[str, Any] = {
        "objectives": tuple(fields["objectives"]),
        **{name: unpack_functions(fields.get(name, ())) for name in _OWN_CODE},
        "parameters": dict(fields["parameters"]),
        "budget": fields["budget"] and Budget(**fields["budget"]),
    }
    return RunSpec(**fields | typed)


@lru_cache(maxsize=1024)
def _parsed(text: str) -> dict[str, Any]:
    return json.loads(text)


@lru_cache(maxsize=1024)
def _axes(setting: str) -> tuple[str, ...]:
    return axes_of(_parsed(setting)["objectives"], unpack_functions(_parsed(setting).get("functions", ())))


@lru_cache(maxsize=1024)
def _deadline(setting: str) -> float:
    budget = _parsed(setting)["budget"]
    return Budget(**budget).deadline if budget else math.inf
