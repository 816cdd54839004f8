"""The parts into which a campaign's jobs are dealt, for machines that each write an archive of their own."""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Protocol, TypeVar

from momgrasp.engine.common.errors import InputError


class _Keyed(Protocol):
    @property
    def key(self) -> str: ...
    @property
    def seed(self) -> int: ...


Dealt = TypeVar("Dealt", bound=_Keyed)


def parse_shard(text: str) -> tuple[int, int]:
    """The two numbers of `"I/N"`."""
    match = re.fullmatch(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"a shard is written I/N with I from 1 to N, such as 2/8, not {text!r}")
    return int(match[1]), int(match[2])


def shard_jobs(jobs: Sequence[Dealt], index: int, count: int) -> list[Dealt]:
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
