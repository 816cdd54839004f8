"""No leg may carry more than the vehicle holds, of any kind of load.

Deliveries are on board from the start of their trip, pickups until its end, and a shipment between its two stops.
With one trip, one kind of load and only deliveries, the sum of a route's demands decides, which every price checks
against `max_load`. Otherwise that sum is only a bound, or says nothing.
"""

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.model.fleet import MOST_LOADS, MOST_TYPES
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import ROWS, SLACK, Record, State, fill, record
from momgrasp.engine.solution.routes import head
from momgrasp.engine.solution.rules import earlier_plan, trips

LOADS = record(
    dimensions=np.int64,  # So many kinds of load are followed along a route. It is 0 where the sum decides.
    has_pickups=bool,  # Whether a vehicle can gain load between depots.
    has_collections=bool,  # Whether it takes any of that home.
    sums_count=(np.uint8, MOST_TYPES),  # Whether a type must hold all the deliveries of a route at once.
    capacities=(float, (MOST_TYPES, MOST_LOADS)),  # They leave out the room of what is carried.
    carried=(float, (MOST_TYPES, MOST_LOADS)),  # What the trip of a vehicle under way has set out with.
    deliveries=(float, (ROWS, MOST_LOADS)),
    collections=(float, (ROWS, MOST_LOADS)),
    shipped=(float, (ROWS, MOST_LOADS)),  # This is negative at the delivery of a shipment.
)

ROUTE_LOADS = record(delivered=(float, MOST_LOADS), collected=(float, MOST_LOADS), peak=(float, MOST_LOADS))

# What is on board of one kind of load: on leaving a node, and at most on its trip, up to that leg and from that leg on.
CARGO = record(on_board=float, peak_before=float, peak_after=float)


def set_up(data: Record, problem: Problem) -> bool:
    """Fills in the rule's part of the problem's record, and says whether it needs to see each stop."""
    dimensions = problem.loads.shape[1]
    has_pickups = problem.takes_on_loads
    deliveries = problem.deliveries.copy()
    shipped = problem.shipped.copy()
    carried = np.zeros((len(problem.types), dimensions))
    under_way = np.zeros(len(problem.types), bool)
    for number, progress in enumerate(problem.earlier.progress if problem.earlier else ()):
        if problem.earlier and progress and progress.stops:
            # What it has on board is there whether or not it is delivered, like a shipment that has been picked up.
            on_board = problem.earlier.on_trip_under_way(number)
            under_way[number] = True
            carried[number] = deliveries[on_board].sum(axis=0) + (progress.undeliverable or 0.0)
            shipped[on_board] -= deliveries[on_board]
            deliveries[on_board] = 0.0
    stated = np.array([[each.holds(dimension) for dimension in range(dimensions)] for each in problem.types])
    capacities = stated - carried + SLACK * np.array(problem.units.loads)
    followed = has_pickups or dimensions > 1 or problem.has_reloads or bool(under_way.any())
    fill(
        data["loads"],
        dimensions=dimensions if followed else 0,
        has_pickups=has_pickups,
        has_collections=problem.collections.any(),
        capacities=capacities,
        carried=carried,
        deliveries=deliveries,
        collections=problem.collections,
        shipped=shipped,
    )
    # A vehicle can leave full of deliveries, and come back full of pickups.
    max_load = capacities[:, 0] * (2 if has_pickups else 1)
    reloads = np.array([each.trips > 1 for each in problem.types])
    fill(data["loads"], sums_count=~(reloads | under_way))
    max_load[reloads | under_way | (problem.deliver_to is not None)] = np.inf
    fill(data["types"], max_load=max_load)
    return followed


