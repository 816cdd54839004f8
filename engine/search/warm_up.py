"""A short run on a toy problem, which compiles or loads an algorithm's kernels before any clock starts."""

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
from numba.core import event

from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.algorithms.molns.construction import Attempt
from momgrasp.engine.algorithms.molns.savings import offer_plan_by_savings
from momgrasp.engine.kernel_cache import kernel_folder
from momgrasp.engine.model.objectives import OBJECTIVE_SETS, resolve_objectives
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.pareto.truncation import by_hypervolume
from momgrasp.engine.search.timing import Timing
from momgrasp.engine.search.user_api import Search
from momgrasp.engine.solution.building.goals import Goals
from momgrasp.engine.solution.giant_tour import load_tour, tour_of

# Parameters with which a few steps reach every kernel. The tests check that none is missed.
QUICK_PARAMETERS: dict[str, dict[str, object]] = {
    "momgrasp": {"population": 1, "iterations": 1, "operations": 1, "rebuild": True},
    "lsmovrptw": {"starts": 1},
    "nsga2": {"population": 4},
}
STEPS = 40

# These are for one core of today. The algorithms share many kernels, so together they take less than their sum.
_COMPILE_SECONDS = {"molns": 32, None: 45}
_USUAL_COMPILE_SECONDS = 22
_WHOLE_COMPILE_SECONDS = 60


@contextmanager
def _without_collecting_garbage() -> Iterator[None]:
    """Compiling makes millions of objects, which the collector would walk again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@cache
@_without_collecting_garbage()
def load_kernels(algorithm: str | None) -> None:
    """Readies a built-in algorithm, or with None what `Search` offers to users' own."""
    context = _toy_context()
    if algorithm is None:
        search = Search(context, Timing())
        search.offer(search.mutate(search.construct() or []))
        if solution := search.solution():
            solution.crossover(solution).ruin_and_recreate([1, 1, 1]).local_search([1, 1, 1], 1).remove_route(1)
            solution.reinsert([1], [1, 1, 1])
        by_hypervolume(np.eye(3), 2)
    else:
        list(islice(SEARCHES[algorithm](context, ALGORITHMS[algorithm](**QUICK_PARAMETERS.get(algorithm, {}))), STEPS))
        context.truncate(np.eye(3), 2)  # Only a larger problem has a front to cut,
        if algorithm == "molns":  # or has no windows,
            offer_plan_by_savings(context)
        if algorithm == "nsga2":  # or needs this construction.
            Attempt(context, context.state).advance()
    with suppress(OSError):
        _compiled_mark(algorithm).touch()


@cache
def load_trading_kernels() -> None:
    """Readies what only a search with partners needs."""
    context = _toy_context()
    load_tour(context.state, tour_of(context.problem, [[1, 3], [2, 4]]))


def _toy_context() -> Context:
    """Two vehicles are needed though one could carry the load, and filling them in order of due time takes three."""
    places = [(0, 0), (1, 0), (-1, 0), (9, 0), (-9, 0)]
    problem = Problem.from_coordinates(places, due=[99, 3, 3, 9, 9], vehicles=2)
    return Context(problem, Goals(problem, resolve_objectives(OBJECTIVE_SETS["D"]), {}), 0, 0)


def compile_seconds(algorithms: Iterable[str]) -> float:
    """Roughly how long `warm_up` will compile. It is 0 where the cache holds these algorithms."""
    kinds = {name if name in SEARCHES else None for name in algorithms}
    missing = (kind for kind in kinds if not _compiled_mark(kind).exists())
    return min(sum(_COMPILE_SECONDS.get(kind, _USUAL_COMPILE_SECONDS) for kind in missing), _WHOLE_COMPILE_SECONDS)


def _compiled_mark(algorithm: str | None) -> Path:
    return kernel_folder() / f"{algorithm or 'solution'}.ready"


def warm_up(algorithms: Iterable[str], on_compile: Callable[[], None] | None = None) -> None:
    """Loads the kernels of some algorithms. If they must be compiled first, `on_compile` is called once."""

    class Announcer(event.Listener):
        def on_start(self, _: event.Event) -> None:
            nonlocal on_compile
            announce = on_compile
            on_compile = None
            if announce:
                announce()

        def on_end(self, _: event.Event) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        for name in algorithms:
            load_kernels(name if name in SEARCHES else None)
