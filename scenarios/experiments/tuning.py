"""Variants of one algorithm: all combinations of some values, or for tuning a few in which all pairs of them meet."""

import itertools
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import printable
from momgrasp.scenarios.experiments.covering_array import covering_array
from momgrasp.scenarios.experiments.experiment import Configuration

MAX_PARAMETERS = 20
MAX_VALUES = 20
MAX_GRID = 1000


def trials(config: Configuration, values: Mapping[str, Sequence[Any]]) -> tuple[Configuration, ...]:
    """A variant of `config` for each row of a covering array over `values`. Its other parameters stay as they are."""
    levels = checked_values(config, values)
    rows = covering_array([len(each) for each in levels.values()])
    return tuple(
        _variant(config, {name: levels[name][at] for name, at in zip(levels, row, strict=True)}) for row in rows
    )


def grid(config: Configuration, values: Mapping[str, Sequence[Any]]) -> tuple[Configuration, ...]:
    """A variant of `config` for each combination of `values`."""
    if (size := math.prod(map(len, values.values()))) > MAX_GRID:
        raise InputError(f"there are {size:,} combinations, and the limit is {MAX_GRID:,}")
    levels = checked_values(config, values, MAX_GRID)
    variants = (_variant(config, dict(zip(levels, row, strict=True))) for row in itertools.product(*levels.values()))
    # Commas part the labels on a command line.
    return tuple(replace(each, label=printable(each.label).replace(",", ""), swept=config.label) for each in variants)


def _variant(config: Configuration, trial: dict[str, Any]) -> Configuration:
    label = " ".join([config.label, *(f"{name}={toml_value(value)}" for name, value in trial.items())])
    return replace(config.with_parameters(trial), label=label.replace('"', ""), trial=trial)


def checked_values(
    config: Configuration, values: Mapping[str, Sequence[Any]], most: int = MAX_VALUES
) -> dict[str, list[Any]]:
    """The values to try, as the algorithm takes them."""
    if not 1 <= len(values) <= MAX_PARAMETERS:
        raise InputError(f"vary 1 to {MAX_PARAMETERS} parameters, not {len(values)}")
    checked = {}
    for name, listed in values.items():
        if not 1 <= len(listed) <= most:
            raise InputError(f"try 1 to {most} values of {name}, not {len(listed)}")
        checked[name] = [config.with_parameters({name: value}).parameters[name] for value in listed]
        for value in checked[name]:
            if checked[name].count(value) > 1:
                raise InputError(f"the value {value!r} of {name} is listed twice")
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


def toml_value(value: Any) -> str:
    """A parameter's value, or a table of parameters, as it is written in a manifest. tomllib only reads."""
    if isinstance(value, Mapping):
        keys = (key if key.isascii() and key.isidentifier() else toml_value(key) for key in value)
        pairs = (f"{key} = {toml_value(each)}" for key, each in zip(keys, value.values(), strict=True))
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(toml_value, value))}]"
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
