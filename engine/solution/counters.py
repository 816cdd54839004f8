"""What a search counts: its evaluations, against a budget of them, and the outcomes of each operator.

An evaluation is a complete candidate plan whose objectives are worked out, in full or by increments. The positions
of a construction or a repair do not count, and nor does a stored plan that is loaded again.

An operator is counted when it is called, when its plan is accepted, and when that plan enters the front.
A plan counts for the operator that last changed it. One that is constructed, or loaded from a tour, counts for none.
"""

import numpy as np

from momgrasp.engine.jit import floats_at, inline
from momgrasp.engine.solution.records import STEP_WORK, State, record

# The first numbers are of the operators that no roulette draws. Those of `operators/table.py` follow, and then users'.
UNDRAWN = ("", "cross_exchange", "exchange_routes", "crossover", "eliminate_route", "mutation", "reinsert")
NO_OPERATOR, CROSS_EXCHANGE, EXCHANGE_ROUTES, CROSSOVER, ELIMINATE_ROUTE, MUTATION, REINSERT = range(len(UNDRAWN))
FIRST_OWN = 48
MOST_OPERATORS = 64

COUNTS = record(calls=np.int64, accepted=np.int64, entries=np.int64)


MADE, ALLOWED = range(2)  # These are the places in a run's tally, which all of its states share.


@inline
def note_call(state: State, operator: int) -> None:
    state.plan.made_by = operator
    state.search.counts[np.uint64(operator)].calls += 1


@inline
def note_acceptance(state: State) -> None:
    """The algorithm goes on from the working plan."""
    state.search.counts[np.uint64(state.plan.made_by)].accepted += 1


@inline
def note_entry(state: State) -> None:
    """The working plan has entered the front."""
    state.search.counts[np.uint64(state.plan.made_by)].entries += 1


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
