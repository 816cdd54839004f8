"""What to run: instances, manifests and jobs."""

from momgrasp.scenarios.loading import load_problem

__all__ = ["load_problem"]
