"""How often each operator is called, how often its plan is accepted, and how often that enters the front.

A plan counts for the operator that last changed it. One that is constructed, or loaded from a tour, counts for none.
"""

import numpy as np

from momgrasp.engine.jit import inline
from momgrasp.engine.solution.records import State, record

# The first numbers are of the operators that no roulette draws. Those of `operators/table.py` follow, and then users'.
UNDRAWN = ("", "cross_exchange", "exchange_routes", "crossover", "eliminate_route", "mutation", "reinsert")
NO_OPERATOR, CROSS_EXCHANGE, EXCHANGE_ROUTES, CROSSOVER, ELIMINATE_ROUTE, MUTATION, REINSERT = range(len(UNDRAWN))
FIRST_OWN = 48
MOST_OPERATORS = 64

COUNTS = record(calls=np.int64, accepted=np.int64, entries=np.int64)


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
