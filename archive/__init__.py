"""What was found, and what it means. Importing this imports neither numba nor matplotlib."""

from momgrasp.archive.api import Archive, Selection, StoredRun, open_archive
from momgrasp.archive.plotting import plot_front, plot_routes, plot_traces
from momgrasp.archive.records.scores import Score

__all__ = ["Archive", "Score", "Selection", "StoredRun", "open_archive", "plot_front", "plot_routes", "plot_traces"]
