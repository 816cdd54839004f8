"""Checksummed HDF5 datasets. Text is kept as fixed-width bytes, since HDF5 does not checksum any other kind."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any

import h5py
import numpy as np
from numpy.typing import ArrayLike

CHUNK_BYTES = 1 << 15  # A chunk holds about one run's snapshots, so that reading a run unpacks little else.
FILTERS = {"compression": "gzip", "compression_opts": 1, "shuffle": True, "fletcher32": True}


def write_column(group: h5py.Group, name: str, values: ArrayLike) -> None:
    """Writes an array that can later grow along its first axis."""
    array = np.asarray(values)
    rest = array.shape[1:]
    rows = max(1, CHUNK_BYTES // (array.itemsize * math.prod(rest)))
    group.create_dataset(name, data=array, maxshape=(None, *rest), chunks=(rows, *rest), **FILTERS)


def extend_column(column: h5py.Dataset, values: np.ndarray) -> None:
    """Appends rows."""
    start = len(column)
    column.resize(start + len(values), axis=0)
    column[start:] = values


def encode_texts(texts: Iterable[str]) -> np.ndarray:
    """Texts as a column of UTF-8."""
    return np.array([text.encode(errors="surrogateescape") for text in texts], np.bytes_)


def decode_texts(column: np.ndarray) -> list[str]:
    """The inverse of `encode_texts`. Equal texts share their memory."""
    encoded = column.tolist()
    texts = {each: each.decode(errors="surrogateescape") for each in set(encoded)}
    return [texts[each] for each in encoded]


def write_json(group: h5py.Group, name: str, value: Any) -> None:
    """Writes a JSON document as a column of bytes."""
    write_column(group, name, np.frombuffer(json.dumps(value, default=str).encode(), np.uint8))


def read_json(group: h5py.Group, name: str) -> Any:
    """The inverse of `write_json`."""
    return json.loads(group[name][:].tobytes())


def write_pieces(group: h5py.Group, name: str, pieces: Sequence[np.ndarray], empty: np.ndarray) -> None:
    """Writes arrays end to end, and where each starts as `NAME_offsets`. `empty` gives their type and shape."""
    write_column(group, name, np.concatenate([empty, *pieces]))
    write_column(group, f"{name}_offsets", np.cumsum([0, *map(len, pieces)], dtype=np.int64))


def extend_pieces(group: h5py.Group, name: str, pieces: Sequence[np.ndarray]) -> None:
    """Appends to what `write_pieces` wrote."""
    extend_column(group[f"{name}_offsets"], len(group[name]) + np.cumsum([len(piece) for piece in pieces]))
    extend_column(group[name], np.concatenate(pieces))


def read_pieces(group: h5py.Group, name: str) -> list[np.ndarray]:
    """The inverse of `write_pieces`."""
    whole = group[name][:]
    offsets = group[f"{name}_offsets"][:].tolist()
    return [whole[offsets[index] : offsets[index + 1]] for index in range(len(offsets) - 1)]
