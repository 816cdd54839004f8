"""What each part of molns is worth, from campaigns in which parts are removed singly and together.

Removed together, they follow a Plackett-Burman design: each of 12 variants lacks about half of the parts, and a part's
worth is the mean of the six variants that have it, less that of the six that do not. Every second instance takes the
mirrored design, so that no pair of parts is mistaken for a third. All variants of an instance share a seed.
Set A needs Castro's instances, which are downloaded on first use.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
from contest import published

from momgrasp.archive import open_archive
from momgrasp.archive.analysis.rank_tests import ALPHA, pairwise
from momgrasp.runner import run_manifest

WITHOUT = dict.fromkeys(("explore", "deepen", "recombine", "shrink", "exchanges"), 0)
WITHOUT |= dict.fromkeys(("relax", "granular", "press", "adaptive"), False) | {"region": 5000}
GENERATOR = [1, 1, 0, 1, 1, 1, 0, 0, 0, 1, 0]
DESIGN = np.array([*(np.roll(GENERATOR, shift) for shift in range(11)), [0] * 11], bool)[:, : len(WITHOUT)]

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


def toml(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml(each)}" for key, each in value.items()) + "}"
    return "[" + ", ".join(map(toml, value)) + "]" if isinstance(value, list) else json.dumps(value)


def scores(instances, objectives, seconds, variants):
    """A row for each instance and a column for each variant, in percent of the best variant's score."""
    algorithms = [
        {"name": "molns", "label": f"v{at}", "parameters": {name: WITHOUT[name] for name in np.array([*WITHOUT])[~has]}}
        for at, has in enumerate(variants)
    ]
    settings = {"version": 1, "instances": instances, "objectives": objectives, "seconds": seconds}
    settings |= {"scoring": "front", "algorithms": algorithms}
    with tempfile.TemporaryDirectory() as folder:
        manifest, path = Path(folder, "ablation.toml"), Path(folder, "ablation.h5")
        manifest.write_text("\n".join(f"{key} = {toml(value)}" for key, value in settings.items()))
        run_manifest(manifest, archive=path, progress=False)
        with open_archive(path) as archive:
            found = {}
            for run in archive.select():
                score = run.score.hypervolume if len(run.objectives) > 1 else 1 / run.values.min(initial=np.inf)
                found.setdefault(run.instance, np.zeros(len(variants)))[int(run.algorithm[1:])] = score
    return np.array([100 * row / row.max() for row in found.values()])


def effects(instances, objectives, seconds):
    """For each instance and part, what it is worth with half of the others removed, and with none."""
    singles = ~np.eye(len(WITHOUT) + 1, len(WITHOUT), dtype=bool)  # the last has every part
    together, alone = [], []
    for mirrored, design in enumerate((DESIGN, ~DESIGN)):
        variants, places = np.unique(np.vstack([design, singles]), axis=0, return_inverse=True)
        table = scores(instances[mirrored::2], objectives, seconds, variants)[:, places.ravel()]
        together.append(table[:, : len(design)] @ np.where(design, 1, -1) / (len(design) / 2))
        alone.append(table[:, -1:] - table[:, len(design) : -1])
    return np.vstack(together), np.vstack(alone)


def p_value(gains):
    return pairwise(np.c_[gains, np.zeros(len(gains))], ["with", "without"])[0].p


def show(title, by_group):
    """A star marks a group in which Wilcoxon's test finds the difference significant."""
    print(f"\n| {title} | {' | '.join(by_group)} | p, all instances |")
    for at, part in enumerate(WITHOUT):
        columns = [gains[:, at] for gains in by_group.values()]
        cells = (f"{gains.mean():+.1f}{'*' * (p_value(gains) < ALPHA)}" for gains in columns)
        scaled = np.concatenate([gains[:, at] / gains.std() for gains in by_group.values()])
        print(f"| `{part}` | {' | '.join(cells)} | {p_value(scaled):.2g} |", flush=True)


def main():
    found = {name: effects(*group) for name, group in groups().items() if group[0]}
    show("Removed together", {name: together for name, (together, _) in found.items()})
    show("Removed singly", {name: alone for name, (_, alone) in found.items()})
