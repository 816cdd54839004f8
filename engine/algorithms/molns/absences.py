"""Fitting all customers into a given number of routes (after Christiaens and Vanden Berghe, 2020).

The plan may leave required customers unserved. A neighbour is accepted if it leaves out fewer, or ones that have been
left out less often, so the hard customers get their places first.
"""

import numpy as np

from momgrasp.engine.algorithms.molns.annealing import MOVE_WORK
from momgrasp.engine.algorithms.molns.repair import BLINK, SELDOM, SHORTLIST
from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.operators.putting_back import put_back_begun, put_back_others
from momgrasp.engine.operators.reinsertion import (
    ALL_ROUTES,
    ANY_AT_ALL,
    FARTHEST,
    FREELY,
    NEARBY,
    ORDER_COUNT,
    gather_shipments,
    order_unassigned,
    reinsert,
    reset_repair,
)
from momgrasp.engine.operators.roulette import ROULETTE, spin
from momgrasp.engine.operators.table import apply_ruin
from momgrasp.engine.operators.vehicle_types import take_cheapest_types
from momgrasp.engine.pareto.archive import copy_row
from momgrasp.engine.solution.costs import weigh_distance
from momgrasp.engine.solution.counters import NO_OPERATOR, note_acceptance, take_evaluation
from momgrasp.engine.solution.edit import clear, clear_route, commit, keeps_rules, rollback, unassign
from momgrasp.engine.solution.giant_tour import load_tour, store_tour
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.records import NO_ROUTE, ROWS, STEP_WORK, Record, State, record
from momgrasp.engine.solution.rng import random_below, swap, uniform
from momgrasp.engine.solution.routes import is_served, spend
from momgrasp.engine.solution.rules.optional_stops import may_skip, take_all_that_fit
from momgrasp.engine.solution.select import nearest_free, random_stop, smallest_route, sort_unassigned

# An attempt starts from nothing or from a tour, inserts what fits, and then searches for room for the rest.
FROM_NOTHING, FROM_TOUR, CONSTRUCTING, SEARCHING = range(4)

ATTEMPT = record(
    stage=np.int64,
    order=np.int64,  # The order in which a construction takes the customers.
    max_routes=np.int64,
    count=np.int64,  # The number of customers that are unserved.
    untried=np.int64,  # The first so many of those wait for the construction, which takes them from the last.
    ruins=ROULETTE,
    unserved=(np.int64, ROWS),
    absences=(np.int64, ROWS),  # How often each customer has been left out.
)

MOST_RETRIED = 12  # So many unserved customers are tried in one move.
AT_UNSERVED = 0.3  # This share of the moves ruins the plan around an unserved customer, and not a random one.
CONSTRUCTION_WORK = 25 * STEP_WORK  # A construction pauses after this much, which is enough for a thousand customers.


@entry_point
def serve_all(state: State, attempt: Record, tour: np.ndarray) -> bool:
    """Continues an attempt for about a step. True when nobody is left out, and the measured plan is then in `tour`.

    An attempt FROM_TOUR seeks a plan with one route fewer than that tour has.
    """
    weigh_distance(state, 1.0)
    take_all_that_fit(state)
    if attempt.stage == FROM_NOTHING:
        _line_up_customers(state, attempt)
    elif attempt.stage == FROM_TOUR:
        _empty_smallest_route(state, attempt, tour)
    if attempt.stage == CONSTRUCTING:
        _construct(state, attempt)
    pause = state.search.work + STEP_WORK
    while attempt.stage == SEARCHING and attempt.count and state.search.work < pause:
        _move(state, attempt)
        for index in range(attempt.count):
            attempt.absences[attempt.unserved[index]] += 1
        spend(state, MOVE_WORK + attempt.count)
    if attempt.count or not take_evaluation(state):
        return False
    measure(state)
    store_tour(state, tour)
    return True


@inline
def _line_up_customers(state: State, attempt: Record) -> None:
    """In the order that searches try first, an earlier plan's stops keep their places."""
    clear(state)
    if state.problem.earlier.stop_count:
        put_back_begun(state)
        put_back_others(state, attempt.order == FARTHEST)
    _order(state, attempt.order)
    attempt.count = attempt.untried = state.plan.unassigned_count
    for index in range(attempt.count):
        attempt.unserved[index] = state.plan.unassigned[attempt.count - 1 - index]
    attempt.stage = CONSTRUCTING


