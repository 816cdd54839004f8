"""Tuning: a few trials in which every two parameters meet with every pair of their values."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from momgrasp.engine.common.errors import InputError
from momgrasp.scenarios.experiments.covering_array import covering_array
from momgrasp.scenarios.experiments.experiment import Configuration

MAX_PARAMETERS = 20
MAX_VALUES = 20


def trials(config: Configuration, values: Mapping[str, Sequence[Any]]) -> tuple[Configuration, ...]:
    """A variant of `config` for each row of a covering array over `values`. Its other parameters stay as they are."""
    levels = checked_values(config, values)
    found = []
    for row in covering_array([len(each) for each in levels.values()]):
        trial = {name: levels[name][level] for name, level in zip(levels, row, strict=True)}
        label = " ".join([config.label, *(f"{name}={toml_value(value)}" for name, value in trial.items())])
        found.append(replace(config.with_parameters(trial), label=label.replace('"', ""), trial=trial))
    return tuple(found)


def checked_values(config: Configuration, values: Mapping[str, Sequence[Any]]) -> dict[str, list[Any]]:
    """The values to try, as the algorithm takes them."""
    if not 1 <= len(values) <= MAX_PARAMETERS:
        raise InputError(f"tune 1 to {MAX_PARAMETERS} parameters, not {len(values)}")
    checked = {}
    for name, listed in values.items():
        if not 1 <= len(listed) <= MAX_VALUES:
            raise InputError(f"try 1 to {MAX_VALUES} values of {name}, not {len(listed)}")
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
