"""The folder for what is slow to make and safe to delete, such as compiled code."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from platformdirs import user_cache_path


def cache_folder(name: str) -> Path:
    """A folder of the cache that exists and can be written. Where the usual one cannot, a temporary one stands in."""
    folder = Path(os.environ.get("MOMGRASP_CACHE") or user_cache_path("momgrasp") / "kernels", name)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Cached code is executed, so the stand-in is private. Workers inherit it, and need not compile again.
        scratch = tempfile.mkdtemp(prefix="momgrasp-")
        os.environ["MOMGRASP_CACHE"] = scratch
        atexit.register(shutil.rmtree, scratch, ignore_errors=True)
        folder = Path(scratch, name)
        folder.mkdir(parents=True)
    return folder