@kernel
def _order(state: State, order: int) -> None:
    """Orders the unassigned customers, with the required ones first, and then those of the higher priority."""
    order_unassigned(state, order)
    optional = state.problem.optional
    if optional.exist:
        for index in range(state.plan.unassigned_count):
            customer = state.plan.unassigned[index]
            state.search.keys[customer] = may_skip(state, customer) * (1 + (optional.priorities[customer] <= 1))
        sort_unassigned(state)


@inline
def _construct(state: State, attempt: Record) -> None:
    """Inserts the untried customers, each where it is cheapest."""
    plan = state.plan
    reset_repair(state, ALL_ROUTES, NO_ROUTE, FREELY)
    state.search.repair.shortlist = SHORTLIST
    pause = state.search.work + CONSTRUCTION_WORK
    while attempt.untried and state.search.work < pause:
        attempt.untried -= 1
        plan.unassigned_count = 0
        unassign(state, attempt.unserved[attempt.untried])
        if reinsert(state):
            attempt.count -= 1
            attempt.unserved[attempt.untried] = attempt.unserved[attempt.count]
    if not attempt.untried:
        plan.unassigned_count = attempt.count
        copy_row(attempt.unserved, plan.unassigned, attempt.count)
        if not keeps_rules(state):
            clear(state)
        _start_search(state, attempt)


@inline
def _empty_smallest_route(state: State, attempt: Record, tour: np.ndarray) -> None:
    load_tour(state, tour)
    if state.problem.optional.exist:  # The new plan must not serve fewer of the stops that have priority.
        for customer in range(state.problem.depots, state.problem.rows):
            has_priority = state.problem.optional.priorities[customer] > 0
            state.search.optional.insisted[customer] = has_priority and is_served(state, customer)
    preserved = state.search.preserved
    for route in range(state.plan.span):  # A vehicle that is under way keeps its route.
        preserved[route] = state.problem.earlier.begun_counts[state.plan.routes[route].vehicle_type] > 0
    smallest = smallest_route(state)
    for route in range(state.plan.span):
        preserved[route] = False
    clear_route(state, smallest)
    state.search.max_routes = state.plan.used
    _start_search(state, attempt)


@kernel
def _start_search(state: State, attempt: Record) -> None:
    """Commits a plan whose unassigned customers are to be served, unless they are optional."""
    gather_shipments(state)
    attempt.stage = SEARCHING
    attempt.max_routes = state.search.max_routes
    attempt.count = 0
    for index in range(state.plan.unassigned_count):
        attempt.unserved[attempt.count] = customer = state.plan.unassigned[index]
        attempt.count += not may_skip(state, customer)
    for customer in range(state.problem.rows):
        attempt.absences[customer] = 1
    commit(state)


@inline
def _move(state: State, attempt: Record) -> None:
    """Ruins the plan, and recreates it with some of the unserved customers, which are the last of their list."""
    plan = state.plan
    unserved = attempt.unserved
    retried = min(attempt.count, MOST_RETRIED)
    kept_out = attempt.count - retried
    for last in range(attempt.count - 1, kept_out - 1, -1):
        swap(unserved, last, random_below(state, last + 1))

    weigh_distance(state, 1.0)
    reset_repair(state, NEARBY, NO_ROUTE, FREELY)
    repair = state.search.repair
    repair.blink = BLINK
    repair.shortlist = SHORTLIST
    repair.patience = retried + 2
    if uniform(state) < SELDOM * SELDOM:
        repair.scope = ALL_ROUTES
        repair.choice = ANY_AT_ALL
    plan.made_by = NO_OPERATOR
    seed = nearest_free(state, unserved[kept_out] if uniform(state) < AT_UNSERVED else random_stop(state))
    if seed and uniform(state) > SELDOM * SELDOM and not apply_ruin(state, spin(state, attempt.ruins), seed):
        rollback(state)
        return

    absences = 0
    for index in range(kept_out, attempt.count):
        unassign(state, unserved[index])
        absences += attempt.absences[unserved[index]]
    _order(state, random_below(state, ORDER_COUNT))
    take_cheapest_types(state)
    if reinsert(state) and keeps_rules(state):
        for index in range(plan.unassigned_count):
            absences -= attempt.absences[plan.unassigned[index]]
        if plan.unassigned_count < retried or absences >= 0:
            attempt.count = kept_out + plan.unassigned_count
            copy_row(plan.unassigned, unserved[kept_out:], plan.unassigned_count)
            note_acceptance(state)
            commit(state)
    rollback(state)
