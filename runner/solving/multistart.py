"""One search for each of a request's jobs, from consecutive seeds: the first here, the others in workers."""

import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Result, Snapshot, nondominated
from momgrasp.engine.pareto.truncation import by_hypervolume
from momgrasp.engine.search.driver import SearchProgress, run_search
from momgrasp.engine.search.warm_up import warm_up
from momgrasp.runner.solving.request import Request

Watch = Callable[[SearchProgress], bool]


def run_seeds(problem: Problem, request: Request, watch: Watch | None) -> list[Result]:
    """The runs' results, in the order of their seeds. `watch` sees the first run, and stops all."""
    if request.jobs == 1:
        return [_run(problem, request, request.seed, watch)]
    from momgrasp.engine.common.processes import Processes

    warm_up([request.algorithm if isinstance(request.algorithm, str) else ""])  # so that no worker compiles
    with tempfile.TemporaryDirectory() as folder:
        go_on = Path(folder, "go-on")
        go_on.touch()

        def watch_for_all(progress: SearchProgress) -> bool:
            if stop := bool(watch and watch(progress)):
                go_on.unlink(missing_ok=True)
            return stop

        with Processes(request.jobs - 1) as processes:
            seeds = range(request.seed + 1, request.seed + request.jobs)
            others = [processes.submit(_run, problem, request, seed, partial(_is_gone, go_on)) for seed in seeds]
            return [_run(problem, request, request.seed, watch_for_all), *(other.result() for other in others)]


def _is_gone(go_on: Path, _: SearchProgress) -> bool:
    return not go_on.exists()


def _run(problem: Problem, request: Request, seed: int, watch: Watch | None) -> Result:
    # Limits and merging choose better from fronts that are not yet cut.
    size = 0 if request.limits or request.jobs > 1 else request.front_size
    arguments = (problem, request.searched, request.algorithm, request.parameters)
    return run_search(*arguments, seed=seed, budget=request.budget, front_size=size, watch=watch)


def combine(request: Request, runs: Sequence[Result]) -> Result:
    """The best of the runs' plans within the limits, as one result whose steps and seconds are totals."""
    if len(runs) == 1 and not request.limits:
        return runs[0]
    chosen, length = len(request.objectives), max(run.front.tours.shape[1] for run in runs)
    values = np.concatenate([run.front.values for run in runs])
    tours = np.concatenate([np.pad(run.front.tours, ((0, 0), (0, length - run.front.tours.shape[1]))) for run in runs])
    rows = np.flatnonzero(request.excess(values) == 0)
    rows = rows[nondominated(values[rows, :chosen])]
    if request.front_size:
        rows = rows[np.sort(by_hypervolume(values[rows, :chosen], request.front_size))]
    front = Front(values[rows, :chosen], tours[rows])
    steps, seconds = sum(run.steps for run in runs), sum(run.seconds for run in runs)
    return Result(
        objectives=request.objectives,
        front=front,
        steps=steps,
        seconds=seconds,
        initial=np.vstack([run.initial[:, :chosen] for run in runs]),
        snapshots=(Snapshot(seconds, steps, front.values),),
        replayable=len(runs) == 1 and runs[0].replayable,
        unserved=() if any(len(run.front) for run in runs) else min((run.unserved for run in runs), key=len),
    )
