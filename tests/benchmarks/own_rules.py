"""What a user's constraint and a user's ruin lose to their built-in twins."""

from dataclasses import replace

import numpy as np
from contest import side_by_side, volumes

from momgrasp.engine import constraint
from momgrasp.engine.model.result import Budget
from momgrasp.engine.search.driver import run_search
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem

NAMES = ("C104", "C202", "R108", "R205", "RC103", "RC202")
SEEDS = (1, 2, 3)
OBJECTIVES = "D"
TIGHTNESS = 0.85  # The longest allowed route is this share of the longest in a short plan.
LONGEST_STRING = 10.0
SPARING = 0.7


@constraint
def short_day(route, data):
    return max(0.0, route.arrival[-1] - route.arrival[0] - data.longest)


def strings(plan, seed):
    """The string removal of molns, as a user would write it."""
    longest = min(LONGEST_STRING, len(plan.tour) / plan.routes)
    wanted = 1 + int(np.random.random() * (4 * LONGEST_STRING / (1 + longest) - 1))
    removed = np.empty(wanted * int(longest + 1), np.int64)
    ruined = np.zeros(plan.routes, np.bool_)
    count = 0
    for rank in range(-1, plan.neighbours.shape[1]):
        customer = seed if rank < 0 else plan.neighbours[seed, rank]
        number = plan.route_of[customer]
        if number < 0 or ruined[number] or not plan.is_free[number]:
            continue
        ruined[number] = True
        route = plan.route(number)
        size = 1 + int(np.random.random() * min(len(route), longest))
        spared = int(1 < size < len(route) and np.random.random() < 0.5)
        while spared and size + spared < len(route) and np.random.random() < SPARING:
            spared += 1
        place = plan.place_of[customer]
        first = np.random.randint(max(0, place - size - spared + 1), min(place, len(route) - size - spared) + 1)
        leading = np.random.randint(1, size) if spared else size
        for index in range(size):
            removed[count] = route[first + index + spared * (index >= leading)]
            count += 1
        wanted -= 1
        if not wanted:
            break
    return removed[:count]


def longest_allowed(name):
    shortest = solve(name, depart="latest", objectives=("distance", "makespan"), steps=1000).front.values[0]
    return TIGHTNESS * shortest[1]


def front(name, longest, as_constraint, seconds, seed):
    problem = load_problem(name, depart="latest")
    rule = (
        {"constraints": [short_day], "data": {"longest": longest}}
        if as_constraint
        else {"at_most": {"makespan": longest}}
    )
    return solve(replace(problem, **rule), objectives=OBJECTIVES, seconds=seconds, seed=seed).front.values


def constraint_against_limit(seconds):
    limits = side_by_side([(longest_allowed, name) for name in NAMES])
    ratios = []
    for name, longest in zip(NAMES, limits, strict=True):
        found = side_by_side([(front, name, longest, own, seconds, seed) for seed in SEEDS for own in (True, False)])
        ratios.append(np.divide(*np.reshape(volumes(*found), (-1, 2)).mean(axis=0)))
    each = ", ".join(f"{name} {ratio:.3f}" for name, ratio in zip(NAMES, ratios, strict=True))
    print(f"A longest route as a constraint, {seconds} s: {np.mean(ratios):.3f} of the limit's hypervolume ({each})")


def ruins_a_second(problem, ruins):
    """Every move is a ruin and a repair here."""
    parameters = {"ruins": ruins, "exchanges": 0, "recombine": 0, "shrink": 0}
    result = run_search(problem, ["distance"], "molns", parameters, seed=1, budget=Budget(1), operators=[strings])
    return sum(each.calls for each in result.operators.values()) / result.seconds


def ruin_against_built_in():
    for name in ("R101", "R204", "RC1_2_1"):
        problem = load_problem(name)
        pairs = [
            [ruins_a_second(problem, ruins) for ruins in ("own_rules.py:strings", "remove_strings")] for _ in SEEDS
        ]
        own, built_in = np.median(pairs, axis=0)
        print(f"{name}: string removal as a user's ruin makes {own:,.0f} moves a second, {own / built_in:.2f} of ours")


def main(seconds=5):
    ruin_against_built_in()
    constraint_against_limit(seconds)
