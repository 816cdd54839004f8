"""Random choices inside kernels.

The stream is SplitMix64, kept in the plan and seeded from the run's generator. Passing the generator itself
would cost several microseconds at each call from Python, and an indirect call at each draw.
"""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.layout import Plan, Record, record

WHEEL = record(arms=np.int64, gain=(float, 12), cost=(float, 12), share=(float, 12), spins=np.int64)
EVEN_SHARE = 0.2  # of all draws, so that no arm starves
PERIOD = 128  # draws between updates of the shares
MEMORY = 0.98  # what is remembered from one period to the next


@inline
def uniform(plan: Plan) -> float:
    """A number from 0 up to 1."""
    plan.random += np.uint64(0x9E3779B97F4A7C15)
    bits = plan.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def below(plan: Plan, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(plan) * count)


@kernel
def shuffle_loose(plan: Plan) -> None:
    for last in range(plan.loose_count - 1, 0, -1):
        other = below(plan, last + 1)
        plan.loose[last], plan.loose[other] = plan.loose[other], plan.loose[last]


@kernel
def sort_loose(plan: Plan) -> None:
    """Sorts the loose customers by their `plan.keys`, stably."""
    for index in range(1, plan.loose_count):
        customer, place = plan.loose[index], index
        while place > 0 and plan.keys[plan.loose[place - 1]] > plan.keys[customer]:
            plan.loose[place] = plan.loose[place - 1]
            place -= 1
        plan.loose[place] = customer


@kernel
def spin(plan: Plan, wheel: Record) -> int:
    """Draws an arm of a roulette wheel, in proportion to what each has lately gained for its cost."""
    if wheel.spins % PERIOD == 0:
        total = 0.0
        for arm in range(wheel.arms):
            wheel.gain[arm] *= MEMORY
            wheel.cost[arm] *= MEMORY
            wheel.share[arm] = (wheel.gain[arm] + 0.1) / (wheel.cost[arm] + 1)
            total += wheel.share[arm]
        for arm in range(wheel.arms):
            wheel.share[arm] = EVEN_SHARE / wheel.arms + (1 - EVEN_SHARE) * wheel.share[arm] / total
    wheel.spins += 1
    ball, arm = uniform(plan), 0
    while arm < wheel.arms - 1 and ball >= wheel.share[arm]:
        ball -= wheel.share[arm]
        arm += 1
    return arm


@inline
def credit(wheel: Record, arm: int, gain: float, cost: float) -> None:
    wheel.gain[arm] += gain
    wheel.cost[arm] += cost
