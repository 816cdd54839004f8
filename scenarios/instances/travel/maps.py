"""An OpenStreetMap extract, prepared once for OSRM and kept in the cache."""

import hashlib
import importlib.util
import re
import subprocess
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path

from filelock import FileLock

from momgrasp.engine.common.cache import cache_folder
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import printable

_ENDINGS = (".pbf", ".osm", ".osm.bz2")
_OTHER_WAY = "run an OSRM server, and give --roads http://HOST:PORT"


def map_key(path: Path, mode: str) -> str:
    """It changes with the map's content and with OSRM's version."""
    if not path.is_file():
        raise InputError(f"--roads: there is no file {path}; give an OpenStreetMap extract, or http://HOST:PORT")
    if not path.name.lower().endswith(_ENDINGS):
        raise InputError(f"--roads: {path} is no OpenStreetMap extract, whose name ends in .osm.pbf or .osm")
    _package()
    status = path.stat()
    return f"{_digest(path, status.st_size, status.st_mtime_ns)}-{mode}-{version('osrm-bindings')}"


@cache
def _digest(path: Path, size: int, changed: int) -> str:
    """The size and the time of the last change only keep the cache of this function right."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:24]


def _package() -> Path:
    """The folder of osrm-bindings, which has OSRM's programs and profiles."""
    if (found := importlib.util.find_spec("osrm")) and found.origin:
        return Path(found.origin).parent
    if sys.version_info < (3, 12):
        raise InputError(f"reading a map needs Python 3.12 or later, and this is 3.11. Use that, or {_OTHER_WAY}")
    raise InputError(f"reading a map needs OSRM. Install it with `pip install 'momgrasp[roads]'`, or {_OTHER_WAY}")


def prepared_map(path: Path, mode: str) -> Path:
    """The name under which OSRM opens the map. Its folder appears only once all of it is there."""
    folder = cache_folder("roads") / map_key(path, mode)
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
                (draft := Path(scratch, "draft")).mkdir()
                profile = _package() / "share" / "profiles" / f"{mode}.lua"
                with progress(f"Preparing {path.name} for {mode}s, which is done only once") as show:
                    _run(path, show, "extract", path.absolute(), "--profile", profile, "--output", draft / "map")
                    _run(path, show, "contract", draft / "map.osrm")
                draft.rename(folder)
    return folder / "map.osrm"


def _run(path: Path, show: Callable[[str], None], *arguments: str | Path) -> None:
    """Runs one of OSRM's programs, and shows each line of its log."""
    command = [sys.executable, "-P", "-m", "osrm", *map(str, arguments)]
    last: deque[str] = deque(maxlen=2)
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8", errors="replace"
    ) as process:
        for line in process.stdout or ():
            if words := re.sub(r"\x1b\[[0-9;]*m|\[[^]]*\] ", "", line).strip():
                last.append(words)
                show(words)
    if process.returncode:
        raise InputError(f"{path} could not be prepared as a map. OSRM says: {' '.join(last)[:300]}")


@contextmanager
def progress(title: str) -> Iterator[Callable[[str], None]]:
    """Says on standard error what is going on. A terminal also shows the latest detail while the block runs."""
    from rich.console import Console
    from rich.text import Text

    console = Console(stderr=True, highlight=False)
    console.print(Text(f"{printable(title)} ..."), soft_wrap=True)
    with console.status("") as status:
        yield lambda detail: status.update(Text(printable(detail)[: console.width - 4], "dim"))
