"""A search as its user sees it: a progress bar, and Ctrl-C for the best so far."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from momgrasp.engine.common.signals import Interrupts
from momgrasp.engine.common.wording import count
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget, Result
from momgrasp.runner.console import COMPILING, err, say
from momgrasp.runner.solving.request import Request


def prepare(algorithm: str) -> None:
    """Loads the engine, and says so if it must be compiled first."""

    def announce() -> None:
        gc.enable()  # compiling makes much garbage
        say(err, COMPILING)

    # Loading numba makes many objects that live until the end. Scanning them, then and at exit, is slow.
    gc.disable()
    try:
        from momgrasp.engine.search.warm_up import warm_up

        warm_up([algorithm], announce)
        gc.freeze()
    finally:
        gc.enable()


def watched_search(problem: Problem, request: Request) -> tuple[list[Result], bool]:
    """The request's runs, and whether Ctrl-C cut them short."""
    from momgrasp.runner.solving.multistart import run_seeds

    with Interrupts().counted(raising=False) as interrupts, _bar(request.budget) as show:
        runs = run_seeds(problem, request, lambda progress: show(progress) or interrupts.count > 0)
    return runs, interrupts.count > 0


@contextmanager
def _bar(budget: Budget) -> Iterator[Callable[[Any], bool]]:
    if not err.is_terminal:
        yield lambda _: False
        return
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = ("Searching", BarColumn(24), TaskProgressColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=err, transient=True, auto_refresh=False, redirect_stdout=False) as bar:
        task = bar.add_task("", total=budget.steps or budget.seconds)

        def show(progress: Any) -> bool:
            text = f"{count(progress.plans, 'plan')}  [dim]Ctrl-C gives the best so far"
            bar.update(task, completed=progress.steps if budget.steps else progress.seconds, description=text)
            bar.refresh()
            return False

        yield show
