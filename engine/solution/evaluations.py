"""Counting evaluations, and keeping to a budget of them.

An evaluation is a complete candidate plan whose objectives are worked out, in full or by increments. The positions
of a construction or a repair do not count, and nor does a stored plan that is loaded again.
"""

from momgrasp.engine.jit import floats_at, inline
from momgrasp.engine.solution.records import STEP_WORK, State

MADE, ALLOWED = range(2)  # These are the places in a run's tally, which all of its states share.


@inline
def take_evaluation(state: State) -> bool:
    """Counts one. False if the budget has none left, and the candidate must then be dropped unseen."""
    tally = floats_at(state.search.tally_address)
    if tally[MADE] < tally[ALLOWED]:
        tally[MADE] += 1
        return True
    state.search.work += STEP_WORK  # This ends the step.
    return False


@inline
def return_evaluation(state: State) -> None:
    """A candidate that was counted when it was priced is about to be counted again."""
    floats_at(state.search.tally_address)[MADE] -= 1
