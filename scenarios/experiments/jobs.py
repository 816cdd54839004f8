"""Jobs, and the keys that tell whether one is done already."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from momgrasp.engine.model.own_code.own_operators import OPERATOR_PARAMETERS, items_of, name_in
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.result import Budget
from momgrasp.engine.version import engine_version
from momgrasp.scenarios.experiments.experiment import Configuration, Experiment


@dataclass(frozen=True, slots=True)
class Job:
    """One run to be made. It can be pickled, and holds all that a worker needs but the instance's content."""

    key: str
    instance: str  # This is the instance's name.
    digest: str  # The instance's problem had this digest when the job was planned.
    config: Configuration
    objectives: tuple[str, ...]
    budget: Budget
    front_size: int
    seed: int
    engine: str  # This version of the engine is to run the job.
    functions: tuple[UserCode, ...] = ()  # This is the code of the user's own objectives.

    @property
    def name(self) -> tuple[str, str, int]:
        """Its label, instance and seed, which tell it from the other jobs of a campaign."""
        return self.config.label, self.instance, self.seed

    def __str__(self) -> str:
        return f"{self.config.label} on {self.instance}, seed {self.seed}"


def expand_jobs(experiment: Experiment, digests: Mapping[str, str] | None = None) -> list[Job]:
    """Every job, seed by seed, so that an interrupted campaign is a smaller, balanced one.

    This reads each instance once, unless it is given their digests by name. Jobs share a key where two
    configurations, or two instances, differ only in name.
    """
    settings = experiment.objectives, experiment.budget, experiment.front_size
    digests = digests or {each.name: experiment.as_planned(each.load()).digest for each in experiment.instances}
    pairs = [
        (_identity(digest, config, experiment), name, digest, config)
        for name, digest in digests.items()
        for config in experiment.configs
    ]
    return [
        Job(_key(identity, seed), name, digest, config, *settings, seed, engine_version(), experiment.functions)
        for seed in experiment.seeds
        for identity, name, digest, config in pairs
    ]


def _identity(digest: str, config: Configuration, experiment: Experiment) -> str:
    """All that decides a run's result but its seed. `digest` is the problem's."""
    budget = experiment.budget
    functions = {code.function: [code.function, code.digest] for code in experiment.functions}
    identity = {
        "engine": engine_version(),
        "problem": digest,
        "objectives": [functions.get(name, name) for name in experiment.objectives],
        "algorithm": config.algorithm if config.code is None else [config.code.function, config.code.digest],
        "parameters": _keyed_parameters(config),
        "front_size": experiment.front_size,
        "budget": {budget.unit: budget.amount if budget.seconds is None else float(budget.seconds)},
    }
    return json.dumps(identity, sort_keys=True)


def _keyed_parameters(config: Configuration) -> dict[str, Any]:
    """A user's operator counts by its name and its code, wherever its file is and whatever that is called."""
    parameters = dict(config.parameters)
    if digests := {code.function: code.digest for code in config.operators}:
        for name in parameters.keys() & OPERATOR_PARAMETERS.keys():
            items = items_of(parameters[name])
            parameters[name] = [[name_in(item), digests[name_in(item)]] if ":" in item else item for item in items]
    return parameters


def _key(identity: str, seed: int) -> str:
    return hashlib.sha256(f"{identity}{seed}".encode()).hexdigest()[:32]
