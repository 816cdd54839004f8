"""A job's outcome: a run with its provenance, or a failure."""

import os
import platform
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Self

from momgrasp.engine.model.own_code.own_operators import OPERATOR_PARAMETERS, items_of, name_in
from momgrasp.engine.model.own_code.user_code import COMMAND_HEADING, UserCode
from momgrasp.engine.model.result import Budget, Result
from momgrasp.engine.version import engine_version


@dataclass(frozen=True, kw_only=True)
class RunSpec:
    """What a run was asked to do. `key` is a hash of it, which names the run everywhere."""

    key: str
    instance: str  # This is the instance's name.
    digest: str  # This is the instance's `Problem.digest`.
    objectives: tuple[str, ...]
    functions: tuple[UserCode, ...] = ()  # These are the objectives that a user wrote.
    algorithm: str
    parameters: Mapping[str, Any]
    source: str = ""  # The code of a user's algorithm is kept as text, and never run from here.
    operators: tuple[UserCode, ...] = ()  # The parameters name these ruins and moves of the user's.
    front_size: int
    budget: Budget | None  # An imported run has no budget.
    seed: int

    @property
    def is_command(self) -> bool:
        """Whether the algorithm is another program."""
        return self.source.startswith(COMMAND_HEADING)


def without_operator_files(parameters: Mapping[str, Any]) -> dict[str, Any]:
    """A built-in algorithm's parameters as they are compared. The file of a user's operator may have been renamed."""
    named = {
        name: [(":" in item, name_in(item)) for item in items_of(parameters[name])]
        for name in OPERATOR_PARAMETERS
        if name in parameters
    }
    return {**parameters, **named}


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """Where a run comes from."""

    engine: str  # This is the engine's version.
    # These are the versions of Python, of our packages, and of those that the algorithm imports.
    packages: Mapping[str, str]
    machine: Mapping[str, str]  # The keys are host, system, processor and cores.
    finished: float  # The time is in seconds since 1970.
    imported: bool = False
    files: Mapping[str, str] = field(default_factory=dict)  # Each data file that a user's algorithm read has a hash.

    @classmethod
    def here(cls, *, imported: bool = False) -> Self:
        """The provenance of a run that ends now, in this process."""
        packages, machine = _environment()
        return cls(engine=engine_version(), packages=packages, machine=machine, finished=time.time(), imported=imported)


@dataclass(frozen=True, eq=False)
class Run:
    """A finished run. One that found no feasible plan has an empty front."""

    spec: RunSpec
    result: Result
    provenance: Provenance = field(default_factory=Provenance.here)

    @property
    def unchecked(self) -> bool:
        """Whether its front was imported as values, with no routes by which to check them."""
        return self.provenance.imported and len(self.result.front) > 0 and not self.result.front.tours.size


@dataclass(frozen=True)
class Failure:
    """A job that gave no result. It is forgotten once the job succeeds."""

    spec: RunSpec
    cause: str
    attempts: int = 1
    finished: float = field(default_factory=time.time)
    traceback: str = ""  # This shows where the job raised.


@cache
def _environment() -> tuple[dict[str, str], dict[str, str]]:
    from importlib.metadata import version

    packages = {name: version(name) for name in ("momgrasp", "numpy", "numba")}
    machine = {
        "host": platform.node(),
        "system": f"{platform.system()} {platform.release()}",
        "processor": _processor(),
        "cores": str(os.cpu_count()),
    }
    return packages | {"python": platform.python_version()}, machine


def _processor() -> str:
    """The processor's model. On Linux, `platform` gives only the architecture."""
    try:
        with open("/proc/cpuinfo", encoding="utf-8") as lines:  # noqa: PTH123
            return next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    except (OSError, StopIteration):
        return platform.processor() or platform.machine()
