"""Fitting all customers into a given number of routes (after Christiaens and Vanden Berghe, 2020).

The plan may leave customers unserved. A neighbour is accepted if it leaves out fewer, or ones that have been left
out less often, so the hard customers get their places first.
"""

import numpy as np

from momgrasp.engine.algorithms.molns.annealing import MOVE_WORK
from momgrasp.engine.algorithms.molns.repair import BLINK
from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.fleet_moves import refit
from momgrasp.engine.operators.putting_back import put_back
from momgrasp.engine.operators.recreate import FARTHEST, ORDERS, insert_anywhere, order_unassigned, recreate
from momgrasp.engine.operators.ruin import (
    LONGEST_STRING,
    MEAN_REMOVED,
    OTHER_VEHICLE,
    TAILS,
    remove_nearby_strings,
    ruin,
)
from momgrasp.engine.pareto.archive import copy_row
from momgrasp.engine.solution.edit import clear, clear_route, commit, is_feasible, rollback
from momgrasp.engine.solution.giant_tour import load_tour
from momgrasp.engine.solution.insertion import weigh_only
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.objective_ids import DISTANCE
from momgrasp.engine.solution.rng import random_below, sort_unassigned, uniform
from momgrasp.engine.solution.routes import random_stop
from momgrasp.engine.solution.select import smallest_route
from momgrasp.engine.solution.state import NO_ROUTE, ROWS, STEP_WORK, Record, State, record

ATTEMPT = record(
    fleet=np.int64,
    count=np.int64,
    constructing=bool,
    untried=np.int64,  # the first so many of the unserved wait for the construction, which takes them from the last
    unserved=(np.int64, ROWS),
    absences=(np.int64, ROWS),
)
LARGE = 150  # rows, above which insertion looks at nearby routes first
MOST_RETRIED = 12  # unserved customers tried in one move
BATCH = 64  # customers that a construction inserts between looks at its work
CONSTRUCTION_WORK = 25 * STEP_WORK  # in one step: enough for a thousand customers
AT_UNSERVED = 0.3  # the share of moves that ruin around an unserved customer, and not a random one

# A number drawn for each move decides on it. Those that ruin nothing, or insert anywhere, reach what greed cannot.
UP_TO_TAILS, UP_TO_OTHER_VEHICLE, UP_TO_STRINGS, FROM_ANYWHERE = 0.15, 0.25, 0.99, 0.98


@entry_point
def start_afresh(state: State, attempt: Record, order: int) -> None:
    """Lines up the customers, of which `serve_all` first inserts as many as the fleet takes, each where it is cheapest.

    In the order that searches try first, an earlier plan's stops keep their places.
    """
    clear(state)
    if state.earlier_count:
        put_back(state, order == FARTHEST)
    order_unassigned(state, order)
    if state.optional:
        _required_first(state)
    attempt.count = attempt.untried = state.unassigned_count
    for index in range(attempt.count):
        attempt.unserved[index] = state.unassigned[attempt.count - 1 - index]
    attempt.constructing = True


@inline
def _construct(state: State, attempt: Record) -> None:
    pause = state.work + CONSTRUCTION_WORK
    while attempt.untried and state.work < pause:
        state.unassigned_count, left_out = min(BATCH, attempt.untried), attempt.untried
        for index in range(state.unassigned_count):
            attempt.untried -= 1
            state.unassigned[index] = attempt.unserved[attempt.untried]
        recreate(state, state.slots, 0.0, state.rows, state.rows > LARGE)
        for index in range(left_out, attempt.count):
            state.unassigned[state.unassigned_count] = attempt.unserved[index]
            state.unassigned_count += 1
        copy_row(state.unassigned, attempt.unserved[attempt.untried :], state.unassigned_count)
        attempt.count = attempt.untried + state.unassigned_count
    if not attempt.untried:
        if not is_feasible(state):
            clear(state)
        _start(state, attempt, state.slots)


