"""A search as its user sees it: a progress bar, and Ctrl-C for the best so far."""

import gc
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.common.signals import Interrupts
from momgrasp.engine.common.wording import count
from momgrasp.engine.model.own_code.user_code import UserCode, describe_error
from momgrasp.engine.model.result import Budget, Result
from momgrasp.runner.console import COMPILING, err, say
from momgrasp.runner.solving.request import Request


def prepare(algorithm: str) -> None:
    """Loads the engine, and says so if it must be compiled first."""

    def announce() -> None:
        gc.enable()  # Compiling makes much garbage.
        say(err, COMPILING)

    # Loading numba makes many objects that live until the end. Scanning them, then and at exit, is slow.
    gc.disable()
    try:
        from momgrasp.engine.search.warm_up import warm_up

        warm_up([algorithm], announce)
        gc.freeze()
    finally:
        gc.enable()


def watched_search(request: Request) -> tuple[dict[int, Result], bool]:
    """The request's runs by their seeds, and whether Ctrl-C cut them short."""
    from momgrasp.runner.solving.multistart import run_seeds

    is_own_code = isinstance(request.algorithm, UserCode)
    # A user's algorithm may never yield, so a second Ctrl-C stops it at once.
    raise_from = 2 if is_own_code else math.inf
    with Interrupts().counted(raise_from=raise_from) as interrupts, _bar(request.budget) as show:

        def should_stop(progress: Any) -> bool:
            show(progress)
            return interrupts.count > 0

        try:
            runs = run_seeds(request, should_stop)
        except (Exception, SystemExit) as error:
            if not is_own_code:
                raise
            kind = InputError if isinstance(error, InputError) else MomgraspError
            raise kind(f"{request.algorithm_name} failed: {describe_error(error)}") from error
    return runs, interrupts.count > 0


@contextmanager
def _bar(budget: Budget) -> Iterator[Callable[[Any], None]]:
    """Yields a function that shows the progress of a search, if there is a terminal."""
    if not err.is_terminal:
        yield lambda _: None
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = ("Searching", BarColumn(24), TaskProgressColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=err, transient=True, auto_refresh=False, redirect_stdout=False) as bar:
        task = bar.add_task("", total=budget.amount)

        def show(progress: Any) -> None:
            text = f"{count(progress.plans, 'plan')}  [dim]Ctrl-C gives the best so far"
            bar.update(task, completed=getattr(progress, budget.unit), description=text)
            bar.refresh()

        yield show
