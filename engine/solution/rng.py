"""Random choices inside kernels.

The stream is SplitMix64, kept in the state and seeded from the run's generator. Passing the generator itself
would cost several microseconds at each call from Python, and an indirect call at each draw.
"""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.state import State


@inline
def uniform(state: State) -> float:
    """A number from 0 up to 1."""
    state.random += np.uint64(0x9E3779B97F4A7C15)
    bits = state.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11))) * 2.0**-53


@inline
def random_below(state: State, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(state) * count)


@kernel
def shuffle_unassigned(state: State) -> None:
    for last in range(state.unassigned_count - 1, 0, -1):
        other = random_below(state, last + 1)
        state.unassigned[last], state.unassigned[other] = state.unassigned[other], state.unassigned[last]


@kernel
def sort_unassigned(state: State) -> None:
    """Sorts the unassigned customers by their `state.keys`, stably."""
    for index in range(1, state.unassigned_count):
        customer, place = state.unassigned[index], index
        while place > 0 and state.keys[state.unassigned[place - 1]] > state.keys[customer]:
            state.unassigned[place] = state.unassigned[place - 1]
            place -= 1
        state.unassigned[place] = customer
