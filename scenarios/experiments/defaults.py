"""The values that an entry's parameters have, as far as that can be told without running a user's code."""

import ast
from contextlib import suppress
from typing import Any

from momgrasp.engine.model.own_code.user_code import UserCode, definitions
from momgrasp.scenarios.experiments.experiment import Configuration


def known_values(config: Configuration) -> dict[str, Any]:
    """The entry's parameters, with the plain defaults in the signature of a user's function."""
    defaults = _plain_defaults(config.code) if config.code else {}
    return defaults | dict(config.parameters)


def _plain_defaults(code: UserCode) -> dict[str, Any]:
    definition = definitions(code.source, code.filename).get(code.function)
    if not isinstance(definition, ast.FunctionDef):
        return {}
    signature = definition.args
    pairs = [
        *zip(reversed(signature.args), reversed(signature.defaults), strict=False),
        *zip(signature.kwonlyargs, signature.kw_defaults, strict=True),
    ]
    found = {}
    for argument, default in pairs:
        if default is None:
            continue
        with suppress(ValueError, TypeError):
            value = ast.literal_eval(default)
            if isinstance(value, str | int | float):
                found[argument.arg] = value
    return found
