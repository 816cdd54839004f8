"""How fast the kernels are, and how closely the driver keeps a budget."""

import time

import numpy as np

from momgrasp.engine import Problem
from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.model.objectives import OBJECTIVE_SETS, resolve_objectives
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from momgrasp.engine.search.warm_up import warm_up
from momgrasp.engine.solution.building.goals import Goals
from momgrasp.scenarios import load_problem


def rates(problem, objectives, algorithm, seconds=2, **parameters):
    """Positions, moves and steps per CPU-second."""
    context, start = Context(problem, Goals(problem, resolve_objectives(objectives), {}), 1, 100), time.process_time()
    for steps, _ in enumerate(SEARCHES[algorithm](context, ALGORITHMS[algorithm](**parameters)), 1):
        if (spent := time.process_time() - start) > seconds:
            return np.array([context.search["screened"], context.search["moves"], steps]) / spent


def scattered(customers):
    """Customers at the same density, with the same windows and about ten to a route, however many they are."""
    rng, side = np.random.default_rng(0), 7 * customers**0.5
    ready = np.r_[0, side + rng.uniform(0, 300, customers)]
    return Problem.from_coordinates(
        np.r_[[[side / 2] * 2], rng.uniform(0, side, (customers, 2))],
        demand=np.r_[0, rng.integers(1, 40, customers)],
        ready=ready,
        due=np.r_[np.inf, ready[1:] + 100],
        service=np.r_[0, np.full(customers, 10)],
        capacity=200,
    )


def main():
    warm_up(SEARCHES)
    print("on D's objectives              M positions/s   k moves/s   ms/step")
    variants = [("momgrasp", {"operators": each}) for each in ("momgrasp", "lsmovrptw", "mmoeasa")]
    for algorithm, parameters in variants + [(name, {}) for name in SEARCHES if name != "momgrasp"]:
        for name in ("R101", "R204"):
            positions, moves, steps = rates(load_problem(name), OBJECTIVE_SETS["D"], algorithm, **parameters)
            label = " ".join([name, algorithm, *parameters.values()])
            print(f"{label:30} {positions / 1e6:13.1f} {moves / 1e3:11.0f} {1e3 / steps:9.2f}")

    for objectives in (("distance",), OBJECTIVE_SETS["D"]):
        small, large = (1e6 / rates(scattered(size), objectives, "molns", 3)[1] for size in (100, 1000))
        costs = f"{small:.1f} us at 100 customers, {large:.1f} at 1,000"
        print(f"one move of molns for {', '.join(objectives)}: {costs}, ratio {large / small:.2f}")

    for problem, objectives in ((load_problem("R204"), "D"), (load_problem("R204"), "A"), (scattered(1000), "D")):
        runs = (
            run_search(problem, OBJECTIVE_SETS[objectives], name, {}, seed=1, budget=Budget(seconds=1))
            for name in SEARCHES
        )
        overruns = ", ".join(f"{name} {1e3 * (run.seconds - 1):.0f}" for name, run in zip(SEARCHES, runs, strict=True))
        print(f"ms past a 1 s budget, {problem.customers} customers, set {objectives}: {overruns}")
