"""Where an instance's constraints, limits and data lie in its group. Code is kept as text, and never run from here."""

from collections.abc import Mapping
from typing import Any

import h5py

from momgrasp.archive.storage import hdf5
from momgrasp.archive.storage.serialise import pack_functions, unpack_functions
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.problem import Problem

PARTS = ("own_rules", "data")  # An instance's group has these only if it has something to put into them.


class StoredRules:
    """An instance's constraints, limits and shapes of data, which can be read without its arrays."""

    def __init__(self, group: h5py.Group) -> None:
        stored = hdf5.read_json(group, "own_rules") if "own_rules" in group else {}
        self.constraints = unpack_functions(stored.get("constraints", ()))
        self.at_most = {_unpack_limited(each["objective"]): each["most"] for each in stored.get("at_most", ())}
        self.data_shapes: Mapping[str, list[int]] = stored.get("data", {})

    @property
    def limited_functions(self) -> list[UserCode]:
        return [each for each in self.at_most if isinstance(each, UserCode)]

    @property
    def functions(self) -> list[UserCode]:
        """All the code that checking a plan would run."""
        return [*self.constraints, *self.limited_functions]

    @property
    def by_name(self) -> dict[str, Any]:
        """The instance's `constraints`, `at_most` and `data`, where it has any, with functions and arrays by name."""
        limits = {each if isinstance(each, str) else each.function: most for each, most in self.at_most.items()}
        named = {
            "constraints": sorted(code.function for code in self.constraints),
            "at_most": dict(sorted(limits.items())),
            "data": list(self.data_shapes),
        }
        return {kind: names for kind, names in named.items() if names}


def write_own_rules(group: h5py.Group, problem: Problem) -> None:
    """Writes only the data that are in use. Each array is flat, since HDF5 cannot checksum a number by itself."""
    if not (problem.constraints or problem.at_most or problem.data_in_use):
        return
    stored = {
        "constraints": [_pack_code(each, problem) for each in problem.constraints],
        "at_most": [
            {"objective": each if isinstance(each, str) else _pack_code(each, problem), "most": most}
            for each, most in problem.at_most.items()
        ],
        "data": {name: problem.data[name].shape for name in problem.data_in_use},
    }
    hdf5.write_json(group, "own_rules", stored)
    for name in problem.data_in_use:
        hdf5.write_column(group.require_group("data"), name, problem.data[name].ravel())


def read_own_rules(group: h5py.Group) -> dict[str, Any]:
    """The fields of `Problem` that `write_own_rules` wrote."""
    rules = StoredRules(group)
    data = {name: group["data"][name][:].reshape(shape) for name, shape in rules.data_shapes.items()}
    return {"constraints": rules.constraints, "at_most": rules.at_most, "data": data, "data_in_use": tuple(data)}


def _pack_code(code: Any, problem: Problem) -> dict[str, str]:
    if not isinstance(code, UserCode):
        raise InputError(f"{problem.name} cannot be stored, since its rule {code!r:.60} is not the text of a file")
    return pack_functions([code])[0]


def _unpack_limited(stored: str | dict[str, str]) -> str | UserCode:
    return stored if isinstance(stored, str) else unpack_functions([stored])[0]
