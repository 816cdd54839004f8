"""No leg may carry more than the vehicle holds, of any kind of load.

Deliveries are on board from the start, and pickups until the end. With one kind of load and no pickups, the sum of a
route's demands decides, which every price checks against `max_load`. Otherwise that sum is only a bound.
"""

import numpy as np

from momgrasp.engine.jit import inline
from momgrasp.engine.model.fleet import MOST_LOADS, MOST_TYPES
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import ROWS, SLACK, Record, State, fill, record
from momgrasp.engine.solution.routes import head

LOADS = record(
    dimensions=np.int64,  # So many kinds of load are followed along a route. It is 0 where the sum decides.
    has_pickups=bool,
    capacities=(float, (MOST_TYPES, MOST_LOADS)),
    undeliverable=(float, MOST_TYPES),  # What a vehicle carries all day, of the first kind of load.
    deliveries=(float, (ROWS, MOST_LOADS)),
    collections=(float, (ROWS, MOST_LOADS)),
)

ROUTE_LOADS = record(delivered=(float, MOST_LOADS), collected=(float, MOST_LOADS), peak=(float, MOST_LOADS))


def set_up(data: Record, problem: Problem) -> bool:
    """Fills in the rule's part of the problem's record, and says whether it needs to see each stop."""
    dimensions = problem.loads.shape[1]
    has_pickups = problem.pickup is not None
    undeliverable = np.zeros((len(problem.types), dimensions))
    for number, vehicle in enumerate(problem.first_vehicles):
        if (progress := problem.progress_of(vehicle)) and progress.undeliverable:
            undeliverable[number] = progress.undeliverable
    stated = np.array([[each.holds(dimension) for dimension in range(dimensions)] for each in problem.types])
    capacities = stated - undeliverable + SLACK * np.array(problem.units.loads)
    followed = has_pickups or dimensions > 1
    fill(
        data["loads"],
        dimensions=dimensions if followed else 0,
        has_pickups=has_pickups,
        capacities=capacities,
        undeliverable=undeliverable[:, 0],
        deliveries=problem.deliveries,
        collections=problem.collections,
    )
    # A vehicle can leave full of deliveries, and come back full of pickups.
    fill(data["types"], max_load=capacities[:, 0] * (2 if has_pickups else 1))
    return followed


@inline
def screen(state: State, route: Record, customer: int, vehicle_type: int, overload: float) -> bool:
    """Whether a type holds a route's deliveries with a customer's, and likewise their pickups."""
    loads = state.problem.loads
    fits = True
    for dimension in range(loads.dimensions):
        delivered = route.loads.delivered[dimension] + loads.deliveries[customer, dimension]
        collected = route.loads.collected[dimension] + loads.collections[customer, dimension]
        fits &= max(delivered, collected) <= loads.capacities[vehicle_type, dimension] + overload
        overload = 0.0  # Only the first kind of load may have any.
    return fits


@inline
def suits(state: State, route: Record, vehicle_type: int) -> bool:
    """Whether a type holds what a route has on board on its fullest legs."""
    loads = state.problem.loads
    fits = route.load <= state.problem.types[vehicle_type].max_load
    for dimension in range(loads.dimensions):
        fits &= route.loads.peak[dimension] <= loads.capacities[vehicle_type, dimension]
    return fits


@inline
def settle(state: State, number: int) -> None:
    """Follows each kind of load along a route."""
    loads = state.problem.loads
    route = state.plan.routes[number]
    for dimension in range(loads.dimensions):
        delivered = collected = highest_rise = 0.0
        visit = state.plan.visits[head(state, number)]
        for _ in range(route.size):
            visit = state.plan.visits[visit.next]
            delivered += loads.deliveries[visit.stop, dimension]
            collected += loads.collections[visit.stop, dimension]
            highest_rise = max(highest_rise, collected - delivered)
        route.loads.delivered[dimension] = delivered
        route.loads.collected[dimension] = collected
        route.loads.peak[dimension] = delivered + highest_rise
        overload = max(0.0, delivered + highest_rise - loads.capacities[route.vehicle_type, dimension])
        if dimension == 0:
            route.overload = overload
        elif overload:
            route.keeps_hard_rules = False
