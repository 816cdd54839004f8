"""Castro's instances, whose licence keeps them out of the package: downloading and keeping them."""

import hashlib
import os
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PureWindowsPath

from momgrasp.engine.common.atomic import write_whole
from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.scenarios.instances.formats import castro
from momgrasp.scenarios.tabular.text import read_bytes

CASTRO_URL = (
    "https://raw.githubusercontent.com/psxjpc/MOVRPTW-Generator/"
    "e259b1ae34bed4aa33f4cba2515611b7037cb117/dataset/movrptw-instances.zip"
)
CASTRO_SHA256 = "6f571ea57b4ec495950fbabefb056b9b0b94c5c9d95c69358f0cd485b6b980f8"
CASTRO_NAMES = tuple(
    f"test{size}-0-0-0-0.d{demands}.tw{windows}"
    for size in (50, 150, 250)
    for demands in range(3)
    for windows in range(5)
)
# This is the hash of the files' words, in the order of _FILES. A folder has no checksum of its own, and its line
# endings may have been changed.
CASTRO_CONTENT_SHA256 = "bda1ef994d48afb3e732f8cb1b1431d35917872fc0f5d7ae27b91d514cb76a90"

_FILES = tuple(name + ending for name in CASTRO_NAMES for ending in castro.ENDINGS)
_LARGEST_FILE = 2**21  # This is several times the bytes of the largest real file.
_TIMEOUT = 20  # A download fails after so many seconds of silence from the server.


def data_folder() -> Path:
    """Where datasets are kept: MOMGRASP_DATA, or else the user's cache folder."""
    import platformdirs

    return Path(os.environ.get("MOMGRASP_DATA") or platformdirs.user_cache_path("momgrasp") / "data").expanduser()


def castro_folder() -> Path:
    return data_folder() / "castro"


def castro_present() -> list[str]:
    """The names of the instances whose three files are all here."""
    folder = castro_folder()
    return [name for name in CASTRO_NAMES if all((folder / (name + end)).is_file() for end in castro.ENDINGS)]


def castro_file(name: str) -> Path:
    """The `Specs.dat` of an instance, after a download if any of its files is missing."""
    files = [castro_folder() / (name + ending) for ending in castro.ENDINGS]
    if not all(file.is_file() for file in files):
        download_castro()
    return files[0]


def download_castro() -> None:
    """Downloads, checks and installs the instances. A failure leaves nothing behind."""
    import pooch

    pooch.get_logger().setLevel("WARNING")
    with tempfile.TemporaryDirectory() as scratch:
        try:
            downloader = pooch.HTTPDownloader(timeout=_TIMEOUT)
            file = pooch.retrieve(CASTRO_URL, f"sha256:{CASTRO_SHA256}", "castro.zip", scratch, downloader=downloader)
        except (OSError, ValueError) as error:
            raise MomgraspError(
                f"the download of Castro's instances failed: {_cause(error)}. Try again, or fetch {CASTRO_URL} "
                "on another machine and run: momgrasp data add castro movrptw-instances.zip"
            ) from None
        add_castro(Path(file))


def _cause(error: Exception) -> str:
    """Plain words for why a download failed."""
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the reply was cut short"
    if isinstance(error, requests.exceptions.SSLError):
        return "no secure connection could be made"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return "the server cannot be reached"
    return str(error) if isinstance(error, OSError) else "the file has the wrong SHA-256 checksum"


def add_castro(source: Path) -> None:
    """Installs the instances from their zip file or from a folder, after checking that they are the published ones."""
    with _members(source) as members:
        if missing := [name for name in _FILES if name.lower() not in members]:
            count = f"{len(missing)} of the {len(_FILES)} files"
            raise InputError(f"{source} lacks {count} of Castro's instances, such as {missing[0]}")
        contents = {name: members[name.lower()]() for name in _FILES}
    if content_checksum(contents) != CASTRO_CONTENT_SHA256:
        raise InputError(
            f"{source} has the names of Castro's files but not their published content; "
            "to use an instance of your own, give the path of its Specs.dat"
        )
    try:
        write_whole(castro_folder(), contents)  # A crash or a second process can then do no harm.
    except MomgraspError as error:
        raise MomgraspError(f"{error}; set MOMGRASP_DATA to another folder") from None


def content_checksum(contents: dict[str, bytes]) -> str:
    """A hash of files that white space does not change."""
    digest = hashlib.sha256()
    for content in contents.values():
        digest.update(b" ".join(content.split()) + b"\n")
    return digest.hexdigest()


@contextmanager
def _members(source: Path) -> Iterator[dict[str, Callable[[], bytes]]]:
    """A way to read each file of a zip or a folder, by its bare name. These names are looked up, never written to."""
    if source.is_dir():
        files = sorted(source.rglob("*.dat"))
        yield {file.name.lower(): partial(read_bytes, file, _LARGEST_FILE) for file in files}
        return
    read_bytes(source, 0)  # This reports a missing or unreadable file as every reader does.
    try:
        with zipfile.ZipFile(source) as zipped:

            def read(name: str) -> bytes:
                with zipped.open(name) as member:
                    return member.read(_LARGEST_FILE)

            yield {PureWindowsPath(name).name.lower(): partial(read, name) for name in zipped.namelist()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError) as error:
        raise InputError(f"{source} is neither a folder nor an intact zip file: {error}") from None
