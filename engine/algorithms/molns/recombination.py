"""Making plans from the routes of two."""

import math

import numpy as np

from momgrasp.engine.algorithms.molns.repair import GUIDES, repair
from momgrasp.engine.algorithms.molns.score import SAME, score, start_from
from momgrasp.engine.jit import entry_point, kernel
from momgrasp.engine.operators.crossover import exchange_routes, has_route, mark_starts, take_component
from momgrasp.engine.operators.recreate import ORDERS
from momgrasp.engine.pareto.archive import ParetoArchive, is_full, offer
from momgrasp.engine.solution.edit import commit, is_feasible, rollback
from momgrasp.engine.solution.giant_tour import rows_in, store_tour
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.rng import random_below
from momgrasp.engine.solution.routes import random_stop
from momgrasp.engine.solution.state import NEVER, Record, State


@entry_point
def cross_with_mates(state: State, burst: Record, mates: np.ndarray, tour: np.ndarray, tries: int) -> None:
    """Replaces a tour with the best of some route exchanges with the mates that changes it."""
    start_from(state, burst, tour)
    least = NEVER
    for _ in range(tries):
        mate, seed = mates[random_below(state, len(mates))], random_stop(state)
        fits = exchange_routes(state, mate, seed, burst.fleet)
        if fits and repair(state, burst, random_below(state, ORDERS), random_below(state, GUIDES - 1), False, math.inf):
            value = score(state, burst)
            if value < least and abs(value - burst.score) > SAME:
                least = value
                store_tour(state, tour)
        rollback(state)


@entry_point
def merge(state: State, burst: Record, archive: ParetoArchive, mates: np.ndarray, tour: np.ndarray) -> None:
    """Gives a tour each component of the mates that improves its score."""
    start_from(state, burst, tour)
    for mate in range(len(mates)):
        try_components(state, burst, archive, mates[mate], True)
    store_tour(state, tour)


@kernel
def try_components(state: State, burst: Record, archive: ParetoArchive, mate: np.ndarray, keeps: bool) -> None:
    """Offers the working plan with each of a mate's components in turn. It `keeps` those that score better."""
    mark_starts(state, mate)
    for start in range(rows_in(state)):
        if mate[start] and state.marks[mate[start]] == start and not has_route(state, mate, start):
            if take_component(state, mate, start) and is_feasible(state) and not is_full(archive):
                measure(state)
                offer(archive, state)
                value = score(state, burst) if keeps and state.used <= burst.fleet else math.inf
                if value < burst.score - SAME:
                    burst.score = value
                    commit(state)
            rollback(state)
    state.work += 2 * rows_in(state)
