"""What was found, and what it means. Importing this does not import numba."""

from momgrasp.archive.api import Archive, Selection, StoredRun, open_archive
from momgrasp.archive.records.scores import Score

__all__ = ["Archive", "Score", "Selection", "StoredRun", "open_archive"]
