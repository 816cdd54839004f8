"""One search for each of a request's jobs, from consecutive seeds: the first here, the others in workers."""

import os
import signal
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from momgrasp.engine.errors import MomgraspError
from momgrasp.engine.problem import Problem
from momgrasp.engine.result import Result
from momgrasp.engine.search import run_search, warm_up
from momgrasp.runner.planning.request import Request

Watch = Callable[[Any], bool]


def run_seeds(problem: Problem, request: Request, watch: Watch | None) -> list[Result]:
    """The runs' results, in the order of their seeds. `watch` sees the first run, and stops all."""
    if request.jobs == 1:
        return [_run(problem, request, request.seed, watch)]
    from joblib import Parallel, delayed
    from joblib.externals.loky import BrokenProcessPool

    warm_up([request.algorithm if isinstance(request.algorithm, str) else ""])  # so that no worker compiles
    with tempfile.TemporaryDirectory() as folder:
        go_on = Path(folder, "go-on")
        go_on.touch()

        def watch_for_all(progress: Any) -> bool:
            if stop := bool(watch and watch(progress)):
                go_on.unlink(missing_ok=True)
            return stop

        # With n_jobs=1, joblib would run the job in this process, and only after ours.
        pool = Parallel(max(2, request.jobs - 1), return_as="generator", batch_size=1, max_nbytes=None)
        seeds = range(request.seed + 1, request.seed + request.jobs)
        with _ignoring_ctrl_c():  # workers inherit this, and so leave Ctrl-C to us even as they start
            others = pool(delayed(_work)(problem, request, seed, go_on, os.getpid()) for seed in seeds)
        try:
            return [_run(problem, request, request.seed, watch_for_all), *others]
        except BrokenProcessPool:
            raise MomgraspError("a worker was killed, perhaps for lack of memory; try fewer jobs") from None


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


def _work(problem: Problem, request: Request, seed: int, go_on: Path, parent: int) -> Result:
    import psutil

    def watch(_: Any) -> bool:
        if not psutil.pid_exists(parent):
            os._exit(1)  # nobody is left to take the result, or to end this process
        return not go_on.exists()

    return _run(problem, request, seed, watch)


def _run(problem: Problem, request: Request, seed: int, watch: Watch | None) -> Result:
    # Limits and merging choose better from fronts that are not yet cut.
    size = 0 if request.limits or request.jobs > 1 else request.front_size
    arguments = (problem, request.searched, request.algorithm, request.parameters)
    return run_search(*arguments, seed=seed, budget=request.budget, front_size=size, watch=watch)
