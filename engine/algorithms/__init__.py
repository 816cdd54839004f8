"""The built-in algorithms. Each is a generator of steps, whose parameters are declared in `model/parameters.py`."""

from collections.abc import Callable
from typing import Any

from momgrasp.engine.algorithms import lsmovrptw, mmoeasa, momgrasp, nsga2
from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns import activities as molns

SEARCHES: dict[str, Callable[[Context, Any], Steps]] = {
    "momgrasp": momgrasp.search,
    "lsmovrptw": lsmovrptw.search,
    "mmoeasa": mmoeasa.search,
    "nsga2": nsga2.search,
    "molns": molns.search,
}
