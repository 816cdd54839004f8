"""Adaptive roulette-wheel selection, as in ALNS (Ropke and Pisinger, 2006)."""

from collections.abc import Sequence

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.records import Record, State, fill, record
from momgrasp.engine.solution.rng import random_below, uniform

MOST_CHOICES = 40
EVEN_SHARE = 0.2  # This share of the draws is even, so that no choice starves.
PERIOD = 128  # The shares are updated after so many draws.
MEMORY = 0.98  # This much is remembered from one period to the next.

ROULETTE = record(
    adaptive=bool,  # Otherwise all draws are even.
    count=np.int64,
    draws=np.int64,
    drawn=np.int64,  # The place of the last choice.
    choices=(np.int64, MOST_CHOICES),
    gain=(float, MOST_CHOICES),
    cost=(float, MOST_CHOICES),
    share=(float, MOST_CHOICES),
)


def set_up_roulette(roulette: Record, choices: Sequence[int], *, adaptive: bool) -> None:
    """A wheel without choices always gives 0."""
    fill(roulette, adaptive=adaptive, count=max(len(choices), 1), choices=list(choices))


@kernel
def spin(state: State, roulette: Record) -> int:
    """Draws a choice, in proportion to what each has lately gained for its cost."""
    if not roulette.adaptive:
        return roulette.choices[random_below(state, roulette.count)]
    if roulette.draws % PERIOD == 0:
        _update_shares(roulette)
    roulette.draws += 1
    left = uniform(state)
    place = 0
    while place < roulette.count - 1 and left >= roulette.share[place]:
        left -= roulette.share[place]
        place += 1
    roulette.drawn = place
    return roulette.choices[place]


@inline
def _update_shares(roulette: Record) -> None:
    total = 0.0
    for place in range(roulette.count):
        roulette.gain[place] *= MEMORY
        roulette.cost[place] *= MEMORY
        roulette.share[place] = (roulette.gain[place] + 0.1) / (roulette.cost[place] + 1)
        total += roulette.share[place]
    for place in range(roulette.count):
        roulette.share[place] = EVEN_SHARE / roulette.count + (1 - EVEN_SHARE) * roulette.share[place] / total


@inline
def credit(roulette: Record, gain: float, cost: float) -> None:
    """Notes what the last choice has gained, and what it has cost."""
    roulette.gain[roulette.drawn] += gain
    roulette.cost[roulette.drawn] += cost
