"""One search for each of a request's jobs, from consecutive seeds: the first here, the others in workers."""

import os
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from momgrasp.engine.errors import MomgraspError
from momgrasp.engine.problem import Problem
from momgrasp.engine.rehearsal import warm_up
from momgrasp.engine.result import Result
from momgrasp.engine.search import Progress, run_search
from momgrasp.runner.lifeline import end_with
from momgrasp.runner.planning.request import Request

Watch = Callable[[Progress], bool]


def run_seeds(problem: Problem, request: Request, watch: Watch | None) -> list[Result]:
    """The runs' results, in the order of their seeds. `watch` sees the first run, and stops all."""
    if request.jobs == 1:
        return [_run(problem, request, request.seed, watch)]
    from joblib.externals.loky import BrokenProcessPool, ProcessPoolExecutor

    warm_up([request.algorithm if isinstance(request.algorithm, str) else ""])  # so that no worker compiles
    with tempfile.TemporaryDirectory() as folder:
        go_on = Path(folder, "go-on")
        go_on.touch()

        def watch_for_all(progress: Progress) -> bool:
            if stop := bool(watch and watch(progress)):
                go_on.unlink(missing_ok=True)
            return stop

        pool = ProcessPoolExecutor(request.jobs - 1, initializer=end_with, initargs=(os.getpid(),))
        seeds = range(request.seed + 1, request.seed + request.jobs)
        try:
            with _ignoring_ctrl_c():  # workers inherit this, and so leave Ctrl-C to us even as they start
                others = [pool.submit(_run, problem, request, seed, partial(_is_gone, go_on)) for seed in seeds]
            return [_run(problem, request, request.seed, watch_for_all), *(other.result() for other in others)]
        except BrokenProcessPool:
            raise MomgraspError("a worker was killed, perhaps for lack of memory; try fewer jobs") from None
        finally:
            pool.shutdown(kill_workers=True)


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


def _is_gone(go_on: Path, _: Progress) -> bool:
    return not go_on.exists()


def _run(problem: Problem, request: Request, seed: int, watch: Watch | None) -> Result:
    # Limits and merging choose better from fronts that are not yet cut.
    size = 0 if request.limits or request.jobs > 1 else request.front_size
    arguments = (problem, request.searched, request.algorithm, request.parameters)
    return run_search(*arguments, seed=seed, budget=request.budget, front_size=size, watch=watch)
