"""A route must start with the stops that its vehicle has begun. A stop on another vehicle than before is a change.

A trip that has left keeps what it has on board, and can take on only the stops that need no loading.
"""

import numpy as np

from momgrasp.engine.jit import inline
from momgrasp.engine.model.fleet import MOST_TYPES
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import NO_TYPE, ROWS, Record, State, fill, record
from momgrasp.engine.solution.routes import head

EARLIER_PLAN = record(
    stop_count=np.int64,  # This is 0 where there is no earlier plan.
    begun_counts=(np.int64, MOST_TYPES),  # How many stops of each type's route are fixed.
    begun_trips=(np.int64, MOST_TYPES),  # How many of its trips have left.
    done=(np.uint8, MOST_TYPES),  # Whether the last of those can take on no more stops.
    next_trips=(float, MOST_TYPES),  # The earliest departure of any further trip.
    stops=(np.int64, ROWS),  # The plan's stops, route by route.
    owners=(np.int64, ROWS),  # The type that had each stop, or NO_TYPE.
    begun_places=(np.int64, ROWS),  # Each fixed stop's place in its route, and 0 for the others.
    trips=(np.int64, ROWS),  # The number of the trip that had each stop.
    bound=(np.uint8, ROWS),  # Whether a stop must stay on that trip.
    needs_loading=(np.uint8, ROWS),
)


def set_up(data: Record, problem: Problem) -> bool:
    """Fills in the rule's part of the problem's record, and says whether it needs to see each stop."""
    if not (plan := problem.earlier):
        return False
    stops = [row for route in plan.routes for row in route if row >= problem.depots]
    earlier = data["earlier"]
    fill(earlier, stop_count=len(stops), stops=stops, owners=plan.owners, trips=plan.trips)
    fill(earlier, bound=plan.bound, needs_loading=problem.needs_loading)
    for number, progress in enumerate(plan.progress):
        if progress and (begun := [row for row in progress.stops if row >= problem.depots]):
            earlier["begun_counts"][number] = len(begun)
            earlier["begun_places"][begun] = range(1, len(begun) + 1)
            earlier["begun_trips"][number] = progress.trip + 1
            earlier["done"][number] = progress.done
            earlier["next_trips"][number] = progress.next_trip - data["time_origin"]
    return True


@inline
def is_ahead(state: State, before: Record, vehicle_type: int) -> bool:
    """Whether a customer can still be served after a visit, or the vehicle has already gone on."""
    return before.place >= state.problem.earlier.begun_counts[vehicle_type]


@inline
def is_under_way(state: State, vehicle_type: int, trip: int) -> bool:
    """Whether a trip is the last that its vehicle has begun."""
    return trip + 1 == state.problem.earlier.begun_trips[vehicle_type]


@inline
def may_add_trip(state: State, customer: int, vehicle_type: int, trip: int) -> bool:
    """Whether a customer may get a new trip with this number."""
    earlier = state.problem.earlier
    return trip >= earlier.begun_trips[vehicle_type] and not earlier.bound[customer]


@inline
def may_join_trip(state: State, customer: int, delivery: int, vehicle_type: int, trip: int) -> bool:
    """Whether a customer may be on a trip of a vehicle that may serve it, along with its delivery unless that is 0."""
    earlier = state.problem.earlier
    if earlier.bound[customer]:
        return trip == earlier.trips[customer]
    if trip >= earlier.begun_trips[vehicle_type]:
        return True
    needs_loading = earlier.needs_loading[customer] != 0 or (delivery != 0 and earlier.needs_loading[delivery] != 0)
    return is_under_way(state, vehicle_type, trip) and not earlier.done[vehicle_type] and not needs_loading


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
    kept = changes = trip = 0
    visit = state.plan.visits[head(state, number)]
    for _ in range(route.size):
        trip += visit.onward != visit.next
        visit = state.plan.visits[visit.next]
        route.keeps_hard_rules &= may_join_trip(state, visit.stop, 0, route.vehicle_type, trip)
        kept += earlier.begun_places[visit.stop] == visit.place
        changes += is_change(state, visit.stop, route.vehicle_type)
    route.changes = changes
    route.keeps_hard_rules &= route.size == 0 or kept == earlier.begun_counts[route.vehicle_type]