@inline
def _required_first(state: State) -> None:
    for index in range(state.unassigned_count):
        customer = state.unassigned[index]
        state.keys[customer] = index + state.rows * (state.may_skip[customer] + (state.priorities[customer] <= 1))
    sort_unassigned(state)


@entry_point
def start_with_one_fewer(state: State, attempt: Record, tour: np.ndarray) -> None:
    """Leaves the customers of a tour's smallest route unserved."""
    load_tour(state, tour)
    for customer in range(state.depots, state.rows if state.optional else 0):  # it must not serve fewer
        kept = state.priorities[customer] and state.visits[customer].route != NO_ROUTE
        state.may_skip[customer] = state.dispensable[customer] and not kept
    route = smallest_route(state)
    clear_route(state, route)
    _start(state, attempt, state.used)


@kernel
def _start(state: State, attempt: Record, fleet: int) -> None:
    attempt.fleet, attempt.count, attempt.constructing = fleet, 0, False
    for index in range(state.unassigned_count):
        attempt.unserved[attempt.count] = customer = state.unassigned[index]
        attempt.count += not state.may_skip[customer]
    for customer in range(state.rows):
        attempt.absences[customer] = 1
    commit(state)


@entry_point
def serve_all(state: State, attempt: Record) -> bool:
    """Searches for at most a step's work. True when nobody is left out, and the plan is then measured."""
    weigh_only(state, DISTANCE)
    state.optimism, state.reluctance = np.inf, 0.0
    if attempt.constructing:
        _construct(state, attempt)
    pause = state.work + (0 if attempt.constructing else STEP_WORK)
    while attempt.count and state.work < pause:
        _move(state, attempt)
        for index in range(attempt.count):
            attempt.absences[attempt.unserved[index]] += 1
        state.work += MOVE_WORK + attempt.count
    if attempt.count == 0:
        measure(state)
    return attempt.count == 0


@kernel
def _move(state: State, attempt: Record) -> None:
    unserved, retried = attempt.unserved, min(attempt.count, MOST_RETRIED)
    kept_out = attempt.count - retried
    for last in range(attempt.count - 1, kept_out - 1, -1):  # draws those to retry, as the last of the list
        other = random_below(state, last + 1)
        unserved[last], unserved[other] = unserved[other], unserved[last]

    seed = unserved[kept_out] if uniform(state) < AT_UNSERVED else random_stop(state)
    ruined, kind = True, uniform(state)
    if state.visits[seed].route != NO_ROUTE and kind < UP_TO_TAILS:
        ruined = ruin(state, TAILS, seed, attempt.fleet)
    elif state.visits[seed].route != NO_ROUTE and kind < UP_TO_OTHER_VEHICLE and state.type_count > 1:
        ruined = ruin(state, OTHER_VEHICLE, seed, attempt.fleet)
    elif kind < UP_TO_STRINGS:
        remove_nearby_strings(state, seed, LONGEST_STRING, MEAN_REMOVED)
    absences = 0
    for index in range(kept_out, attempt.count):
        state.unassigned[state.unassigned_count] = unserved[index]
        state.unassigned_count += 1
        absences += attempt.absences[unserved[index]]
    order_unassigned(state, random_below(state, ORDERS))
    if state.optional:
        _required_first(state)
    if state.extended:
        refit(state)
    if kind > FROM_ANYWHERE:
        insert_anywhere(state, attempt.fleet)

    if ruined and recreate(state, attempt.fleet, BLINK, retried + 2, state.rows > LARGE) and is_feasible(state):
        for index in range(state.unassigned_count):
            absences -= attempt.absences[state.unassigned[index]]
        if state.unassigned_count < retried or absences >= 0:
            attempt.count = kept_out + state.unassigned_count
            copy_row(state.unassigned, unserved[kept_out:], state.unassigned_count)
            commit(state)
            return
    rollback(state)
    for index in range(kept_out, attempt.count):
        state.visits[unserved[index]].route = NO_ROUTE
