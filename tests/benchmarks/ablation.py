"""What each part of molns is worth, from a campaign with `ablate` on each group of instances.

Set A needs Castro's instances, which are downloaded on first use.
"""

import tempfile
from pathlib import Path

from contest import published

from momgrasp.archive.analysis.findings import Findings
from momgrasp.archive.analysis.study import load_study
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.tables.table import as_markdown
from momgrasp.runner import run_manifest

WITHOUT = dict.fromkeys(("explore", "deepen", "recombine", "shrink", "exchanges"), 0)
WITHOUT |= dict.fromkeys(("descend", "savings", "relax", "granular", "press", "adaptive"), False) | {"region": 5000}
SEEDS = 2

SOLOMON = ["C105", "C205", "R102", "R106", "R110", "R202", "R203", "R210", "RC102", "RC107", "RC201", "RC203"]
LARGER = ["C1_2_4", "C2_2_3", "R1_2_3", "R1_2_8", "R2_2_3", "RC1_2_6", "RC2_2_4", "RC2_2_9"]
CASTRO = [f"test{size}-0-0-0-0.{name}" for size in (50, 150, 250) for name in ("d0.tw4", "d2.tw2")]
FLEETS = ["HFVRP/X101-FSMFD", "HFVRP/X148-HVRP", "HFVRP/X209-FSMFD", "SDVRPTW/PR03", "SDVRPTW/PR08"]
FLEETS += ["MDVRPTW/PR11A", "MDVRPTW/PR17A"]
THOUSAND = ["VRPTW/C1_10_4", "VRPTW/R2_10_1", "VRPTW/RC1_10_1", "VRPTW/RC2_10_5", "PCVRPTW/R1_10_5", "PCVRPTW/C1_10_1"]


def files(names):
    return [str(path) for name in names if (path := published(f"families/{name}.vrp"))]


def groups():
    """Each group's instances, its objectives, and its budget in seconds."""
    return {
        "A": ([{"source": name, "max_delay": 1800} for name in CASTRO], "A", 0.75),
        "B": (SOLOMON[::2], "B", 0.75),
        "C": (SOLOMON[1::2], "C", 0.75),
        "D": (SOLOMON, "D", 0.75),
        "D, longer": (SOLOMON[1::2], "D", 3),
        "vehicles, distance": (SOLOMON[2:10], ["vehicles", "distance"], 0.75),
        "distance": (LARGER, ["distance"], 0.75),
        "fleets": (files(FLEETS), ["cost"], 0.75),
        "1,000": (files(THOUSAND), ["cost"], 2),
    }


def ablation_table(instances, objectives, seconds):
    """The table that `stats` shows: by hypervolume, or by the value of a single objective."""
    manifest = {
        "instances": instances,
        "objectives": objectives,
        "seconds": seconds,
        "seeds": SEEDS,
        "scoring": "front",
        "algorithms": [{"name": "molns", "ablate": WITHOUT}],
    }
    with tempfile.TemporaryDirectory() as folder:
        outcome = run_manifest(manifest, archive=Path(folder, "ablation.h5"), progress=False)
        with Store(outcome.archive) as store:
            study = load_study(store)
            first, *others = study.campaign.objectives
            return Findings(study.compare(None if others else first), study).ablation.table()


def main():
    for name, (instances, objectives, seconds) in groups().items():
        if instances:
            print(as_markdown([ablation_table(instances, objectives, seconds)], [f"Group {name}:"]), flush=True)
