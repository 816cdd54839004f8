"""Jobs, the keys that tell whether one is done already, and shards."""

import hashlib
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget
from momgrasp.scenarios.experiments.experiment import Configuration, Experiment, Instance

# List here each parameter that an algorithm gains, with the value that gives its earlier behaviour. At that value it
# stays out of keys, so that the runs in existing archives remain valid.
ADDED_PARAMETERS: dict[str, dict[str, Any]] = {
    "momgrasp": {"adaptive": False},
}


@dataclass(frozen=True, slots=True)
class Job:
    """One run to be made. It can be pickled, and holds all that a worker needs but the instance's content."""

    key: str
    instance: Instance
    digest: str  # that of the instance's problem when the job was planned
    config: Configuration
    objectives: tuple[str, ...]
    budget: Budget
    front_size: int
    seed: int

    def load_problem(self) -> Problem:
        """Reads the instance, and makes sure that it is still the one that the key stands for."""
        problem = self.instance.load()
        if problem.digest != self.digest:
            raise MomgraspError(f"the instance {self.instance.name} has changed since this campaign started")
        return problem


def expand_jobs(experiment: Experiment) -> list[Job]:
    """Every job, seed by seed, so that an interrupted campaign is a smaller, balanced one.

    Reads each instance once. Jobs share a key where two configurations, or two instances, differ only in name.
    """
    settings = experiment.objectives, experiment.budget, experiment.front_size
    digests = [(instance, instance.load().digest) for instance in experiment.instances]
    pairs = [
        (_identity(digest, config, *settings), instance, digest, config)
        for instance, digest in digests
        for config in experiment.configs
    ]
    return [
        Job(_key(identity, seed), instance, digest, config, *settings, seed)
        for seed in experiment.seeds
        for identity, instance, digest, config in pairs
    ]


def _identity(digest: str, config: Configuration, objectives: Sequence[str], budget: Budget, front_size: int) -> str:
    """All that decides a run's result but its seed. `digest` is the problem's."""
    added = ADDED_PARAMETERS.get(config.algorithm, {})
    identity = {
        "problem": digest,
        "objectives": list(objectives),
        "algorithm": config.algorithm if config.code is None else [config.code.function, config.code.digest],
        "parameters": {name: value for name, value in config.parameters.items() if (name, value) not in added.items()},
        "front_size": front_size,
        "budget": {"steps": budget.steps} if budget.seconds is None else {"seconds": float(budget.seconds)},
    }
    return json.dumps(identity, sort_keys=True)


def _key(identity: str, seed: int) -> str:
    return hashlib.sha256(f"{identity}{seed}".encode()).hexdigest()[:32]


def parse_shard(text: str) -> tuple[int, int]:
    """The two numbers of `"I/N"`."""
    match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"a shard is written I/N with I from 1 to N, such as 2/8, not {text!r}")
    return int(match[1]), int(match[2])


def shard_jobs(jobs: Sequence[Job], index: int, count: int) -> list[Job]:
    """The share of a whole job list that shard `index` of `count` runs. Shards count from 1.

    Each seed's keys are dealt out in sorted order. So shards are equally long, each has a mix of the algorithms, and
    neither reordering the manifest nor adding seeds moves a job to another shard.
    """
    if not 1 <= index <= count:
        raise InputError(f"there is no shard {index} of {count}: shards count from 1")
    share, dealt = [], 0
    for _, group in groupby(jobs, lambda job: job.seed):
        block = list(group)
        keys = sorted({job.key for job in block})
        mine = set(keys[(index - 1 - dealt) % count :: count])
        share += [job for job in block if job.key in mine]
        dealt += len(keys)
    return share
