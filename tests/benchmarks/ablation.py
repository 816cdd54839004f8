"""What each part of molns is worth: the hypervolume without it, on instances outside the tuning list."""

import moocore
import numpy as np
from contest import SEED, side_by_side

from momgrasp.runner import solve

CASES = {
    "D": ("R105", "RC203"),
    "B": ("C102", "R103"),
    "distance,waiting": ("R1_2_2", "R2_2_2"),
    "vehicles,distance": ("RC204", "R2_2_3"),
}
SWITCHES = ("granular", "give_up", "relax", "press", "merge", "adaptive")
AMOUNTS = ("exchanges", "explore", "deepen", "recombine", "fill", "shrink")
VARIANTS = [{}, *({name: 0} for name in AMOUNTS), *({name: False} for name in SWITCHES)]
LEAST_RANGE = 0.05  # of an objective's best value, so that an axis that has collapsed cannot decide


def run(name, objectives, parameters, seed, seconds):
    return solve(name, objectives=objectives, parameters=parameters, seed=seed, seconds=seconds).front.values


def shares(fronts):
    """Each front's hypervolume, in percent of that of them all."""
    joint = moocore.filter_dominated(np.vstack(fronts))
    low = joint.min(axis=0)
    span = np.maximum(np.ptp(joint, axis=0), np.maximum(LEAST_RANGE * low, 1))
    whole, *each = (moocore.hypervolume((front - low) / span, ref=1.1) for front in (joint, *fronts))
    return 100 * np.array(each) / whole


def main(seconds=1.5, seeds=3):
    for objectives, names in CASES.items():
        scores = []
        for name in names:
            calls = [(run, name, objectives, each, SEED + at, seconds) for at in range(seeds) for each in VARIANTS]
            scores.append(shares(side_by_side(calls)).reshape(seeds, -1))
        error = np.sqrt(2 * np.var(scores, axis=1, ddof=1).mean() / (seeds * len(names)))
        whole, *without = np.mean(scores, axis=(0, 1))
        changes = (f"{name} {mean - whole:+.1f}" for name, mean in zip(AMOUNTS + SWITCHES, without, strict=True))
        print(f"{objectives}: {whole:.1f}%; without {', '.join(changes)}; standard error {error:.1f}", flush=True)
