"""Manifests: the TOML files that say what a campaign runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.own_code.own_operators import checked_choices
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget, budget_of
from momgrasp.scenarios.experiments.experiment import Configuration, Experiment, Instance, Role
from momgrasp.scenarios.experiments.operators import OperatorItem, stored_item
from momgrasp.scenarios.experiments.ranges import Space, checked_space, only_choices, operators_among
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


class SearchRequest(NamedTuple):
    """What a manifest asks of a search for parameters."""

    experiment: Experiment  # It has the entries as they are, and the scenario's instances after the search's.
    spaces: Mapping[str, Space]  # Each label has a space.
    instances: tuple[str, ...]  # The search runs on these.
    folder: Path  # The files that the choices name are found from here.


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """A manifest file, checked, with its preset applied."""

    name: str
    preset: str | None
    origin: str  # Messages call the manifest by this.
    folder: Path  # The files that it names are found from here.
    text: str = field(repr=False)
    description: str
    objectives: tuple[str, ...]
    functions: tuple[UserCode, ...] = field(default=(), repr=False)  # This is the code of the user's own objectives.
    front_size: int
    scoring: str  # This is the rule for bounds.
    rules: ReadOptions
    operators: tuple[OperatorItem, ...] = field(repr=False)  # Every algorithm with that parameter gets these.
    variant: Variant = field(repr=False)
    instances: tuple[Instance, ...] = field(repr=False)  # These include any that the preset leaves out.
    configs: tuple[Configuration, ...] = field(repr=False)
    stages: Mapping[Role, Stage] = field(repr=False)
    tuning_values: Mapping[str, Space]  # Each label that is to be tuned has a space.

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
        stage = self._stage(role, budget_of(seconds, steps, evaluations), seeds, instances, algorithms)
        if role != "tuning":
            if values:
                raise InputError("values to try are only for tuning")
            return self._experiment(role, stage)
        tuned = _only(stage.configs)
        if values:
            configs = trials(tuned, values)
        else:
            choices = only_choices(self._values_for(tuned))
            configs = trials(tuned, choices, self.folder)
        return replace(self._experiment(role, replace(stage, configs=configs)), tuned=tuned)

    def search(
        self,
        *,
        seconds: float | None = None,
        steps: int | None = None,
        evaluations: int | None = None,
        seeds: int | None = None,
        instances: Sequence[str | Problem] | None = None,
        algorithms: Sequence[str] | None = None,
        values: Mapping[str, Sequence[Any]] | None = None,
    ) -> SearchRequest:
        """What a search for parameters starts from. By default it takes every algorithm that has values to try."""
        labels = algorithms or (None if values else self._labels_with_values())
        stage = self._stage("tuning", budget_of(seconds, steps, evaluations), seeds, instances, labels)
        folder = Path() if values else self.folder
        if values:
            tuned = _only(stage.configs)
            spaces = {tuned.label: checked_space(tuned, values)}
        else:
            spaces = {config.label: self._values_for(config) for config in stage.configs}
        searched = {each.name.lower() for each in stage.instances}
        others = tuple(each for each in self.stages["scenario"].instances if each.name.lower() not in searched)
        operators = [code for each in stage.configs for code in operators_among(each, spaces[each.label], folder)]
        experiment = self._experiment("tuning", replace(stage, instances=stage.instances + others), operators)
        return SearchRequest(experiment, spaces, tuple(each.name for each in stage.instances), folder)

    def _labels_with_values(self) -> list[str]:
        """The labels that have values to try.

        A preset that leaves an algorithm out of the scenario leaves it out of the search, if others remain.
        """
        in_scenario = {config.label for config in self.stages["scenario"].configs}
        left_out = {config.label for config in self.configs} - in_scenario
        return [label for label in self.tuning_values if label not in left_out] or list(self.tuning_values)

    def _stage(
        self,
        role: Role,
        budget: Budget | None,
        seeds: int | None,
        instances: Sequence[str | Problem] | None,
        algorithms: Sequence[str] | None,
    ) -> Stage:
        """A role's stage, with whatever is given in the place of its own."""
        stage = self.stages[role]
        return Stage(
            configs=choose_configs(algorithms, self.configs, self.operators) if algorithms else stage.configs,
            instances=choose_instances(instances, self.instances, Path(), self.rules) if instances else stage.instances,
            seeds=stage.seeds if seeds is None else seeds,
            budget=budget or stage.budget,
        )

    def _experiment(self, role: Role, stage: Stage, tried: Sequence[UserCode] = ()) -> Experiment:
        # The operators that tuning tries may read data that nothing in the manifest does.
        operators = (*self.variant.operators, *(code for config in stage.configs for code in config.operators), *tried)
        return Experiment(
            role=role,
            instances=stage.instances,
            configs=stage.configs,
            seed_count=stage.seeds,
            objectives=self.objectives,
            functions=self.functions,
            budget=stage.budget,
            front_size=self.front_size,
            variant=replace(self.variant, operators=tuple(dict.fromkeys(operators))),
        )

    def _values_for(self, config: Configuration) -> Space:
        if config.label not in self.tuning_values:
            raise InputError(
                f"{self.origin} has no values to try for {config.label}: "
                f"list them under [tuning.values.{config.label}], or give --values NAME=a,b,c"
            )
        return self.tuning_values[config.label]


def _only(configs: Sequence[Configuration]) -> Configuration:
    if len(configs) > 1:
        labels = " and ".join(config.label for config in configs)
        raise InputError(f"tune one algorithm at a time, not {labels}; or give --trials N, and no --values")
    return configs[0]
