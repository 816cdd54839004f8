"""Random choices inside kernels.

The stream is SplitMix64, kept in the state and seeded from the run's generator. Passing the generator itself
would cost several microseconds at each call from Python, and an indirect call at each draw.
"""

import numpy as np

from momgrasp.engine.jit import inline
from momgrasp.engine.solution.records import State


@inline
def uniform(state: State) -> float:
    """A number from 0 up to 1."""
    state.search.random += np.uint64(0x9E3779B97F4A7C15)
    bits = state.search.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inline
def random_below(state: State, count: int) -> int:
    """A whole number from 0 to count - 1."""
    return int(uniform(state) * count)


@inline
def swap(items: np.ndarray, one: int, other: int) -> None:
    items[one], items[other] = items[other], items[one]
