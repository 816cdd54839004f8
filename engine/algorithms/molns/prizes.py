"""Priced moves that leave an optional stop out, take one in, or put one in the place of another."""

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.solution.edit import insert_segment, join_nodes
from momgrasp.engine.solution.pricing import NO_SPLICE, candidate_cost, splice
from momgrasp.engine.solution.records import NO_ROUTE, Record, State
from momgrasp.engine.solution.routes import distance, is_free, is_served, located, spend
from momgrasp.engine.solution.rules.optional_stops import may_skip, worth


@kernel
def trade_optional_stop(state: State, burst: Record, customer: int, threshold: float) -> bool:
    """Makes the first such move of a stop that costs less than a threshold, prizes included. False if there is none."""
    visits = state.plan.visits
    if is_served(state, customer):
        return is_free(state, visits[customer].route) and _leave_out(
            state, customer, threshold - worth(state, customer)
        )
    threshold += worth(state, customer)
    for rank in range(state.problem.adjacent_count):
        for side in range(2):
            partner = state.problem.adjacent[customer, rank, side]
            if not is_free(state, visits[partner].route):
                continue
            before = visits[partner].prev if side else partner
            if _take_in(state, burst, customer, before, 0, threshold):
                return True
            if may_skip(state, partner):
                bound = threshold - worth(state, partner)
                if _take_in(state, burst, customer, visits[partner].prev, partner, bound):
                    return True
    return False


@inline
def _leave_out(state: State, customer: int, bound: float) -> bool:
    visit = state.plan.visits[customer]
    if candidate_cost(state, splice(state, visit.prev, 0, 0, visit.next), NO_SPLICE, bound) >= bound:
        return False
    visit.route = NO_ROUTE
    join_nodes(state, visit.prev, visit.next)
    return True


@kernel
def _take_in(state: State, burst: Record, customer: int, before: int, replaced: int, bound: float) -> bool:
    """Serves a stop after a node, if that costs less than a bound. The next stop is `replaced`, unless that is 0."""
    visits = state.plan.visits
    origin = visits[before]
    after = visits[replaced].next if replaced else origin.next
    old = origin.leg_distance + (visits[replaced].leg_distance if replaced else 0.0)
    new = distance(state, origin.row, located(state, origin, customer))
    new += distance(state, customer, visits[after].location)
    spend(state, 3)
    if burst.per_distance * (new - old) >= bound:
        return False
    if candidate_cost(state, splice(state, before, customer, 1, after), NO_SPLICE, bound) >= bound:
        return False
    if replaced:
        visits[replaced].route = NO_ROUTE
    insert_segment(state, customer, customer, before, after)
    return True
