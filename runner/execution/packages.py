"""The versions of the installed packages that a user's algorithm imports."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from importlib import metadata

from momgrasp.engine.model.user_code import UserCode
from momgrasp.scenarios.experiments.commands import is_command, python_scripts
from momgrasp.scenarios.experiments.imported_code import imported_packages

_IN_EVERY_RUN = {"momgrasp", "numpy", "numba"}


@cache
def versions_imported_by(code: UserCode) -> dict[str, str]:
    """By the name under which each is installed. For a command, they are those of its Python scripts."""
    sources = python_scripts(code) if is_command(code) else [code]
    modules = {name for source in sources for name in imported_packages(source)}
    versions = {}
    for module in sorted(modules - sys.stdlib_module_names - _IN_EVERY_RUN):
        for name in _distributions().get(module, ()):
            with suppress(metadata.PackageNotFoundError, ValueError):  # Its record is damaged.
                versions[name] = metadata.version(name)
    return versions


@cache
def _distributions() -> Mapping[str, list[str]]:
    return metadata.packages_distributions()
