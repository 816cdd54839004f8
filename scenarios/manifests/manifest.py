"""Manifests: the TOML files that say what a campaign runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.own_operators import checked_choices
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget, budget_of
from momgrasp.engine.model.user_code import UserCode
from momgrasp.scenarios.experiments.experiment import Configuration, Experiment, Instance, Role
from momgrasp.scenarios.experiments.operators import OperatorItem, stored_item
from momgrasp.scenarios.experiments.tuning import trials
from momgrasp.scenarios.experiments.variant import Variant
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.manifests.resolve import choose_configs, choose_instances


@dataclass(frozen=True)
class Stage:
    """What a manifest asks of one role."""

    instances: tuple[Instance, ...]
    configs: tuple[Configuration, ...]
    seeds: int
    budget: Budget


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """A manifest file, checked, with its preset applied."""

    name: str
    preset: str | None
    origin: str  # what messages call it
    folder: Path  # where the files that it names are found
    text: str = field(repr=False)
    description: str
    objectives: tuple[str, ...]
    functions: tuple[UserCode, ...] = field(default=(), repr=False)  # those of the objectives that are a user's
    front_size: int
    scoring: str  # the rule for bounds
    rules: ReadOptions
    operators: tuple[OperatorItem, ...] = field(repr=False)  # for every algorithm that has that parameter
    variant: Variant = field(repr=False)
    instances: tuple[Instance, ...] = field(repr=False)  # all that it defines, even if the preset leaves some out
    configs: tuple[Configuration, ...] = field(repr=False)
    stages: Mapping[Role, Stage] = field(repr=False)
    tuning_values: Mapping[str, Mapping[str, Sequence[Any]]]  # by label, then by parameter

    @property
    def title(self) -> str:
        """The name with the preset's, such as `D-quick`."""
        return f"{self.name}-{self.preset}" if self.preset else self.name

    @property
    def stored_operators(self) -> str | None:
        """Its `operators` as an archive records them."""
        return checked_choices("operators", list(map(stored_item, self.operators))) if self.operators else None

    @property
    def default_archive(self) -> Path:
        return Path("results", f"{self.title}.h5")

    def experiment(
        self,
        role: Role = "scenario",
        *,
        seconds: float | None = None,
        steps: int | None = None,
        evaluations: int | None = None,
        seeds: int | None = None,
        instances: Sequence[str | Problem] | None = None,
        algorithms: Sequence[str] | None = None,
        values: Mapping[str, Sequence[Any]] | None = None,
    ) -> Experiment:
        """What to run in a role. Each keyword that is given overrides the manifest.

        `seeds` is a count. `instances` and `algorithms` choose among the manifest's by name and label, and may also
        name others. Tuning takes one algorithm, and `values` in place of the manifest's values for it.
        """
        stage = self.stages[role]
        budget = budget_of(seconds, steps, evaluations) or stage.budget
        if values and role != "tuning":
            raise InputError("values to try are only for tuning")
        configs = choose_configs(algorithms, self.configs, self.operators) if algorithms else stage.configs
        tuned = _only(configs) if role == "tuning" else None
        if tuned:
            configs = trials(tuned, values) if values else trials(tuned, self._values_for(tuned), self.folder)
        # The operators of `values` may read data that nothing in the manifest does.
        operators = (*self.variant.operators, *(code for config in configs for code in config.operators))
        return Experiment(
            role=role,
            instances=choose_instances(instances, self.instances, Path(), self.rules) if instances else stage.instances,
            configs=configs,
            seed_count=stage.seeds if seeds is None else seeds,
            objectives=self.objectives,
            functions=self.functions,
            budget=budget,
            front_size=self.front_size,
            tuned=tuned,
            variant=replace(self.variant, operators=tuple(dict.fromkeys(operators))),
        )

    def _values_for(self, config: Configuration) -> Mapping[str, Sequence[Any]]:
        if config.label not in self.tuning_values:
            raise InputError(
                f"{self.origin} has no values to try for {config.label}: "
                f"list them under [tuning.values.{config.label}], or give --values NAME=a,b,c"
            )
        return self.tuning_values[config.label]


def _only(configs: Sequence[Configuration]) -> Configuration:
    if len(configs) > 1:
        raise InputError(f"tune one algorithm at a time, not {' and '.join(config.label for config in configs)}")
    return configs[0]
