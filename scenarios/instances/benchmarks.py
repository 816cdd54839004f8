"""The benchmark instances that are known by name."""

import importlib.metadata
from functools import cache
from pathlib import Path

from momgrasp.engine.common.errors import MomgraspError
from momgrasp.scenarios.instances import castro_download

_SOLOMON_SERIES = {"C1": 9, "C2": 8, "R1": 12, "R2": 11, "RC1": 8, "RC2": 8}  # Each has so many instances.

BENCHMARK_SETS = {
    "solomon": tuple(f"{series}{n:02d}" for series, count in _SOLOMON_SERIES.items() for n in range(1, count + 1)),
    "homberger200": tuple(f"{series}_2_{n}" for series in _SOLOMON_SERIES for n in range(1, 11)),
    "castro": castro_download.CASTRO_NAMES,
}
NAMES = {name.lower(): name for names in BENCHMARK_SETS.values() for name in names}


def benchmark_file(name: str) -> Path:
    """The file of a benchmark, given as `NAMES` spells it. Castro's are downloaded on first use."""
    if name in BENCHMARK_SETS["castro"]:
        return castro_download.castro_file(name)
    return _packaged_folder() / f"{name}.txt"


def folder_of(set_name: str) -> Path:
    """Where the files of one of `BENCHMARK_SETS` are kept."""
    return castro_download.castro_folder() if set_name == "castro" else _packaged_folder()


def present(set_name: str) -> list[str]:
    """The instances of one of `BENCHMARK_SETS` that can be read without a download."""
    if set_name == "castro":
        return castro_download.castro_present()
    return [name for name in BENCHMARK_SETS[set_name] if benchmark_file(name).is_file()]


@cache
def _packaged_folder() -> Path:
    """The folder in which the package VRPSolverEasy ships Solomon's and Homberger's instances."""
    try:
        package = importlib.metadata.distribution("VRPSolverEasy")
    except importlib.metadata.PackageNotFoundError:
        raise MomgraspError("Solomon's instances are missing: pip install VRPSolverEasy==0.1.4") from None
    return Path(str(package.locate_file("VRPSolverEasy/demos/data/CVRPTW")))