@inline
def screen(state: State, route: Record, customer: int, vehicle_type: int, overload: float) -> bool:
    """Whether a type holds a route's deliveries with a customer's, and likewise their pickups."""
    loads = state.problem.loads
    fits = True
    if not loads.sums_count[vehicle_type]:
        return fits
    for dimension in range(loads.dimensions):
        delivered = route.loads.delivered[dimension] + loads.deliveries[customer, dimension]
        collected = route.loads.collected[dimension] + loads.collections[customer, dimension]
        fits &= (
            max(delivered, collected, loads.shipped[customer, dimension])
            <= loads.capacities[vehicle_type, dimension] + overload
        )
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
def fits_alone(state: State, customer: int, vehicle_type: int) -> bool:
    """Whether a type holds a customer's loads on a trip of their own."""
    loads = state.problem.loads
    fits = True
    for dimension in range(loads.dimensions):
        taken_on = loads.collections[customer, dimension] + loads.shipped[customer, dimension]
        capacity = loads.capacities[vehicle_type, dimension] + loads.carried[vehicle_type, dimension]
        fits &= max(loads.deliveries[customer, dimension], taken_on) <= capacity
    return fits


@inline
def fits_after(state: State, customer: int, vehicle_type: int, node: int, with_collections: bool) -> bool:
    """Whether a trip can bring a customer's deliveries as far as a node, and perhaps take its collections home."""
    loads = state.problem.loads
    fits = True
    for dimension in range(loads.dimensions):
        cargo = state.plan.cargo[dimension, node]
        most = cargo.peak_before + loads.deliveries[customer, dimension]
        if with_collections and loads.collections[customer, dimension]:
            unloaded = min(0.0, loads.shipped[customer, dimension])
            most = max(most, cargo.peak_after + loads.collections[customer, dimension] + unloaded)
        fits &= most <= loads.capacities[vehicle_type, dimension]
    return fits


@inline
def carries(state: State, pickup: int, vehicle_type: int, node: int) -> bool:
    """Whether the leg after a node has room for a shipment."""
    loads = state.problem.loads
    fits = True
    for dimension in range(loads.dimensions):
        on_board = state.plan.cargo[dimension, node].on_board + loads.shipped[pickup, dimension]
        fits &= on_board <= loads.capacities[vehicle_type, dimension]
    return fits


@inline
def settle(state: State, number: int) -> None:
    """Follows each kind of load along a route."""
    loads = state.problem.loads
    visits = state.plan.visits
    route = state.plan.routes[number]
    for dimension in range(loads.dimensions):
        peak = -np.inf
        start = head(state, number)
        for trip in range(route.reloads + 1):
            delivered = collected = shipped = highest_rise = 0.0
            last = visits[np.uint64(start)]
            for _ in range(state.plan.in_trip[start].size if route.reloads else route.size):
                last = visits[last.onward]
                delivered += loads.deliveries[last.row, dimension]
                collected += loads.collections[last.row, dimension]
                shipped += loads.shipped[last.row, dimension]
                highest_rise = max(highest_rise, collected + shipped - delivered)
            route.loads.delivered[dimension] = delivered
            route.loads.collected[dimension] = collected
            if not earlier_plan.is_under_way(state, route.vehicle_type, trip):  # It has the room that was left out.
                delivered -= loads.carried[route.vehicle_type, dimension]
            peak = max(peak, delivered + highest_rise)
            if state.problem.scans_trips:
                _note_cargo(state, dimension, start, last.onward, delivered)
            start = last.onward
        route.loads.peak[dimension] = peak
        overload = max(0.0, peak - loads.capacities[route.vehicle_type, dimension])
        if dimension == 0:
            route.overload = overload
        elif overload:
            route.keeps_hard_rules = False


@kernel
def _note_cargo(state: State, dimension: int, start: int, end: int, on_board: float) -> None:
    """Gives the nodes of the trip between two nodes their cargo, from what it sets out with."""
    loads = state.problem.loads
    peak = on_board
    node = start
    while node != end:
        row = state.plan.visits[node].row
        on_board += loads.collections[row, dimension] + loads.shipped[row, dimension] - loads.deliveries[row, dimension]
        cargo = state.plan.cargo[dimension, node]
        cargo.on_board = on_board
        cargo.peak_before = peak = max(peak, on_board)
        node = state.plan.visits[node].onward
    peak = -np.inf
    while loads.has_collections and node != start:
        node = trips.preceding(state, node)
        cargo = state.plan.cargo[dimension, node]
        cargo.peak_after = peak = max(peak, cargo.on_board)
