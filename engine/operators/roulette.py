"""Adaptive roulette-wheel selection of operators, as in ALNS."""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.rng import uniform
from momgrasp.engine.solution.state import Record, State, record

ROULETTE = record(choices=np.int64, gain=(float, 12), cost=(float, 12), share=(float, 12), draws=np.int64)
EVEN_SHARE = 0.2  # of all draws, so that no operator starves
PERIOD = 128  # draws between updates of the shares
MEMORY = 0.98  # what is remembered from one period to the next


@kernel
def spin(state: State, roulette: Record) -> int:
    """Draws an operator of a roulette wheel, in proportion to what each has lately gained for its cost."""
    if roulette.draws % PERIOD == 0:
        total = 0.0
        for operator in range(roulette.choices):
            roulette.gain[operator] *= MEMORY
            roulette.cost[operator] *= MEMORY
            roulette.share[operator] = (roulette.gain[operator] + 0.1) / (roulette.cost[operator] + 1)
            total += roulette.share[operator]
        for operator in range(roulette.choices):
            earned = (1 - EVEN_SHARE) * roulette.share[operator] / total
            roulette.share[operator] = EVEN_SHARE / roulette.choices + earned
    roulette.draws += 1
    drawn, operator = uniform(state), 0
    while operator < roulette.choices - 1 and drawn >= roulette.share[operator]:
        drawn -= roulette.share[operator]
        operator += 1
    return operator


@inline
def credit(roulette: Record, operator: int, gain: float, cost: float) -> None:
    roulette.gain[operator] += gain
    roulette.cost[operator] += cost
