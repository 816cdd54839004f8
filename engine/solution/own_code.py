"""The part of the state that serves users' ruins and moves, and that notes the first fault of any user's function."""

import numpy as np

from momgrasp.engine.functions.layouts import LONGEST_ANSWER, PLAN_VIEW
from momgrasp.engine.jit import inline
from momgrasp.engine.solution.counters import FIRST_OWN, MOST_OPERATORS
from momgrasp.engine.solution.records import ROWS, State, record

# What a function has done wrong. The last six are for an operator's answer, and have a culprit.
NO_FAULT, IN_MEASURE, IN_COMBINE, OPERATOR_RAISED, ANSWER_TOO_LONG = range(5)
NO_CUSTOMER, NO_SUCH_ROUTE, ROUTE_TWICE, CUSTOMER_TWICE, NOT_TAKEN_OUT, CUSTOMER_LOST = range(5, 11)

FAULT = record(
    kind=np.int64,
    function=np.int64,  # The measure of an objective, its number if it failed to combine, or that of a user's operator.
    culprit=np.int64,  # The row or the route that is wrong, or how many amounts were to be combined.
)

OWN_OPERATORS = record(
    addresses=(np.int64, MOST_OPERATORS - FIRST_OWN),
    arguments=(np.int64, MOST_OPERATORS - FIRST_OWN),
    seed=np.int64,  # That of the last call.
    plan=PLAN_VIEW,  # The plan as an operator sees it.
    shown=np.int64,  # The number of commits after which that was last laid out.
    routes=(np.int64, ROWS),  # For each route of the view, the plan's.
    answer=(np.int64, LONGEST_ANSWER),
    checks=np.int64,  # How many moves have been checked, and for each route and customer the last that named it.
    route_named_in=(np.int64, ROWS),
    customer_named_in=(np.int64, ROWS),
)


@inline
def note_fault(state: State, kind: int, function: int, culprit: int) -> None:
    """No function is called after this, so what the failed one saw stays laid out for the message."""
    state.search.fault.kind = kind
    state.search.fault.function = function
    state.search.fault.culprit = culprit
