"""Compiled kernels on disk, in a form that many processes, installations and machines can share.

Numba's own cache numbers its files in an index, with no lock. Two processes that save at once can leave the index
pointing at the other's code. It also ties each file to the path and the date of its source, and misses a change in a
callee's file. Here a file's name follows from all that the code was made from, so there is no index.
"""

import hashlib
import pickle
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
from numba.core import caching, compiler, registry, serialize

from momgrasp.engine.common.atomic import write_whole
from momgrasp.engine.common.cache import cache_folder
from momgrasp.engine.version import kernel_version


@cache
def kernel_folder() -> Path:
    """The folder for this version of the kernels, this numba, this Python and this kind of processor."""
    triple, processor, features = registry.cpu_target.target_context.codegen().magic_tuple()
    tools = f"numba-{numba.__version__}-{sys.implementation.cache_tag}"
    details = _short_hash((triple, features, llvmlite.__version__, getattr(sys, "abiflags", "")))
    return cache_folder(f"{kernel_version()}/{tools}-{processor or 'generic'}-{details}")


class KernelCache(caching.NullCache):
    """The cache of one kernel. Each file ends with a checksum, since damaged machine code would load, and crash."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}".removeprefix("momgrasp.engine.")

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The compiled kernel for some types of arguments, or None if it must be compiled."""
        with suppress(Exception):  # The file may be missing, and unpickling can raise anything.
            data = self._path(signature).read_bytes()
            if data[-4:] == _checksum(data[:-4]):
                return compiler.CompileResult._rebuild(context, *pickle.loads(data))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            return  # It holds addresses of this process.
        with suppress(Exception):  # The next command then compiles too.
            data = serialize.dumps(compiled._reduce())
            path = self._path(signature)
            write_whole(path.parent, {path.name: data + _checksum(data)}, sync=False)

    def _path(self, signature: Any) -> Path:
        return kernel_folder() / f"{self._name}-{_short_hash(signature)}.nbc"


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]
