"""What happens inside a campaign's worker process."""

import os
import sys
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from importlib import metadata
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple, cast

import psutil

from momgrasp.archive.records.runs import Provenance, Run
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.model.objectives import choices_of, load_objective
from momgrasp.engine.model.own_code.own_operators import own_operators
from momgrasp.engine.model.own_code.user_code import UserCode, describe_error
from momgrasp.engine.model.result import Result
from momgrasp.engine.version import engine_version
from momgrasp.runner.execution.files_read import noting_files_read
from momgrasp.runner.execution.printing import print_to, printing_as
from momgrasp.runner.execution.tasks import JobError, RunSummary, Task
from momgrasp.scenarios.experiments.commands import is_command, python_scripts
from momgrasp.scenarios.experiments.imported_code import imported_packages

LOADING_SECONDS = 900.0  # On a cluster, a worker may have to compile the engine first.
IMPORTING_SECONDS = 120.0  # A user's file gets this long to load, besides the patience.
_LONGEST_TRACEBACK = 200_000
_IN_EVERY_RUN = {"momgrasp", "numpy", "numba"}

_to_supervisor: Connection


class Heartbeat(NamedTuple):
    """A sign of life: unless another follows within `allowance` seconds of its own time, the process hangs."""

    pid: int
    allowance: float
    doing: str = ""  # This says what the process is doing, unless it is searching.


def prepare(to_supervisor: Connection, log: Path) -> None:
    """Prepares a new worker process."""
    global _to_supervisor
    _to_supervisor = to_supervisor
    print_to(log)
    _heartbeat(LOADING_SECONDS, "loading the engine")


def perform(task: Task, deliver: Callable[[Run], object]) -> RunSummary | JobError:
    """Runs a task and delivers the run, or returns why it failed. Only a failure to deliver is raised."""
    code = task.job.config.code
    try:
        with printing_as(str(task.job)), noting_files_read(None if is_command(code) else code) as files:
            result = _search(task)
        imported = versions_imported_by(code) if code else {}
    except BaseException as error:  # An algorithm may even call sys.exit.
        return JobError(describe_error(error), _traceback(error))
    finally:
        if code:
            _end_busy_children()
    here = Provenance.here()
    provenance = replace(here, packages={**here.packages, **imported}, files=files)
    deliver(Run(task.spec, result, provenance))
    return RunSummary(len(result.front), result.seconds, result.steps)


def _search(task: Task) -> Result:
    _heartbeat(LOADING_SECONDS, "loading the engine")
    from momgrasp.engine.search.driver import SearchProgress, run_search
    from momgrasp.engine.search.warm_up import warm_up

    job = task.job
    if job.engine != engine_version():
        raise MomgraspError(
            f"the engine has changed from version {job.engine} to {engine_version()} since this campaign was planned;"
            " give the command again, in a new process"
        )
    warm_up([job.config.algorithm])
    _heartbeat(IMPORTING_SECONDS + task.patience, f"loading {job.config.algorithm}")
    algorithm = job.config.runnable()
    if is_command(job.config.code):  # A command is told its seed and its budget, which a `Search` does not hold.
        algorithm = partial(cast("Callable[..., Any]", algorithm), job)
    _compile_functions(task)
    allowance = task.patience + (job.budget.seconds or 0)
    reached = 0

    def watch(progress: SearchProgress) -> bool:
        # Progress is measured in the budget's own unit: steps that take no CPU time never end a timed run.
        nonlocal reached
        now = progress.steps if job.budget.seconds is None else int(progress.seconds)
        if now > reached:
            reached = now
            _heartbeat(allowance)
        return False

    _heartbeat(allowance)
    return run_search(
        task.problem,
        choices_of(job.objectives, job.functions),
        algorithm,
        job.config.parameters,
        seed=job.seed,
        budget=job.budget,
        front_size=job.front_size,
        operators=job.config.operators,
        watch=watch,
        strict=True,
    )


def _compile_functions(task: Task) -> None:
    """Compiles the user's constraints, objectives and operators before the clock starts, with time allowed for each."""
    from momgrasp.engine.search.faults import compile_functions

    problem = task.problem
    config = task.job.config
    allowance = IMPORTING_SECONDS + task.patience
    if rules := problem.own_rules.functions:
        _heartbeat(allowance * len(rules), f"compiling the constraints and limits of {problem.name}")
        compile_functions(problem, (), ())
    for code in task.job.functions:
        _heartbeat(allowance, f"compiling {code.function}")
        compile_functions(problem, [load_objective(code)], ())
    if config.operators:
        _heartbeat(allowance, f"loading the operators of {config.label}")
        for operator in own_operators(config.parameters, config.operators):
            _heartbeat(allowance, f"compiling {operator.name}")
            compile_functions(problem, (), [operator])


def _end_busy_children() -> None:
    """Kills the programs that an algorithm has left working, which would be on the next job's clock. Idle ones stay."""
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            if child.status() == psutil.STATUS_RUNNING or any(map(_is_busy_thread, child.threads()[1:])):
                child.kill()


def _is_busy_thread(thread: Any) -> bool:
    """Whether a thread is running. Only Linux can tell, since it lists a thread as it does a process."""
    return psutil.LINUX and psutil.Process(thread.id).status() == psutil.STATUS_RUNNING


def _heartbeat(allowance: float, doing: str = "") -> None:
    _to_supervisor.send(Heartbeat(os.getpid(), allowance, doing))


def _traceback(error: BaseException) -> str:
    text = "".join(traceback.format_exception(error))
    half = _LONGEST_TRACEBACK // 2
    return text if len(text) <= _LONGEST_TRACEBACK else f"{text[:half]}\n[...]\n{text[-half:]}"


@cache
def versions_imported_by(code: UserCode) -> dict[str, str]:
    """The versions of the packages that some code imports, by the name under which each is installed.

    For a command, they are the packages that its Python scripts import.
    """
    sources = python_scripts(code) if is_command(code) else [code]
    modules = {name for source in sources for name in imported_packages(source)}
    versions = {}
    for module in sorted(modules - sys.stdlib_module_names - _IN_EVERY_RUN):
        for name in _distributions().get(module, ()):
            with suppress(metadata.PackageNotFoundError, ValueError):  # Its record is damaged.
                versions[name] = metadata.version(name)
    return versions


@cache
def _distributions() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()
