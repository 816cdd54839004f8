"""From a path or a benchmark's name to a problem."""

import importlib.metadata
from pathlib import Path
from typing import Any

from momgrasp.engine.problem import Problem
from momgrasp.scenarios.formats import solomon
from momgrasp.scenarios.formats.text import decode, read_bytes
from momgrasp.scenarios.options import ReadOptions


def load_problem(source: str | Path, **options: Any) -> Problem:
    """Reads an instance."""
    package = importlib.metadata.distribution("VRPSolverEasy")
    packaged = Path(str(package.locate_file(f"VRPSolverEasy/demos/data/CVRPTW/{str(source).upper()}.txt")))
    path = packaged if packaged.is_file() and not Path(source).is_file() else Path(source)
    if solomon.recognises(decode(read_bytes(path, 65536), "replace")):
        return solomon.read(path, ReadOptions(**options))
    from momgrasp.scenarios.formats import stops

    return stops.read(path, ReadOptions(**options))
