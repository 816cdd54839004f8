"""A manifest that is given as a dict. It is written out as TOML, which is then read and stored like any other."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.experiments.shipping import reference_to
from momgrasp.scenarios.experiments.tuning import toml_key, toml_value
from momgrasp.scenarios.manifests.schema import FORMAT_VERSION

Place = tuple[str | int, ...]  # These keys and list indices lead to a value.

_DEEPEST = 20


class Rendering:
    """A dict's `text`, and the `problems` among its instances by the words that stand for them there."""

    def __init__(self, content: Mapping[str, Any]) -> None:
        self.problems: dict[str, Problem] = {}
        plain = {"version": FORMAT_VERSION} | self._plain(content, ())
        self.text = "".join(f"{toml_key(key)} = {_laid_out(value)}\n" for key, value in plain.items())

    def _plain(self, value: Any, place: Place) -> Any:
        """A value in the types of TOML. A key whose value is None is left out."""
        if len(place) > _DEEPEST:
            raise InputError(f"{_written(place[:3])} is nested too deeply, or holds itself")
        if isinstance(value, Mapping):
            pairs = ((self._key(key, place), each) for key, each in value.items() if each is not None)
            table = {key: self._plain(each, (*place, key)) for key, each in pairs}
            if _list_at(place) == "algorithms" and callable(value.get("function")):
                reference = table.pop("function")
                return _algorithm(reference) | table
            return table
        if isinstance(value, np.ndarray | np.generic) and "data" not in place:
            value = value.tolist()
        if isinstance(value, list | tuple | range):
            return [self._plain(each, (*place, at)) for at, each in enumerate(value)]
        with errors_at(_written(place)):
            return self._single(value, place)

    def _single(self, value: Any, place: Place) -> Any:
        if isinstance(value, Problem):
            if _list_at(place) != "instances":
                raise InputError("a Problem stands by itself in the list of instances; elsewhere, give its name")
            words = f"<Problem {value.name}>"
            if self.problems.setdefault(words, value) is not value:
                raise InputError(f"two problems are called {value.name!r}; give each a name of its own")
            return words
        if isinstance(value, os.PathLike):
            return os.fsdecode(value)
        if callable(value):
            reference = reference_to(value)
            return _algorithm(reference) if _list_at(place) == "algorithms" else reference
        if isinstance(value, str | int | float):
            return value
        if "data" in place:
            raise InputError("a manifest's data are a .npz file; give arrays with Problem(data=...)")
        raise InputError(f"a manifest cannot hold {value!r:.60}")

    def _key(self, key: Any, place: Place) -> str:
        with errors_at(_written(place) or "a key"):
            if callable(key) and place[-1:] == ("at_most",):
                return reference_to(key)
            if not isinstance(key, str):
                raise InputError(f"keys must be text, not {key!r:.60}")
        return key


def _list_at(place: Place) -> str:
    """The key at the top, or in a preset, of which a place is an item or the only value. Otherwise it is ""."""
    if place[:1] == ("presets",):
        place = place[2:]
    keys = [each for each in place if isinstance(each, str)]
    return keys[0] if len(keys) == 1 else ""


def _algorithm(reference: str) -> dict[str, str]:
    file, _, function = reference.rpartition(":")
    return {"file": file, "function": function, "label": function} if file.endswith(".py") else {"function": reference}


def _written(place: Place) -> str:
    """A place as messages show it, such as `algorithms[2].label`."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")


def _laid_out(value: Any) -> str:
    """A value as TOML. A long list gets a line for each item."""
    text = toml_value(value)
    if isinstance(value, list) and len(text) > 80:
        return "[\n" + "".join(f"    {toml_value(each)},\n" for each in value) + "]"
    return text
