"""What to run: instances, manifests and jobs."""

from momgrasp.scenarios.instances.load import load_problem

__all__ = ["load_problem"]
