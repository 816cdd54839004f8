"""A route must start with the stops that its vehicle has begun. A stop on another vehicle than before is a change."""

import numpy as np

from momgrasp.engine.jit import inline
from momgrasp.engine.model.fleet import MOST_TYPES
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import NO_TYPE, ROWS, Record, State, fill, record
from momgrasp.engine.solution.routes import head

EARLIER_PLAN = record(
    stop_count=np.int64,  # This is 0 where there is no earlier plan.
    begun_counts=(np.int64, MOST_TYPES),  # How many stops of each type's route are fixed.
    stops=(np.int64, ROWS),  # The plan's stops, route by route.
    owners=(np.int64, ROWS),  # The type that had each stop, or NO_TYPE.
    begun_places=(np.int64, ROWS),  # Each fixed stop's place in its route, and 0 for the others.
)


def set_up(data: Record, problem: Problem) -> bool:
    """Fills in the rule's part of the problem's record, and says whether it needs to see each stop."""
    if not (plan := problem.earlier):
        return False
    stops = [row for route in plan.routes for row in route]
    earlier = data["earlier"]
    fill(earlier, stop_count=len(stops), stops=stops, owners=plan.owners)
    for number, progress in enumerate(plan.progress):
        if progress:
            earlier["begun_counts"][number] = len(progress.stops)
            earlier["begun_places"][list(progress.stops)] = range(1, len(progress.stops) + 1)
    return True


@inline
def is_ahead(state: State, before: Record, vehicle_type: int) -> bool:
    """Whether a customer can still be served after a visit, or the vehicle has already gone on."""
    return before.place >= state.problem.earlier.begun_counts[vehicle_type]


@inline
def is_change(state: State, customer: int, vehicle_type: int) -> bool:
    """Whether the earlier plan has a customer on another vehicle."""
    owner = state.problem.earlier.owners[customer]
    return owner != NO_TYPE and owner != vehicle_type


@inline
def settle(state: State, number: int) -> None:
    """Counts a route's changes, and checks its start. The rule of skills keeps begun stops off other vehicles."""
    earlier = state.problem.earlier
    if not earlier.stop_count:
        return
    route = state.plan.routes[number]
    kept = changes = 0
    visit = state.plan.visits[head(state, number)]
    for _ in range(route.size):
        visit = state.plan.visits[visit.next]
        kept += earlier.begun_places[visit.stop] == visit.place
        changes += is_change(state, visit.stop, route.vehicle_type)
    route.changes = changes
    route.keeps_hard_rules &= route.size == 0 or kept == earlier.begun_counts[route.vehicle_type]
