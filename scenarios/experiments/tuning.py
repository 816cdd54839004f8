"""Variants of one algorithm: all combinations of some values, or for tuning a few in which all pairs of them meet."""

import itertools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import printable
from momgrasp.engine.model.own_code.own_operators import OPERATOR_PARAMETERS
from momgrasp.scenarios.experiments.covering_array import covering_array
from momgrasp.scenarios.experiments.experiment import Configuration

MAX_PARAMETERS = 20
MAX_VALUES = 20
MAX_GRID = 1000

Values = Mapping[str, Sequence[Any]]  # Each parameter has the values to try.


def trials(config: Configuration, values: Values, folder: Path = Path()) -> tuple[Configuration, ...]:
    """A variant of `config` for each row of a covering array over `values`. Its other parameters stay as they are."""
    levels = checked_values(config, values, folder)
    rows = covering_array([len(each) for each in levels.values()])
    changes = ({name: levels[name][at] for name, at in zip(levels, row, strict=True)} for row in rows)
    return tuple(_variant(config, each, folder) for each in changes)


def grid(config: Configuration, values: Values, folder: Path = Path()) -> tuple[Configuration, ...]:
    """A variant of `config` for each combination of `values`."""
    size = math.prod(map(len, values.values()))
    if size > MAX_GRID:
        raise InputError(f"there are {size:,} combinations, and the limit is {MAX_GRID:,}")
    levels = checked_values(config, values, folder, MAX_GRID)
    rows = itertools.product(*levels.values())
    variants = (_variant(config, dict(zip(levels, row, strict=True)), folder) for row in rows)
    # Commas separate labels on a command line.
    return tuple(replace(each, label=printable(each.label).replace(",", ""), swept=config.label) for each in variants)


def _variant(config: Configuration, changes: dict[str, Any], folder: Path) -> Configuration:
    changed = config.with_parameters(changes, folder)
    trial = {name: changed.parameters[name] for name in changes}
    label = " ".join([config.label, *(f"{name}={toml_value(value)}" for name, value in trial.items())])
    return replace(changed, label=label.replace('"', ""), trial=trial)


def checked_values(
    config: Configuration, values: Values, folder: Path = Path(), most: int = MAX_VALUES
) -> dict[str, list[Any]]:
    """The values to try, as the algorithm takes them. Those that name operators keep the paths of their files."""
    if not 1 <= len(values) <= MAX_PARAMETERS:
        raise InputError(f"vary 1 to {MAX_PARAMETERS} parameters, not {len(values)}")
    checked = {}
    for name, listed in values.items():
        if not 1 <= len(listed) <= most:
            raise InputError(f"try 1 to {most} values of {name}, not {len(listed)}")
        taken = [config.with_parameters({name: value}, folder).parameters[name] for value in listed]
        for value in taken:
            if taken.count(value) > 1:
                raise InputError(f"the value {value!r} of {name} is listed twice")
        checked[name] = list(listed) if name in OPERATOR_PARAMETERS else taken
    return checked


def parse_values(options: Iterable[str]) -> dict[str, list[Any]]:
    """The values in options such as `"cooling=0.9,0.99"`."""
    values: dict[str, list[Any]] = {}
    for option in options:
        name, _, listed = (part.strip() for part in option.partition("="))
        words = [word.strip() for word in listed.split(",")]
        if not (name and all(words)) or "=" in listed:
            raise InputError(f"write the values of each parameter as its own --values NAME=a,b,c, not {option!r}")
        values.setdefault(name, []).extend(map(parse_value, words))
    return values


def parse_value(word: str) -> Any:
    """A parameter of a user's algorithm, from the command line. What is not a number, true or false is text."""
    for kind in (int, float):
        with suppress(ValueError):
            return kind(word)
    return {"true": True, "false": False}.get(word.lower(), word)


def toml_key(key: str) -> str:
    return key if key.isascii() and key.isidentifier() else toml_value(key)


def toml_value(value: Any) -> str:
    """A parameter's value, or a table of parameters, as it is written in a manifest. tomllib only reads."""
    if isinstance(value, Mapping):
        pairs = (f"{toml_key(key)} = {toml_value(each)}" for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
