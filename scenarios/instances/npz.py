"""Reading the arrays of a file that `numpy.savez` wrote.

`numpy.load` is not used, since it would unpack an array of any size without asking.
"""

import io
import math
import zipfile
from pathlib import Path

import numpy as np
from numpy.lib import format as npy

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.tabular.text import read_bytes

MOST_BYTES = 2**30  # All arrays of one file may take so much, once they are unpacked.
_HEADER_BYTES = 2**14
_ADVICE = "write it with numpy.savez(FILE, name=array, ...)"


def read_npz(path: Path) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    """The arrays of numbers by name, and for each other entry the cause why it was not read. Nothing is unpickled."""
    start = read_bytes(path, len(npy.MAGIC_PREFIX))
    if start == npy.MAGIC_PREFIX:
        raise InputError(f"{path} holds one array without a name; {_ADVICE}")
    if start.startswith(b"\x80"):
        raise InputError(f"{path} is a pickle, which could run code and is never read; {_ADVICE}")
    if not start.startswith(b"PK"):
        raise InputError(f"{path} is not a .npz file; {_ADVICE}")
    try:
        with zipfile.ZipFile(path) as file:
            arrays, causes = _read_entries(file)
    except Exception as error:  # zipfile, zlib and numpy have a dozen kinds of error for a damaged file.
        raise InputError(f"{path} is damaged ({str(error) or type(error).__name__:.100}); {_ADVICE}") from None
    if not arrays:
        found = [f"{name!r} {cause}" for name, cause in causes.items()]
        raise InputError(f"{path} has no array that can be used: {found[0] if found else _ADVICE}")
    return arrays, causes


def _read_entries(file: zipfile.ZipFile) -> tuple[dict[str, np.ndarray], dict[str, str]]:
    arrays = {}
    causes = {}
    bytes_left = MOST_BYTES
    members = [each for each in file.infolist() if each.filename.endswith(".npy")]
    for member in sorted(members, key=lambda each: each.file_size):
        name = member.filename.removesuffix(".npy")
        shape, dtype = _header(file, member)
        item_size = 1 if dtype.kind == "b" else max(8, dtype.itemsize)  # Numbers are later widened to 64 bits.
        size = math.prod(shape) * item_size
        if dtype.hasobject:
            causes[name] = "holds Python objects, which only pickle could read; save it as an array of numbers"
        elif dtype.kind not in "biuf":
            causes[name] = f"holds {'text' if dtype.kind in 'SU' else dtype}, and data must be real numbers"
        elif size > bytes_left:
            causes[name] = f"would take {size >> 20:,} MB, and the limit for one file's data is {MOST_BYTES >> 20:,} MB"
        else:
            with file.open(member) as content:
                arrays[name] = npy.read_array(content, allow_pickle=False)
            bytes_left -= size
    return arrays, causes


def _header(file: zipfile.ZipFile, member: zipfile.ZipInfo) -> tuple[tuple[int, ...], np.dtype]:
    """An entry's shape and type, from its first bytes alone."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # Only these unpack bit by bit.
        raise ValueError(f"{member.filename} is not packed as numpy packs it")
    with file.open(member) as content:
        head = io.BytesIO(content.read(_HEADER_BYTES))
    read_header = npy.read_array_header_1_0 if npy.read_magic(head) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(head)
    if min(shape, default=0) < 0:
        raise ValueError(f"{member.filename} has a negative size")
    return shape, dtype
