"""How a burst recreates a ruined plan."""

from momgrasp.engine.algorithms.molns.score import least_change, uncertain_gain
from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.operators.fleet_insertion import fleet_position
from momgrasp.engine.operators.fleet_moves import draw_optimism, refit
from momgrasp.engine.operators.putting_back import put_back
from momgrasp.engine.operators.recreate import insert_anywhere, order_unassigned, recreate
from momgrasp.engine.pareto.archive import copy_row
from momgrasp.engine.solution.edit import insert, is_feasible
from momgrasp.engine.solution.granular import keep_within, list_adjacent, shortest_within, target_adjacent_routes
from momgrasp.engine.solution.insertion import EVERY_POSITION, cheapest, list_positions
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.objective_ids import COST, DISTANCE, SUM
from momgrasp.engine.solution.rng import uniform
from momgrasp.engine.solution.state import NO_ROUTE, Record, State
from momgrasp.engine.solution.targets import add_empty_target, target_free_routes

# What guides insertion. A half-built plan says little about balance, and the cheapest position for a time
# objective often wastes the slack that later customers need, so the true weights are only one choice. A noisy
# insertion overlooks many positions, or takes any, even an infeasible one, which puts every plan within reach.
AS_WEIGHTED, NO_BALANCE, SHORT, SHORT_NO_BALANCE, SHORTEST, NOISY = range(6)
GUIDES = 6
BLINK = 0.01  # the chance that a position is overlooked
LEAST_NOISE, MOST_NOISE = 0.1, 1.4  # that of a noisy insertion. From 1 on, it takes any feasible position
ANYWHERE = 0.1  # the share of noisy insertions that ignore feasibility too
REFITTED = 0.9  # the share of moves that end with the cheapest vehicles, which may not be the best for other objectives
REFITTED_FIRST = 0.5  # of those, the share that also begin with them, and so grow from the smallest vehicles
MOST_BREACH = 20  # in typical worsenings, for a position that is scored in full
MOST_SLACK = 1e6  # more than any feasible insertion costs, and less than any that is forbidden
SHORTLISTS = (EVERY_POSITION, 8, 3, 0, 0, 3)  # under each guide, how many positions are walked for a run's functions


@kernel
def repair(state: State, burst: Record, order: int, guide: int, near: bool, allowance: float) -> bool:
    """Recreates a ruined plan and measures it. False if it is infeasible, or its score rises by over `allowance`."""
    order_unassigned(state, order)
    copy_row(burst.weights, state.weights, state.value_count)
    if guide in (NO_BALANCE, SHORT_NO_BALANCE):
        for objective in range(state.value_count):
            state.weights[objective] *= state.combines[objective] == SUM
    state.shortlist, state.stand_in = SHORTLISTS[guide], burst.stand_in
    if guide in (SHORT, SHORT_NO_BALANCE):
        state.weights[DISTANCE] += burst.travel
        state.stand_in = 0.0
    refitting = state.extended and state.weights[COST] > 0 and uniform(state) < REFITTED
    if refitting and uniform(state) < REFITTED_FIRST:
        refit(state)
    if state.optional:
        draw_optimism(state)
    if not (_reinsert_noisily(state, burst) if guide == NOISY else _reinsert(state, burst, guide, near, allowance)):
        return False
    if refitting:
        refit(state)
    if not (state.relaxed or is_feasible(state)):
        return False
    measure(state)
    return True


@inline
def _reinsert_noisily(state: State, burst: Record) -> bool:
    if uniform(state) < ANYWHERE:
        insert_anywhere(state, burst.fleet)
    return recreate(state, burst.fleet, LEAST_NOISE + (MOST_NOISE - LEAST_NOISE) * uniform(state), 0, False)


@inline
def _reinsert(state: State, burst: Record, guide: int, near: bool, allowance: float) -> bool:
    """Gives up once the plan can no longer keep within the allowance."""
    if state.earlier_count:
        put_back(state, False)
    simple, targeted = not (state.extended or state.columns), -1
    allowance += uncertain_gain(state, burst)
    for index in range(state.unassigned_count):
        customer, slack = state.unassigned[index], allowance - least_change(state, burst)
        if slack < 0:
            return False
        if near and not simple:
            target_adjacent_routes(state, customer)
            add_empty_target(state, burst.fleet)
        elif not near and targeted != state.used:
            target_free_routes(state, NO_ROUTE)
            add_empty_target(state, burst.fleet)
            targeted = state.used
        if state.extended:
            position = fleet_position(state, customer, BLINK, slack)
        else:
            shortest = simple and (guide == SHORTEST or burst.only_distance)
            position = _plain_position(state, burst, customer, near and simple, shortest, min(slack, MOST_SLACK))
        if position:
            insert(state, customer, position)
        elif not state.may_skip[customer]:
            return False
    state.unassigned_count = 0
    return True


@inline
def _plain_position(state: State, burst: Record, customer: int, beside: bool, shortest: bool, slack: float) -> int:
    count = list_adjacent(state, customer, burst.fleet) if beside else list_positions(state, customer)
    if shortest:
        return shortest_within(state, customer, count, BLINK, burst.per_distance, slack)
    if beside:
        most = MOST_BREACH * burst.typical if state.relaxed else 0.0
        count = keep_within(state, customer, count, burst.per_distance, slack, most)
    return cheapest(state, customer, count, BLINK)[0]
