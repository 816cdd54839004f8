"""Manifests: the TOML files that say what a campaign runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from momgrasp.engine.errors import InputError
from momgrasp.engine.result import Budget
from momgrasp.scenarios.experiment import Entry, Experiment, Instance, Role
from momgrasp.scenarios.options import ReadOptions
from momgrasp.scenarios.selection import choose_entries, choose_instances
from momgrasp.scenarios.tuning import trials


@dataclass(frozen=True)
class Stage:
    """What a manifest asks of one role."""

    instances: tuple[Instance, ...]
    entries: tuple[Entry, ...]
    seeds: int
    budget: Budget


@dataclass(frozen=True, kw_only=True)
class Manifest:
    """A manifest file, checked, with its preset applied."""

    name: str
    preset: str | None
    path: Path
    text: str = field(repr=False)
    description: str
    objectives: tuple[str, ...]
    front_size: int
    scoring: str  # the rule for bounds: "paper" or "front"
    rules: ReadOptions
    operators: str | None
    instances: tuple[Instance, ...] = field(repr=False)  # all that it defines, even if the preset leaves some out
    entries: tuple[Entry, ...] = field(repr=False)
    stages: Mapping[Role, Stage] = field(repr=False)
    tuning_values: Mapping[str, Mapping[str, Sequence[Any]]]  # by label, then by parameter

    @property
    def title(self) -> str:
        """The name with the preset's, such as `D-quick`."""
        return f"{self.name}-{self.preset}" if self.preset else self.name

    @property
    def default_archive(self) -> Path:
        return Path("results", f"{self.title}.h5")

    def experiment(
        self,
        role: Role = "scenario",
        *,
        seconds: float | None = None,
        steps: int | None = None,
        seeds: int | None = None,
        instances: Sequence[str] | None = None,
        algorithms: Sequence[str] | None = None,
        values: Mapping[str, Sequence[Any]] | None = None,
    ) -> Experiment:
        """What to run in a role. Each keyword that is given overrides the manifest.

        `seeds` is a count. `instances` and `algorithms` choose among the manifest's by name and label, and may also
        name others. Tuning takes one algorithm, and `values` in place of the manifest's values for it.
        """
        stage = self.stages[role]
        if seconds is not None and steps is not None:
            raise InputError("give seconds or steps, not both")
        if values and role != "tuning":
            raise InputError("values to try are only for tuning")
        entries = choose_entries(algorithms, self.entries, self.operators) if algorithms else stage.entries
        tuned = _only(entries) if role == "tuning" else None
        return Experiment(
            role=role,
            instances=choose_instances(instances, self.instances, Path(), self.rules) if instances else stage.instances,
            entries=trials(tuned, values or self._values_for(tuned)) if tuned else entries,
            seed_count=stage.seeds if seeds is None else seeds,
            objectives=self.objectives,
            budget=stage.budget if seconds is None and steps is None else Budget(seconds, steps),
            front_size=self.front_size,
            tuned=tuned,
        )

    def _values_for(self, entry: Entry) -> Mapping[str, Sequence[Any]]:
        if entry.label not in self.tuning_values:
            raise InputError(
                f"{self.path} has no values to try for {entry.label}: "
                f"list them under [tuning.values.{entry.label}], or give --values NAME=a,b,c"
            )
        return self.tuning_values[entry.label]


def _only(entries: Sequence[Entry]) -> Entry:
    if len(entries) > 1:
        raise InputError(f"tune one algorithm at a time, not {' and '.join(entry.label for entry in entries)}")
    return entries[0]


def load_manifest(source: str | Path, preset: str | None = None) -> Manifest:
    """Reads a manifest file, or a packaged scenario by its letter. It loads no instance and runs no user's code.

    >>> load_manifest("D").experiment().size
    5208
    """
    from momgrasp.scenarios.manifest_file import read_manifest  # pydantic is slow to import, and workers need none

    return read_manifest(source, preset)
