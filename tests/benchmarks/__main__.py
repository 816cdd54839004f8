"""`make bench [ONLY="speed distance"]`. Each benchmark is a module here with a `main()` that prints its figures."""

import importlib
import os
import sys

NAMES = (
    "speed",
    "revision",
    "own_code",
    "own_rules",
    "campaign",
    "scale",
    "report",
    "distance",
    "total_time",
    "fronts",
    "large",
    "fleets",
    "rounds",
    "ablation",
    "sharing",
    "tuning",
)

if __name__ == "__main__":
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # a run has one core
    chosen = sys.argv[1:] or NAMES
    if unknown := set(chosen) - set(NAMES):
        sys.exit(f"there is no benchmark {', '.join(unknown)}; choose from {', '.join(NAMES)}")
    for name in chosen:
        print(f"\n== {name}", flush=True)
        importlib.import_module(name).main()
