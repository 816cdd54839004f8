"""What to run: instances, manifests and jobs."""

from momgrasp.scenarios.loading import load_problem
from momgrasp.scenarios.manifest import Manifest, load_manifest

__all__ = ["Manifest", "load_manifest", "load_problem"]
