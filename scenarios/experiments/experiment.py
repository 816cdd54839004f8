"""An experiment: instances × algorithms × seeds, under one budget."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal, Self

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.own_code.own_operators import OPERATOR_PARAMETERS
from momgrasp.engine.model.own_code.user_code import UserCode, with_frozen_values
from momgrasp.engine.model.parameters import resolve_parameters
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget
from momgrasp.scenarios.experiments.commands import CommandCode, is_command
from momgrasp.scenarios.experiments.imported_code import with_imports
from momgrasp.scenarios.experiments.operators import with_operators
from momgrasp.scenarios.experiments.shipping import source_of
from momgrasp.scenarios.experiments.variant import Variant
from momgrasp.scenarios.instances.load import Source, read_problem
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.instances.own_data import with_data

Role = Literal["scenario", "calibration", "tuning"]

MAX_JOBS = 5_000_000
MAX_SEEDS = 1_000_000
FIRST_SEED: dict[Role, int] = {"scenario": 1, "calibration": MAX_SEEDS + 1, "tuning": 2 * MAX_SEEDS + 1}


@dataclass(frozen=True)
class Instance:
    """Where an instance is, and how to read it."""

    name: str
    source: Source
    options: ReadOptions = field(hash=False)

    def load(self) -> Problem:
        return read_problem(self.source, self.options, self.name)


@dataclass(frozen=True)
class GivenInstance(Instance):
    """A `Problem` from Python. Of the options, only the data are still to be read."""

    problem: Problem

    def load(self) -> Problem:
        return self.problem if self.options.data is None else with_data(self.problem, self.options.data)


@dataclass(frozen=True)
class Configuration:
    """An algorithm and its parameters, under the label that results are shown with."""

    label: str
    algorithm: str  # This is a built-in's name, or what the manifest calls a user's, such as "mine.py:search".
    parameters: Mapping[str, Any] = field(hash=False)  # A built-in has all its parameters, defaults included.
    code: UserCode | None = None
    trial: Mapping[str, Any] = field(default_factory=dict, hash=False)  # Tuning or a grid tries these values.
    swept: str = ""  # In a grid, this label stands for all the entries.
    operators: tuple[UserCode, ...] = ()  # A built-in's parameters name these ruins and moves of the user's.
    ablated: str = ""  # In an ablation, this is the label of the whole algorithm, of which `trial` turns one part off.
    tuning: str = ""  # For the winner of a search, this sentence says how its parameters were chosen.

    def with_parameters(self, changes: Mapping[str, Any], folder: Path = Path()) -> Self:
        """A copy with some parameters changed, and checked. The files of operators are found from `folder`."""
        parameters = {**self.parameters, **changes}
        if self.code is not None:
            # A command from an archive has lost its text, and was checked when its campaign started.
            if isinstance(self.code, CommandCode) or not is_command(self.code):
                self.code.check_parameters(parameters)
            return replace(self, parameters=parameters)
        operators = self.operators
        chosen = {name: value for name, value in changes.items() if name in OPERATOR_PARAMETERS}
        if chosen:
            resolved, found = with_operators(self.algorithm, chosen, folder)
            parameters |= {name: resolved[name] for name in chosen}
            operators = tuple(each if isinstance(each, UserCode) else source_of(each) for each in found)
        return replace(self, parameters=resolve_parameters(self.algorithm, parameters), operators=operators)

    def runnable(self) -> str | Callable[..., Any]:
        """The algorithm as the engine takes it. This executes a user's file."""
        return self.algorithm if self.code is None else self.code.load()


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """What to run. It reads no instance, so it can be counted and shown before anything is loaded."""

    role: Role
    instances: tuple[Instance, ...]
    configs: tuple[Configuration, ...]
    seed_count: int
    objectives: tuple[str, ...]
    functions: tuple[UserCode, ...] = ()  # This is the code of the user's own objectives.
    budget: Budget
    front_size: int
    tuned: Configuration | None = None  # In tuning, `configs` are trials of this configuration.
    variant: Variant | None = None  # Instances from an archive need none, since they have theirs already.

    def __post_init__(self) -> None:
        if self.size > MAX_JOBS:
            factors = (
                f"{self.seed_count:,} seeds × {len(self.instances):,} instances × {len(self.configs):,} algorithms"
            )
            raise InputError(f"{factors} are {self.size:,} jobs, and the limit is {MAX_JOBS:,}")
        if not 1 <= self.seed_count <= MAX_SEEDS:
            raise InputError(f"seeds must be a count from 1 to {MAX_SEEDS:,}, not {self.seed_count:,}")

    def with_inputs(self) -> Self:
        """A copy whose users' code is marked with what it takes from outside its files, as that is now.

        This executes the files of the functions that are compiled, and only reads those of algorithms.
        """
        algorithm_codes = {config.code for config in self.configs if config.code}
        operator_codes = {code for config in self.configs for code in config.operators}
        algorithms = {code: with_imports(code) for code in algorithm_codes}
        operators = {code: with_frozen_values(code) for code in operator_codes}
        configs = tuple(
            replace(
                config,
                code=config.code and algorithms[config.code],
                operators=tuple(operators[code] for code in config.operators),
            )
            for config in self.configs
        )
        functions = tuple(map(with_frozen_values, self.functions))
        return replace(self, configs=configs, functions=functions, variant=self.variant and self.variant.marked())

    def as_planned(self, problem: Problem) -> Problem:
        """One of its instances, as its jobs get it."""
        return self.variant.applied_to(problem) if self.variant else problem

    @property
    def size(self) -> int:
        """How many jobs there are."""
        return self.seed_count * len(self.instances) * len(self.configs)

    @property
    def seeds(self) -> range:
        """Each role has seeds of its own, so that bounds and parameters are never fitted to the runs they judge."""
        return range(FIRST_SEED[self.role], FIRST_SEED[self.role] + self.seed_count)
