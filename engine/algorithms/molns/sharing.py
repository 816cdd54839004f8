"""Trading plans with other searches of the same problem, as islands do in a parallel evolutionary algorithm."""

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps, Trade
from momgrasp.engine.algorithms.molns.directions import best_member
from momgrasp.engine.algorithms.molns.recombination import merge
from momgrasp.engine.algorithms.molns.score import BURST
from momgrasp.engine.pareto.archive import offer
from momgrasp.engine.pareto.truncation import extent
from momgrasp.engine.solution.giant_tour import load_tour
from momgrasp.engine.solution.insertion import OVERRIDING
from momgrasp.engine.solution.state import Record, State, new_record

LEAST_STEPS, GROWTH = 50, 1 / 60  # between two trades, and what that adds of the steps so far
MOST_SENT = 100
MOST_MERGED = 4


def with_partners(context: Context, trade: Trade, steps: Steps) -> Steps:
    """Trades between a search's steps, on a state of its own, so that a burst goes on undisturbed."""
    state, burst, due = context.new_state(), new_record(BURST), LEAST_STEPS
    burst["fleet"] = state["slots"]
    for step, _ in enumerate(steps, 1):
        if step == due:
            due += LEAST_STEPS + int(GROWTH * step)
            sent = context.truncate_quickly(context.points, MOST_SENT)
            for tours in trade(context.archive.tours[context.archive.slots[sent]]):
                _receive(context, state, burst, tours)
        yield


def _receive(context: Context, state: State, burst: Record, tours: np.ndarray) -> None:
    """Two searches improve different parts of a large plan, so the best of this one takes those of the other."""
    if len(context.points) and not context.over_limits:
        burst["weights"][context.chosen] = weights = 1 / extent(context.points)[1]
        own = context.tour(best_member(context.points, weights)).copy()
        state["penalty"] = OVERRIDING
        context.thin_if_full()
        merge(state, burst, context.archive, tours[:MOST_MERGED], own)
    for tour in tours:
        context.thin_if_full()
        load_tour(state, tour)
        offer(context.archive, state)
