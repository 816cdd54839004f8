"""What to run: instances, manifests and jobs."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from momgrasp.scenarios.instances.load import load_problem

__all__ = ["load_problem"]


def __getattr__(name: str) -> Any:
    """The readers are imported on first use, because `momgrasp --help` imports this package too."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from momgrasp.scenarios.instances.load import load_problem

    return load_problem


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
