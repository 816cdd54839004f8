"""Jobs, and the keys that tell whether one is done already."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from momgrasp.engine.model.result import Budget
from momgrasp.engine.model.user_code import UserCode
from momgrasp.scenarios.experiments.experiment import Configuration, Experiment

# List here each parameter that an algorithm gains, with its default. At that value it stays out of keys, so that the
# runs in existing archives remain valid.
ADDED_PARAMETERS: dict[str, dict[str, Any]] = {
    "momgrasp": {"adaptive": False, "accept": "dominating", "offer": "results", "earliest": "each", "most_moved": 5},
    "lsmovrptw": {"start": "insertion", "box_keeps": "nearest", "most_moved": 5},
    "mmoeasa": {"start": "due", "leftovers": "inserted", "reheat": "apart", "most_moved": 5},
    "molns": {"region": 300, "exchanges": 0.55}
    | dict.fromkeys(("heat", "length", "explore", "deepen", "polish", "recombine", "fill", "shrink"), 1.0)
    | dict.fromkeys(("relax", "granular", "give_up", "press", "merge", "adaptive", "share"), True),
}


@dataclass(frozen=True, slots=True)
class Job:
    """One run to be made. It can be pickled, and holds all that a worker needs but the instance's content."""

    key: str
    instance: str  # its name
    digest: str  # that of the instance's problem when the job was planned
    config: Configuration
    objectives: tuple[str, ...]
    budget: Budget
    front_size: int
    seed: int
    functions: tuple[UserCode, ...] = ()  # those of the objectives that are a user's

    def __str__(self) -> str:
        return f"{self.config.label} on {self.instance}, seed {self.seed}"


def expand_jobs(experiment: Experiment, digests: Mapping[str, str] | None = None) -> list[Job]:
    """Every job, seed by seed, so that an interrupted campaign is a smaller, balanced one.

    Reads each instance once, unless given their digests by name. Jobs share a key where two configurations, or two
    instances, differ only in name.
    """
    settings = experiment.objectives, experiment.budget, experiment.front_size
    digests = digests or {instance.name: instance.load().digest for instance in experiment.instances}
    pairs = [
        (_identity(digest, config, experiment), name, digest, config)
        for name, digest in digests.items()
        for config in experiment.configs
    ]
    return [
        Job(_key(identity, seed), name, digest, config, *settings, seed, experiment.functions)
        for seed in experiment.seeds
        for identity, name, digest, config in pairs
    ]


def key_of(job: Job) -> str:
    """The key that a job's other fields give."""
    return _key(_identity(job.digest, job.config, job), job.seed)


def _identity(digest: str, config: Configuration, setting: Experiment | Job) -> str:
    """All that decides a run's result but its seed. `digest` is the problem's."""
    added, budget = ADDED_PARAMETERS.get(config.algorithm, {}), setting.budget
    functions = {code.function: [code.function, code.digest] for code in setting.functions}
    identity = {
        "problem": digest,
        "objectives": [functions.get(name, name) for name in setting.objectives],
        "algorithm": config.algorithm if config.code is None else [config.code.function, config.code.digest],
        "parameters": {name: value for name, value in config.parameters.items() if (name, value) not in added.items()},
        "front_size": setting.front_size,
        "budget": {"steps": budget.steps} if budget.seconds is None else {"seconds": float(budget.seconds)},
    }
    return json.dumps(identity, sort_keys=True)


def _key(identity: str, seed: int) -> str:
    return hashlib.sha256(f"{identity}{seed}".encode()).hexdigest()[:32]
