"""A stop may have several windows. A vehicle waits for the first that it can meet.

A stop's record has its outermost times, which is all that the screen and the price look at. The gaps are kept here.
"""

import numpy as np

from momgrasp.engine.jit import inline
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.validation import MOST_WINDOWS
from momgrasp.engine.solution.records import STOPS, Record, State, fill, record
from momgrasp.engine.solution.timing import Stop

GAP = record(closes=float, reopens=float)

WINDOWS = record(exist=bool, gap_counts=(np.uint8, STOPS), gaps=(GAP, (STOPS, MOST_WINDOWS - 1)))


def set_up(data: Record, problem: Problem) -> bool:
    """Fills in the rule's part of the problem's record, and says whether it needs to see each stop."""
    for row, windows in enumerate(problem.windows or ()):
        if windows:
            opens, closes = np.transpose(windows) - data["time_origin"]
            data["windows"]["gap_counts"][row] = len(windows) - 1
            fill(data["windows"]["gaps"][row], closes=closes[:-1], reopens=opens[1:])
    fill(data["windows"], exist=problem.windows is not None)
    return problem.windows is not None


@inline
def met(state: State, number: int, stop: Stop, arrival: float) -> Stop:
    """The stop with this number as an arrival finds it, which is with one window."""
    windows = state.problem.windows
    ready = stop.ready
    for index in range(windows.gap_counts[number]):
        gap = windows.gaps[number, index]
        deadline = gap.closes + state.problem.time_tie
        if arrival <= deadline:
            return Stop(ready, gap.closes, deadline, stop.service, stop.demand)
        ready = gap.reopens
    return Stop(ready, stop.due, stop.deadline, stop.service, stop.demand)


@inline
def latest_arrival(state: State, number: int, latest_start: float) -> float:
    """The latest arrival at a stop after which its service starts by some time."""
    windows = state.problem.windows
    for index in range(windows.gap_counts[number]):
        gap = windows.gaps[number, index]
        if gap.closes + state.problem.time_slack < latest_start < gap.reopens:
            return gap.closes + state.problem.time_slack
    return latest_start
