"""A shipment is picked up at one stop, and delivered at another, later on the same trip.

Its two ends leave a route together, and are put back together. Among the unassigned customers, the pickup stands for
both. Once a vehicle under way has the load on board, the delivery moves by itself, as an ordinary stop does.
"""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import ROWS, Record, State, fill, record
from momgrasp.engine.solution.routes import head

SHIPMENTS = record(
    exist=bool,
    pickups=(np.int64, ROWS),  # For the delivery of a shipment, its pickup. Otherwise it is 0.
    partners=(np.int64, ROWS),  # For each end, the other end that moves with it, or 0.
)

# What settling has seen: the number of the last trip that it has walked, and of the trip on which it met each pickup.
WALKED = record(trips=np.int64, picked_up_on=(np.int64, ROWS))


def set_up(data: Record, problem: Problem) -> bool:
    """Fills in the rule's part of the problem's record, and says whether it needs to see each stop."""
    if problem.deliver_to is None:
        return False
    partners = problem.partners.copy()
    begun = problem.earlier.begun if problem.earlier else []
    partners[begun] = partners[problem.partners[begun]] = 0
    fill(data["shipments"], exist=True, pickups=problem.partners * (problem.deliver_to == 0), partners=partners)
    return True


@inline
def partner_of(state: State, customer: int) -> int:
    return state.problem.shipments.partners[customer]


@inline
def follows_pickup(state: State, customer: int) -> bool:
    """Whether a customer is a delivery that is inserted along with its pickup."""
    return partner_of(state, customer) != 0 and state.problem.shipments.pickups[customer] != 0


@inline
def is_split(state: State, customer: int) -> bool:
    """Whether a customer's partner is not on its trip."""
    partner = partner_of(state, customer)
    plan = state.plan
    same_route = plan.visits[partner].route == plan.visits[customer].route
    return partner != 0 and not (same_route and plan.in_trip[partner].trip == plan.in_trip[customer].trip)


@kernel
def settle(state: State, number: int) -> None:
    """Checks that each delivery follows its pickup on one trip, and that no pickup is left without its delivery."""
    shipments = state.problem.shipments
    walked = state.search.walked
    route = state.plan.routes[number]
    visit = state.plan.visits[head(state, number)]
    walked.trips += 1
    undelivered = 0
    for _ in range(route.size):
        walked.trips += visit.onward != visit.next
        visit = state.plan.visits[visit.next]
        pickup = shipments.pickups[visit.row]
        moves_in_pair = shipments.partners[visit.row] != 0
        if pickup:
            route.keeps_hard_rules &= walked.picked_up_on[pickup] == walked.trips
            undelivered -= moves_in_pair
        else:
            walked.picked_up_on[visit.row] = walked.trips
            undelivered += moves_in_pair
    route.keeps_hard_rules &= undelivered == 0
