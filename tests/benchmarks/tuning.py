"""Tuning by ranges against the covering array, at equal CPU time. Both winners then meet unseen instances."""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from momgrasp.archive import open_archive
from momgrasp.runner import run_manifest
from momgrasp.runner.campaign.tuning.confirmation import confirm
from momgrasp.scenarios.manifests.from_python import Rendering

SEEN = ("C101", "C205", "R105", "R205", "RC103", "RC205")
UNSEEN = tuple(f"{family}0{number}" for family in ("C1", "C2", "R1", "R2", "RC1", "RC2") for number in (2, 4, 6))
LISTS = {
    "momgrasp": {"pl": [0.3, 0.4, 0.5, 0.6], "rls": [3, 4, 5, 6], "fcr": [1.42, 1.66, 2, 2.5]},  # As in scenario D.
    "mmoeasa": {
        "population": [2, 7, 25, 80],
        "mutation": [0.1, 0.4, 0.7, 1.0],
        "crossover": [0.0, 0.2, 0.4, 0.6],
        "cooling": [0.9, 0.97, 0.99, 0.999],
    },
}


def as_ranges(lists):
    """Each range has the extent of its list, so that neither method can look where the other cannot."""
    return {name: {"min": min(each), "max": max(each), "log": name == "population"} for name, each in lists.items()}


def tune(folder, name, algorithm, values, common, seeds, *options):
    """The trials of `momgrasp tune`, the best first."""
    tuning = {"instances": SEEN, "seeds": seeds, "values": {algorithm: values}}
    path = Path(folder, f"{name}.toml")
    path.write_text(Rendering(common | {"instances": SEEN, "algorithms": [algorithm], "tuning": tuning}).text)
    command = [Path(sys.executable).with_name("momgrasp"), "tune", path, "--json", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return json.loads(done.stdout)["trials"]


def within(trials, runs):
    """The trials that a search has made when it is given no more than so many runs."""
    ordered = sorted(trials, key=lambda trial: trial["number"])
    spent = itertools.accumulate(trial["runs"] for trial in ordered)
    return [trial for trial, total in zip(ordered, spent, strict=True) if total <= runs]


def scores_on_unseen(folder, algorithm, winners, common, seeds):
    algorithms = [{"name": algorithm, "label": label, "parameters": each} for label, each in winners.items()]
    manifest = common | {"instances": UNSEEN, "seeds": seeds, "algorithms": algorithms}
    outcome = run_manifest(manifest, archive=Path(folder, "unseen.h5"), progress=False)
    with open_archive(outcome.archive) as archive:
        runs = sorted(archive.select(), key=lambda run: (run.instance, run.seed))
        return {label: [run.score.hypervolume for run in runs if run.algorithm == label] for label in winners}


def compare(algorithm, seconds=0.35, seeds=3, unseen_seeds=5, most_trials=36):
    common = {"objectives": "D", "seconds": seconds}
    with tempfile.TemporaryDirectory() as folder:
        array = tune(folder, "array", algorithm, LISTS[algorithm], common, seeds)
        allowed = len(array) * len(SEEN) * seeds
        space = as_ranges(LISTS[algorithm])
        ranges = within(tune(folder, "ranges", algorithm, space, common, seeds, "--trials", str(most_trials)), allowed)
        best = max((trial for trial in ranges if trial["state"] == "finished"), key=lambda trial: trial["score"])
        winners = {"defaults": {}, "array": array[0]["parameters"], "ranges": best["parameters"]}
        used = sum(trial["runs"] for trial in ranges)
        print(f"array: {len(array)} trials in {allowed * seconds:.0f} CPU-seconds, won by {winners['array']}")
        print(
            f"ranges: {len(ranges)} trials in {used * seconds:.0f} CPU-seconds, won by {winners['ranges']}", flush=True
        )
        scores = scores_on_unseen(folder, algorithm, winners, common, unseen_seeds)
    print(f"mean hypervolume on {len(UNSEEN)} unseen instances × {unseen_seeds} unseen seeds:")
    for one, other in (("array", "defaults"), ("ranges", "defaults"), ("ranges", "array")):
        found = confirm(scores[one], scores[other])
        print(
            f"  {one} {found.winner:.4f} against {other} {found.defaults:.4f}: {found.verdict},"
            f" with {found.better} wins and {found.worse} losses, p = {found.p:.2g}"
        )


def main():
    for algorithm in LISTS:
        print(algorithm)
        compare(algorithm)
