"""The folder beside an archive where each finished run waits, as one file, for the next checkpoint.

A spool file is a line with the format and a checksum, a line of JSON, and the bytes of the run's arrays.
"""

import errno
import json
import re
import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from momgrasp.archive.records.runs import Failure, Run
from momgrasp.archive.storage import serialise
from momgrasp.archive.storage.serialise import ARRAYS, FORMAT_VERSION, PackedRun, RunRow
from momgrasp.engine.common.atomic import sync_folder, write_whole, writing
from momgrasp.engine.common.errors import InputError, MomgraspError

RUN = ".run"
FAILURE = ".failure"
DAMAGED = ".damaged"
_FIRST_LINE = re.compile(rb"momgrasp-spool (\d{1,6}) ([0-9a-f]{8})\n")


class DamagedRecord(MomgraspError):
    """A run's bytes are not those that were written."""


@dataclass
class Spool:
    """What a spool folder held at one moment. Arrays stay on disk."""

    rows: dict[str, RunRow] = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)  # These are the files that are sound.
    damaged: list[Path] = field(default_factory=list)


def spool_folder(archive: Path) -> Path:
    """The spool's folder, such as `D.h5.spool` for `D.h5`.

    Links are followed, so that every name of an archive leads to one spool and one lock.
    """
    return Path(f"{Path(archive).resolve()}.spool")


def spool_run(archive: Path, run: Run) -> None:
    """Stores a finished run for good. Any process may call this at any time, with no lock."""
    _spool(archive, run.spec.key, RUN, encode_run(run))


def spool_failure(archive: Path, failure: Failure) -> None:
    """Stores a failure, in place of an earlier one of the same job."""
    _spool(archive, failure.spec.key, FAILURE, _encode(serialise.pack_failure(failure), ()))


def encode_run(run: Run) -> bytes:
    """A run as the bytes of its spool file, for workers that share no disk with the archive."""
    row, arrays = serialise.pack(run)
    sizes = {name: len(array) for name, array in arrays.items()}
    return _encode({"row": row._asdict(), "sizes": sizes}, arrays.values())


def decode_run(data: bytes) -> Run:
    """The inverse of `encode_run`."""
    return serialise.unpack(_decode_packed(data))


def read_packed(archive: Path, key: str) -> PackedRun:
    """One spooled run. Raises FileNotFoundError once a checkpoint has taken it."""
    return _decode_packed(_read(spool_folder(archive) / (key + RUN)))


def spooled_files(archive: Path) -> list[Path]:
    """The runs and failures that wait, sound or not."""
    folder = spool_folder(archive)
    try:
        return [path for path in folder.iterdir() if path.name.endswith((RUN, FAILURE)) and path.name[0] != "."]
    except (FileNotFoundError, NotADirectoryError):
        return []


def read_spool(archive: Path) -> Spool:
    """Reads and checks every file of the spool."""
    spool = Spool()
    for path in spooled_files(archive):
        try:
            _add_file(spool, path)
        except FileNotFoundError:
            continue  # A checkpoint has just moved the file into the archive.
        except InputError as error:
            raise InputError(f"{path} {error}") from None
        except (DamagedRecord, IsADirectoryError, KeyError, TypeError, ValueError):
            spool.damaged.append(path)
    return spool


def _read(path: Path) -> bytes:
    try:
        with path.open("rb", buffering=0) as file:
            return file.readall()
    except OSError as error:
        if error.errno == errno.ESTALE:  # This is how NFS says that another machine has removed the file.
            raise FileNotFoundError(errno.ENOENT, error.strerror, str(path)) from None
        raise


def _add_file(spool: Spool, path: Path) -> None:
    header, _ = _decode(_read(path))
    key = header["row" if "row" in header else "spec"]["key"]
    if path.name == key + RUN:
        spool.rows[key] = RunRow(**header["row"])
    elif path.name == key + FAILURE:
        spool.failures[key] = serialise.unpack_failure(header)
    else:
        raise DamagedRecord("the file holds another job than its name says")
    spool.files.append(path)


def _spool(archive: Path, key: str, suffix: str, data: bytes) -> None:
    if not re.fullmatch(r"[\w-]{1,64}", key, re.ASCII):
        raise MomgraspError(f"{key!r} is not a job's key")
    folder = spool_folder(archive)
    with writing(folder):
        if not folder.is_dir():
            folder.mkdir(exist_ok=True)
            sync_folder(folder.parent)
        write_whole(folder, {key + suffix: data})


def _encode(header: dict[str, Any], arrays: Iterable[np.ndarray]) -> bytes:
    body = b"".join([json.dumps(header, default=str).encode(), b"\n", *(array.tobytes() for array in arrays)])
    return b"momgrasp-spool %d %08x\n" % (FORMAT_VERSION, zlib.crc32(body)) + body


def _decode(data: bytes) -> tuple[dict[str, Any], memoryview]:
    first = _FIRST_LINE.match(data)
    if not first or int(first[2], 16) != zlib.crc32(memoryview(data)[first.end() :]):
        raise DamagedRecord("a run's bytes do not match their checksum")
    if int(first[1]) > FORMAT_VERSION:
        raise InputError(f"was written by a newer momgrasp, in format {int(first[1])}: upgrade to read it")
    end = data.index(b"\n", first.end())
    return json.loads(data[first.end() : end]), memoryview(data)[end + 1 :]


def _decode_packed(data: bytes) -> PackedRun:
    header, rest = _decode(data)
    arrays = {}
    for name, kind in ARRAYS.items():
        arrays[name] = np.frombuffer(rest, kind, header["sizes"].get(name, 0)).copy()
        rest = rest[arrays[name].nbytes :]
    return PackedRun(RunRow(**header["row"]), arrays)
