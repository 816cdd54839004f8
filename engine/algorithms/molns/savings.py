"""A first plan by savings (Clarke and Wright, 1964).

It gathers the customers that are far from the depot into compact routes. Greedy insertion does not, and on a large
problem no burst can mend that later.
"""

import numpy as np

from momgrasp.engine.algorithms.context import Context
from momgrasp.engine.jit import entry_point, inline, kernel
from momgrasp.engine.model.legs import drivable
from momgrasp.engine.operators.reinsertion import ALL_ROUTES, FREELY, NO_ROUTES, list_unserved, reinsert, reset_repair
from momgrasp.engine.solution.building.geometry import geometry_of
from momgrasp.engine.solution.costs import weigh_distance
from momgrasp.engine.solution.counters import take_evaluation
from momgrasp.engine.solution.edit import clear, commit, exchange_tails, keeps_rules, refresh, rollback, unassign
from momgrasp.engine.solution.measuring import measure
from momgrasp.engine.solution.records import NO_ROUTE, State
from momgrasp.engine.solution.routes import head, is_served, link, spend, tail
from momgrasp.engine.solution.rules.optional_stops import take_all_that_fit

# A search for one objective keeps much of the shape of its first plan. With fewer customers, it finds a better one.
FEWEST_CUSTOMERS = 600


def suits_savings(context: Context) -> bool:
    """Savings know only distances, so they waste the hours between windows.

    They build no trips and no shipments, keep no earlier plan, and would let routes grow past a run's limits.
    """
    problem = context.problem
    customers = slice(problem.depots, None)
    has_windows = len(set(zip(problem.ready[customers].tolist(), problem.due[customers].tolist(), strict=True))) > 1
    has_trips = context.state["problem"]["scans_trips"]
    if has_windows or has_trips or problem.earlier or context.state["goals"]["has_route_limits"]:
        return False
    return len(context.objectives) > 1 or problem.customers >= FEWEST_CUSTOMERS


def offer_plan_by_savings(context: Context) -> None:
    """Ranks each customer's pairs with its neighbours by what joining them saves, and builds a plan from those."""
    problem = context.problem
    depots = problem.depots
    after = geometry_of(problem).neighbours[depots:]
    before = np.broadcast_to(np.array(problem.customer_rows, after.dtype)[:, np.newaxis], after.shape)
    way_home = drivable(problem.distance[:, :depots].min(axis=1))
    way_out = drivable(problem.distance[:depots].min(axis=0))
    savings = way_home[before] + way_out[after] - problem.distance[before, after]
    pairs = np.column_stack([before.ravel(), after.ravel()])
    if merge_routes(context.state, pairs[np.argsort(-savings.ravel(), kind="stable")]):
        context.offer()


@entry_point
def merge_routes(state: State, pairs: np.ndarray) -> bool:
    """Joins each pair in turn where the rules allow it, and measures the plan. False if it cannot serve everyone.

    A customer gets a route only when it is first joined, so that a limited fleet lasts longer. Those that are never
    joined go to their cheapest positions.
    """
    clear(state)
    commit(state)
    weigh_distance(state, 1.0)
    take_all_that_fit(state)
    reset_repair(state, NO_ROUTES, NO_ROUTE, FREELY)
    for index in range(len(pairs)):
        before = pairs[index, 0]
        after = pairs[index, 1]
        if _is_end(state, before) and _is_end(state, after):
            if _merge(state, before, after):
                commit(state)
            else:
                rollback(state)
    spend(state, len(pairs))
    list_unserved(state)
    reset_repair(state, ALL_ROUTES, NO_ROUTE, FREELY)
    if not (reinsert(state) and keeps_rules(state) and take_evaluation(state)):
        return False
    measure(state)
    return True


@inline
def _is_end(state: State, customer: int) -> bool:
    """Whether a customer is the first or the last of its route, or has none."""
    visit = state.plan.visits[customer]
    return visit.route == NO_ROUTE or visit.place == 1 or visit.place == state.plan.routes[visit.route].size


@kernel
def _merge(state: State, before: int, after: int) -> bool:
    """Makes one route of those that two customers end, with the two in the middle. False if that is not feasible."""
    visits = state.plan.visits
    routes = state.plan.routes
    for customer in (before, after):
        if not is_served(state, customer):
            unassign(state, customer)
    if not (reinsert(state) and is_served(state, before) and is_served(state, after)):
        return False
    one = visits[before].route
    other = visits[after].route
    if one == other or routes[other].load > routes[one].room:
        return False
    if visits[before].next != tail(state, one):
        _reverse(state, one)
    if visits[after].prev != head(state, other):
        _reverse(state, other)
    exchange_tails(state, before, head(state, other))
    return keeps_rules(state)


@kernel
def _reverse(state: State, route: int) -> None:
    visits = state.plan.visits
    last = head(state, route)
    node = visits[tail(state, route)].prev
    for _ in range(state.plan.routes[route].size):
        following = visits[node].prev
        link(state, last, node)
        last = node
        node = following
    link(state, last, tail(state, route))
    refresh(state, head(state, route), tail(state, route))
