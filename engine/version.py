"""The engine's version: a hash of its sources."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def engine_version() -> str:
    """Names the compile cache, and is stored with each run. Line endings do not count."""
    folder, digest = Path(__file__).parent, hashlib.sha256()
    for name in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*.py")):
        digest.update(name.encode() + (folder / name).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:12]
