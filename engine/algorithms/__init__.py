"""The built-in algorithms. Each is a generator of steps, whose parameters are declared in `parameters.py`."""

from collections.abc import Callable
from typing import Any

from momgrasp.engine.algorithms import lsmovrptw, mmoeasa, molns, momgrasp, nsga2
from momgrasp.engine.run import Run, Steps

SEARCHES: dict[str, Callable[[Run, Any], Steps]] = {
    "momgrasp": momgrasp.search,
    "lsmovrptw": lsmovrptw.search,
    "mmoeasa": mmoeasa.search,
    "nsga2": nsga2.search,
    "molns": molns.search,
}
