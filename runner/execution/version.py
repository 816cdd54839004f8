"""A hash of all of momgrasp's code, which must agree across a cluster."""

import hashlib
from importlib import import_module
from pathlib import Path

_FOLDERS = ("engine", "scenarios", "archive", "runner")


def version_on_disk() -> str:
    """The hash of the source files as they are now. Line endings do not count."""
    digest = hashlib.sha256()
    for name in _FOLDERS:
        folder = Path(import_module(f"momgrasp.{name}").__path__[0])
        for file in sorted(path.relative_to(folder).as_posix() for path in folder.rglob("[!.]*.py")):
            source = (folder / file).read_bytes().replace(b"\r\n", b"\n")
            digest.update(f"{name}/{file}".encode() + source)
    return digest.hexdigest()[:12]


VERSION_LOADED = version_on_disk()


def versions() -> tuple[str, str]:
    """The version that this process has loaded, and the one that its children would load."""
    return VERSION_LOADED, version_on_disk()
