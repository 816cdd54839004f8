"""A small file of options beside a stop list, so that each day's list needs no flags."""

import tomllib
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.common.wording import listed
from momgrasp.scenarios.instances.declared_options import Scope, toml_types
from momgrasp.scenarios.instances.options import ReadOptions, flattened, found_from
from momgrasp.scenarios.instances.tables.refusals import note
from momgrasp.scenarios.tabular.text import read_text

SETTINGS_FILE = "momgrasp-settings.toml"
_EXCLUSIVE = [({"fleet"}, {"vehicles", "capacity", "reload"}), ({"roads"}, {"distances", "times"})]


def with_settings(given: dict[str, Any], path: Path) -> dict[str, Any]:
    """The options of a file, under those that are `given`. Columns and accepted doubts add up."""
    stored = _read(path)
    for one, other in (*_EXCLUSIVE, *(pair[::-1] for pair in _EXCLUSIVE)):
        if one & given.keys():
            stored = {name: value for name, value in stored.items() if name not in other}
    merged = stored | given
    with errors_at(path):
        merged["columns"] = flattened(stored.get("columns", {})) | flattened(given.get("columns", {}))
    merged["accept"] = [*stored.get("accept", ()), *ReadOptions(accept=given.get("accept", ())).accept]
    if used := [name for name in stored if name not in given or name in ("columns", "accept")]:
        note(f"{path} sets {listed(used)}")
    return merged


def _read(path: Path) -> dict[str, Any]:
    from pydantic import TypeAdapter, ValidationError  # It is slow to import, and most lists have no settings.

    try:
        stored = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}") from None
    types = toml_types(Scope.ONE_INSTANCE)
    for name, value in stored.items():
        if name not in types:
            raise InputError(f"{path}: {unknown_name('setting', name, types)}")
        try:
            stored[name] = TypeAdapter(types[name]).validate_python(value)
        except ValidationError as error:
            raise InputError(f"{path}: {name} cannot be {value!r:.60}: {error.errors()[0]['msg'].lower()}") from None
    with errors_at(path):
        checked = ReadOptions(**stored)
    if "accept" in stored:
        stored["accept"] = checked.accept  # A single doubt may be written without brackets.
    return found_from(path.parent, stored)
