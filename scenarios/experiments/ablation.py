"""Ablation: an algorithm as it is, and once more for each part that is turned off by itself."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import printable
from momgrasp.scenarios.experiments.defaults import known_values
from momgrasp.scenarios.experiments.experiment import Configuration
from momgrasp.scenarios.experiments.tuning import toml_value


def ablation(
    whole: Configuration, parts: Mapping[str, Any] | Sequence[str], folder: Path = Path()
) -> tuple[Configuration, ...]:
    """The whole algorithm, and then an entry without each part.

    `parts` gives each parameter the value that turns its part off. A bare name stands for false or for 0.
    """
    if not isinstance(parts, Mapping):
        parts = {name: _value_for_off(whole, name) for name in parts}
    return (whole, *(_without(whole, name, value, folder) for name, value in parts.items()))


def _without(whole: Configuration, name: str, value: Any, folder: Path) -> Configuration:
    changed = whole.with_parameters({name: value}, folder)
    off = changed.parameters[name]
    if (name, off) in known_values(whole).items():
        raise InputError(f"{whole.label} has {name} = {toml_value(off)} already, so nothing would be turned off")
    label = printable(f"{whole.label} without {name}").replace(",", "")  # Commas separate labels on a command line.
    return replace(changed, label=label, trial={name: off}, ablated=whole.label)


def _value_for_off(whole: Configuration, name: str) -> bool | int:
    values = known_values(whole)
    if name not in values:
        whole.with_parameters({name: 0})  # This refuses an unknown name.
    if isinstance(values.get(name), bool):
        return False
    if isinstance(values.get(name), int | float):
        return 0
    raise InputError(f"say which value turns {name} off, as in ablate = {{ {name} = ... }}")
