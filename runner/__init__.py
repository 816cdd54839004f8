"""Solving instances and running campaigns."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from momgrasp.runner.campaign.run import Outcome, run_manifest
    from momgrasp.runner.solving.api import solve

__all__ = ["Outcome", "run_manifest", "solve"]

# Imported on first use, because `momgrasp --help` and every worker process import this package too.
_HOMES = {"Outcome": "campaign.run", "run_manifest": "campaign.run", "solve": "solving.api"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
