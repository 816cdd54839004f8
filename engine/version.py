"""Two hashes of the engine's sources: one of all that can change a front, and one of what is compiled."""

import hashlib
from functools import cache
from pathlib import Path

from momgrasp.engine.model.objectives import OBJECTIVES
from momgrasp.engine.model.problem import MAX_STOPS

KERNEL_SOURCES = ("jit.py", "solution/**/*.py", "pareto/**/*.py", "operators/**/*.py", "algorithms/**/*.py")
KERNEL_CONSTANTS = {"OBJECTIVES": OBJECTIVES, "MAX_STOPS": MAX_STOPS}  # all that kernels take from other files


@cache
def engine_version() -> str:
    """Is stored with each run, and must agree across a cluster."""
    return _digest((*KERNEL_SOURCES, "model/**/*.py", "search/**/*.py"))


def kernel_version() -> str:
    """Names the compile cache. No message is among these sources, so rewording one compiles nothing."""
    return _digest(KERNEL_SOURCES)


def _digest(patterns: tuple[str, ...]) -> str:
    """Line endings do not count."""
    folder, digest = Path(__file__).parent, hashlib.sha256(repr(KERNEL_CONSTANTS).encode())
    for name in sorted(path.relative_to(folder).as_posix() for pattern in patterns for path in folder.glob(pattern)):
        digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
