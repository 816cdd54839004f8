"""How a burst ruins a plan, and recreates it."""

from momgrasp.engine.algorithms.molns.score import NOISY, set_costs
from momgrasp.engine.jit import kernel
from momgrasp.engine.operators.reinsertion import (
    ALL_ROUTES,
    ANY_AT_ALL,
    ANY_FEASIBLE,
    FREELY,
    NEARBY,
    order_unassigned,
    reinsert,
    reset_repair,
    take_up_near,
)
from momgrasp.engine.operators.roulette import spin
from momgrasp.engine.operators.table import apply_ruin
from momgrasp.engine.operators.vehicle_types import take_cheapest_types
from momgrasp.engine.solution.counters import NO_OPERATOR, take_evaluation
from momgrasp.engine.solution.edit import keeps_rules
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.records import NO_ROUTE, OF_COST, Record, State
from momgrasp.engine.solution.rng import random_below, uniform
from momgrasp.engine.solution.rules.optional_stops import draw_choices
from momgrasp.engine.solution.select import nearest_free

BLINK = 0.01  # The chance that a position is overlooked.
SHORTLIST = 5  # So many positions are settled, where the run has custom objectives or prices are not exact.
SELDOM = 0.1  # This share of the moves does what is mostly in vain, so that no plan is out of reach.


@kernel
def ruin_and_recreate(state: State, burst: Record, seed: int) -> bool:
    """Makes a move with a ruin, an order and a guide from the wheels. False if it finds no acceptable plan."""
    prepare_repair(state, burst)
    take_up_near(state, seed)
    state.plan.made_by = NO_OPERATOR  # It stays so where no customer near the seed is served.
    ruin = spin(state, burst.ruins)
    seed = nearest_free(state, seed)
    if seed and not apply_ruin(state, ruin, seed):
        return False
    return recreate(state, burst)


@kernel
def prepare_repair(state: State, burst: Record) -> None:
    """Draws a guide, and sets the costs and the repair by it."""
    guide = spin(state, burst.guides)
    set_costs(state, burst, guide)
    reset_repair(state, NEARBY if uniform(state) < burst.nearby else ALL_ROUTES, NO_ROUTE, FREELY)
    repair = state.search.repair
    repair.blink = BLINK
    repair.shortlist = SHORTLIST
    if guide & NOISY:
        repair.blink = uniform(state)
        if not random_below(state, 3):
            repair.scope = ALL_ROUTES
            repair.choice = ANY_AT_ALL if uniform(state) < 3 * SELDOM else ANY_FEASIBLE
    if state.problem.optional.exist:
        draw_choices(state)


@kernel
def recreate(state: State, burst: Record) -> bool:
    """Puts the unassigned customers back, and measures the plan. False if that is not acceptable."""
    order_unassigned(state, spin(state, burst.orders))
    # The cheapest vehicles may not suit other objectives. Taking them first lets routes grow from small ones.
    saves_on_vehicles = state.problem.type_count > 1 and state.search.costs.prices[OF_COST] and uniform(state) > SELDOM
    if saves_on_vehicles and random_below(state, 2):
        take_cheapest_types(state)
    if not reinsert(state):
        return False
    if saves_on_vehicles:
        take_cheapest_types(state)
    if not (keeps_rules(state) and take_evaluation(state)):
        return False
    measure(state)
    return True
