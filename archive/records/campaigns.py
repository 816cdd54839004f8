"""A campaign, and how it takes its place among those that an archive already holds."""

import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, groupby
from typing import Any, NamedTuple, Protocol, TypeVar

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.objectives import axes_of
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.result import Budget

ROLES = ("scenario", "calibration", "tuning")

JobName = tuple[str, str, int]  # A job is named by its label, its instance and its seed.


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
    share = []
    dealt = 0
    for _, group in groupby(jobs, lambda job: job.seed):
        jobs_of_seed = list(group)
        keys = sorted({job.key for job in jobs_of_seed})
        first = (index - 1 - dealt) % count
        own_keys = set(keys[first::count])
        share += [job for job in jobs_of_seed if job.key in own_keys]
        dealt += len(keys)
    return share


class Entry(NamedTuple):
    """One job of a campaign, done or not."""

    label: str  # Tables call the algorithm by this name.
    instance: str
    seed: int
    key: str

    @property
    def name(self) -> JobName:
        return self.label, self.instance, self.seed


@dataclass(frozen=True, kw_only=True)
class Setup:
    """What one label of a campaign stands for."""

    algorithm: str
    parameters: Mapping[str, Any]
    trial: Mapping[str, Any] = field(default_factory=dict)  # In tuning or a grid, the label tries these values.
    source: str = ""  # A user's code is kept as text, and never run from here.
    file: str = ""  # This is the name of the code's file.
    package: str = ""
    inputs: str = ""  # This is a hash of the user's modules that the code imports.
    operators: tuple[UserCode, ...] = ()  # The parameters name these ruins and moves of the user's.
    ablated: str = ""  # In an ablation, this labels the whole algorithm, of which `trial` turns one part off.
    tuning: str = ""  # For the winner of a search, this sentence says how its parameters were chosen.

    @property
    def code(self) -> UserCode | None:
        """The user's code, or None if the algorithm has no source.

        Where no file is on record, the algorithm's name stands in: "mine.py:search" or "package.module:search".
        """
        if not self.source:
            return None
        place, _, function = self.algorithm.rpartition(":")
        package = self.package if self.file or place.endswith(".py") else place.rpartition(".")[0]
        return UserCode(self.source, function, self.file or place, package, self.inputs)


@dataclass(frozen=True, kw_only=True)
class Launch:
    """How a campaign was last started: all that it takes to go on from the archive alone."""

    title: str
    setups: Mapping[str, Setup]  # The keys are the labels.
    budget: Budget
    front_size: int
    engine: str = ""  # The missing jobs were planned for this version, where that is on record.
    tuned: str | None = None  # In tuning, the other labels are trials of this one.
    # A search for parameters records its `trials`, `seeds` and `instances`, and by label its `spaces` and `winners`.
    search: Mapping[str, Any] = field(default_factory=dict)
    operators: str | None = None  # The manifest chose these for all algorithms.
    workers: int | None = None  # This and the next two are the command's --jobs, --patience and --report.
    patience: float | None = None
    report: bool = False


@dataclass(frozen=True, kw_only=True)
class Campaign:
    """The jobs that are compared with each other. Each label stands for one algorithm, setting and budget."""

    name: str
    role: str = "scenario"  # This is one of ROLES.
    manifest: str = ""  # This is the manifest's text.
    rule: str = "paper"  # The bounds are frozen by this rule, which is one of RULES.
    objectives: tuple[str, ...]
    functions: tuple[UserCode, ...] = ()  # These are the objectives that a user wrote.
    instances: Mapping[str, str]  # This maps each instance's name to its digest.
    entries: tuple[Entry, ...]
    imported: tuple[str, ...] = ()  # The fronts of these labels come from another program.
    shard: tuple[int, int] | None = None  # With (I, N), part I of N falls to this archive.
    launch: Launch | None = field(default=None, compare=False)  # Format 1 has no launch.

    @property
    def axes(self) -> tuple[str, ...]:
        return axes_of(self.objectives, self.functions)

    @property
    def setups(self) -> Mapping[str, Setup]:
        """What each label stands for, where that is on record."""
        return self.launch.setups if self.launch else {}

    @property
    def search(self) -> Mapping[str, Any]:
        """Its launch's record of a search for parameters. That is empty for any other campaign."""
        return self.launch.search if self.launch else {}

    @property
    def share(self) -> list[Entry]:
        """The jobs that are to be run for this archive."""
        return shard_jobs(_own_entries(self), *self.shard) if self.shard else _own_entries(self)

    @property
    def labels(self) -> tuple[str, ...]:
        """The algorithms' labels, in the manifest's order."""
        return tuple(dict.fromkeys(entry.label for entry in self.entries))


def family(name: str) -> str:
    """The name that all variants of one manifest share: `D` for `D`, `D~2` and so on."""
    return re.sub(r"~\d+$", "", name)


def free_name(name: str, taken: Container[str]) -> str:
    """The name itself if it is free, or else its family's name with the first number that is."""
    if name not in taken:
        return name
    numbered = (f"{family(name)}~{number}" for number in count(2))
    return next(each for each in numbered if each not in taken)


def register(campaigns: Sequence[Campaign], new: Campaign, kept: Container[str] = ()) -> list[Campaign]:
    """The campaigns with a new one last. It replaces one that it repeats or extends, and is otherwise a variant.

    Where it takes over from another version of the engine, `kept` has the keys of all finished runs. The jobs that
    had no run then have new keys, and are known by their names.
    """
    name = new.name if new.role == "scenario" else f"{new.name.removesuffix('-' + new.role)}-{new.role}"
    relatives = [each for each in campaigns if family(each.name) == family(name) and each.role == new.role]
    extended = [each for each in relatives if each.rule == new.rule and _extends(new, each, kept)]
    replaced = max(reversed(extended), key=lambda each: len(_own_entries(each)), default=None)
    name = replaced.name if replaced else free_name(name, {each.name for each in campaigns})
    for earlier in (replaced, *relatives[-1:]):
        if earlier:
            new = _with_imports(new, earlier)
    return [*(each for each in campaigns if each is not replaced), replace(new, name=name)]


def current(campaigns: Sequence[Campaign]) -> list[Campaign]:
    """The latest variant of each manifest."""
    return list({family(campaign.name): campaign for campaign in campaigns}.values())


def _own_entries(campaign: Campaign) -> list[Entry]:
    return [entry for entry in campaign.entries if entry.label not in campaign.imported]


def _extends(new: Campaign, earlier: Campaign, kept: Container[str]) -> bool:
    entries = _own_entries(earlier)
    lacking = set(entries) - set(new.entries)
    if not lacking:
        return True
    takes_over = any(entry.key in kept for entry in entries) and not any(entry.key in kept for entry in lacking)
    return takes_over and {entry.name for entry in lacking} <= {entry.name for entry in new.entries}


def _with_imports(new: Campaign, earlier: Campaign) -> Campaign:
    """Carries imported fronts over, wherever the instance, the objectives and the front size are still the same."""
    front_sizes = {each.launch.front_size for each in (new, earlier) if each.launch}
    is_alike = earlier.axes == new.axes and len(front_sizes) < 2
    labels = set(earlier.imported) - set(new.labels) if is_alike else set()
    carried = tuple(
        entry
        for entry in earlier.entries
        if entry.label in labels and new.instances.get(entry.instance) == earlier.instances[entry.instance]
    )
    imported = tuple(dict.fromkeys(entry.label for entry in carried))
    return replace(new, entries=new.entries + carried, imported=new.imported + imported)
