"""Two hashes of the engine's sources: one of all that can change a front, and one of what is compiled."""

import hashlib
from functools import cache
from pathlib import Path

from momgrasp.engine.model.fleet import MOST_LOADS, MOST_TYPES
from momgrasp.engine.model.objectives import COMBINES, IN_KERNELS, MOST_OBJECTIVES, TRACKED
from momgrasp.engine.model.route import ARRAY_FIELDS, LARGEST_AMOUNT
from momgrasp.engine.model.validation import MAX_STOPS

KERNEL_SOURCES = ("jit.py", "solution/**/*.py", "pareto/**/*.py", "operators/**/*.py", "algorithms/**/*.py")
KERNEL_CONSTANTS = {  # all that kernels take from other files
    "COMBINES": COMBINES,
    "TRACKED": TRACKED,
    "IN_KERNELS": IN_KERNELS,
    "MOST_OBJECTIVES": MOST_OBJECTIVES,
    "ARRAY_FIELDS": ARRAY_FIELDS,
    "LARGEST_AMOUNT": LARGEST_AMOUNT,
    "MAX_STOPS": MAX_STOPS,
    "MOST_TYPES": MOST_TYPES,
    "MOST_LOADS": MOST_LOADS,
}


@cache
def engine_version() -> str:
    """Is stored with each run, and must agree across a cluster."""
    return _digest((*KERNEL_SOURCES, "functions.py", "model/**/*.py", "search/**/*.py"))


def kernel_version() -> str:
    """Names the compile cache. No message is among these sources, so rewording one compiles nothing."""
    return _digest(KERNEL_SOURCES)


def _digest(patterns: tuple[str, ...]) -> str:
    """Line endings do not count."""
    folder, digest = Path(__file__).parent, hashlib.sha256(repr(KERNEL_CONSTANTS).encode())
    for name in sorted(path.relative_to(folder).as_posix() for pattern in patterns for path in folder.glob(pattern)):
        digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
