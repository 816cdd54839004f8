"""What a user's objectives and algorithms lose to the built-in ones."""

import time
from pathlib import Path

import numpy as np
from contest import side_by_side, volumes
from speed import rates

from momgrasp.engine import objective
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem

MOEAD = Path(__file__).parents[2] / "examples/moead.py"
NAMES = ("C104", "C202", "R101", "R205", "RC103", "RC202")
SEEDS = (1, 2, 3)


def length(route):
    return route.leg.sum()


@objective(combine="range")
def length_gap(route):
    return route.leg.sum()


def litres(route):
    return (route.leg * (0.165 + 0.000212 * route.load)).sum()


def lateness(route):
    shares = (route.start - route.ready) / (route.due - route.ready)
    return shares[1:-1].sum()


def front(name, objectives, algorithm, seconds, seed):
    return solve(name, objectives=objectives, algorithm=algorithm, seconds=seconds, seed=seed).front.values


def hypervolume_ratios(title, ours, theirs, seconds):
    """Each side is its objectives and its algorithm. An instance's runs share one box."""
    calls = [(front, name, *side, seconds, seed) for name in NAMES for seed in SEEDS for side in (theirs, ours)]
    found, runs = side_by_side(calls), 2 * len(SEEDS)
    scores = [volumes(*found[start : start + runs]) for start in range(0, len(found), runs)]
    ratios = np.divide(*np.reshape(scores, (len(NAMES), -1, 2)).mean(axis=1).T)
    each = ", ".join(f"{name} {ratio:.3f}" for name, ratio in zip(NAMES, ratios, strict=True))
    print(f"{title}, {seconds} s: {ratios.mean():.3f} of the hypervolume ({each})")


def moves_through_solution(problem, moves, seconds):
    """Moves per CPU-second, in calls of so many, toward random weights."""
    counted = []

    def algorithm(search):
        while not (solution := search.solution()):
            yield
        start = time.process_time()
        while True:
            solution.ruin_and_recreate(search.rng.random(3) / (solution.values + 1), moves, heat=0.3)
            counted.append(time.process_time() - start)
            yield

    solve(problem, algorithm=algorithm, seconds=seconds)
    return moves * len(counted) / counted[-1]


def main(seconds=10):
    for name in ("R101", "R204"):
        problem, sizes, rounds = load_problem(name), (1, 10, 100, 1000), []
        for _ in range(3):
            own = [moves_through_solution(problem, moves, 1) for moves in sizes]
            rounds.append(np.divide(own, rates(problem, OBJECTIVE_SETS["D"], "molns", 1)[1]))
        ratios = ", ".join(f"{ratio:.2f} with {size}" for size, ratio in zip(sizes, np.median(rounds, 0), strict=True))
        print(f"{name}: ruin and recreate through Solution, over the moves a second of molns: {ratios} in a call")

    calls = [(front, "RC201", ["distance", litres, lateness], "molns", 3, seed) for seed in range(1, 7)]
    distance, _, late = np.transpose([values.min(axis=0) for values in side_by_side(calls)])
    reached = f"{distance.min():.1f} to {distance.max():.1f}, and lateness {late.min():.2f} to {late.max():.2f}"
    print(f"RC201 with distance, litres and lateness, 3 s, {len(calls)} seeds: the least distance is {reached}")

    hypervolume_ratios("set B as functions", ("B", "molns"), ([length, length_gap], "molns"), seconds)
    hypervolume_ratios("examples/moead.py beside molns on set D", ("D", "molns"), ("D", MOEAD), seconds)
