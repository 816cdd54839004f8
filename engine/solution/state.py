"""The state on which every kernel works: the problem, the goals, the plan, and the search.

They are parts of one record, so that a call passes one pointer. Its arrays have room for the largest problem,
and the pages that a small problem leaves untouched cost nothing.
"""

import numpy as np

from momgrasp.engine.functions.layouts import WALK
from momgrasp.engine.model.fleet import MOST_LOADS, MOST_TYPES
from momgrasp.engine.model.objectives import MOST_OBJECTIVES
from momgrasp.engine.solution.costs import COSTS
from momgrasp.engine.solution.counters import COUNTS, MOST_OPERATORS
from momgrasp.engine.solution.own_code import FAULT, OWN_OPERATORS
from momgrasp.engine.solution.records import ALL_NODES, MEASURES, MOST_MEASURES, ROUTES, ROWS, STOPS, record
from momgrasp.engine.solution.rules import (
    breaks,
    earlier_plan,
    loads,
    optional_stops,
    shipments,
    skills,
    trips,
    windows,
)
from momgrasp.engine.solution.timing import STOP

NEIGHBOURS = 100
ADJACENT = 12  # So many of a customer's neighbours are listed as its likely predecessors, and as many as successors.
KEPT_IN_ROUTE = 4  # A scan of trips lists so many positions of each route.

VEHICLE = record(
    count=np.int64,
    first_location=np.int64,  # The matrices on which it drives start at this column.
    start=np.int64,  # The row at which it starts.
    end=np.int64,  # The row at which it ends. An open end is one more, which is no distance from any other.
    same_hours=np.int64,  # The first type with the same matrices, depots, shift, break and limits on a route.
    has_peers=bool,  # Whether another type has those too.
    same_end=np.int64,  # The first type with the same matrices that ends at the same place and times.
    opening=float,  # Its earliest departure.
    last_departure=float,  # This is the opening, where the departure is fixed.
    max_load=float,  # The most that the demands of a route may add up to.
    largest_load=float,  # The most that any type with the same hours allows.
    max_duration=float,
    max_distance=float,
    max_work=float,
    most_trips=float,
    most_stops=float,
    fixed_cost=float,
    distance_cost=float,
    time_cost=float,
    # The rest is what custom objectives are told.
    place_in_fleet=np.int64,
    full_load=float,
    fuel_empty=float,
    fuel_full=float,
)

# The problem never changes during a search.
PROBLEM = record(
    rows=np.int64,
    depots=np.int64,  # The first rows are depots, and the others are customers.
    most_routes=np.int64,  # No plan can have more routes.
    type_count=np.int64,
    locations=np.int64,  # The length of a row of the matrices. Each way to drive has its own columns.
    distance_from=np.int64,  # These four are the addresses of the matrices, and of their transposes.
    distance_to=np.int64,
    time_from=np.int64,
    time_to=np.int64,
    soft_windows=bool,  # Whether a feasible plan can have delay.
    has_time_costs=bool,
    least_distance_cost=float,
    has_stop_rules=bool,  # Whether a rule must see each stop to tell if a route is feasible.
    screen_is_exact=bool,  # Whether every position that passes the screen is feasible.
    rebuilds_routes=bool,  # Whether any change to a route means that all of it is worked out anew.
    has_bound_prices=bool,  # Whether no price is exact in its times.
    scans_trips=bool,  # Whether customers are put back by `trip_scan.py`.
    scan_is_exact=bool,  # Whether every position that it lists is feasible.
    time_origin=float,  # The time that kernels call 0.
    time_slack=float,  # The rounding error that is forgiven in a sum of times.
    time_tie=float,  # Timetables that differ by less than this are equally good.
    distance_unit=float,
    neighbour_count=np.int64,
    adjacent_count=np.int64,
    types=(VEHICLE, MOST_TYPES),
    stops=(STOP, STOPS),
    columns=(np.uint16, ROWS + 1),  # Each row's column in the matrices of the first way to drive.
    stated_dues=(float, ROWS),  # The due times as the problem has them, which may be infinite.
    neighbours=(np.uint16, (ROWS, NEIGHBOURS)),  # Each customer's nearest others, the nearest first.
    adjacent=(np.uint16, (ROWS, ADJACENT, 2)),  # Pairs of a predecessor and a successor, the likeliest first.
    loads=loads.LOADS,
    skills=skills.SKILLS,
    breaks=breaks.BREAKS,
    windows=windows.WINDOWS,
    trips=trips.TRIPS,
    shipments=shipments.SHIPMENTS,
    optional=optional_stops.OPTIONAL_STOPS,
    earlier=earlier_plan.EARLIER_PLAN,
)

OBJECTIVE = record(
    measure=np.int64,
    combine=np.int64,
    combine_address=np.int64,  # Where its function is, if it combines BY_FUNCTION.
    is_constraint=bool,
    unit=float,  # Its values are rounded to seven decimals of this.
    limit=float,
    limit_scale=float,  # An excess over the limit is counted in shares of this.
)

# A compiled function of a route.
FUNCTION = record(address=np.int64, data=np.int64, is_constraint=bool)

# The goals say what is minimised, and what is limited.
GOALS = record(
    width=np.int64,  # The first so many objectives are minimised.
    count=np.int64,  # The others, up to this number, are only limited.
    custom_count=np.int64,
    has_limits=bool,  # Here and below, a constraint is a limit too.
    has_constraints=bool,
    has_route_limits=bool,  # Whether a limit holds for each route by itself.
    max_routes=np.int64,  # The size of the fleet, or the limit on vehicles if that is less.
    earliest_end_first=bool,  # These three are the run's `TimetableRule`.
    latest_end=float,
    longest=float,
    objectives=(OBJECTIVE, MOST_OBJECTIVES),
    functions=(FUNCTION, MOST_OBJECTIVES),  # There is one for each custom measure.
)

# Routes are doubly linked lists of nodes. A customer's node is its row, and node 0 means "none".
VISIT = record(
    stop=np.uint16,  # Its place in `problem.stops`.
    row=np.uint16,  # Its row in the matrices.
    location=np.uint16,  # Its column in the matrices on which its vehicle drives.
    prev=np.uint16,
    next=np.uint16,
    onward=np.uint16,  # This is the next node too, unless the vehicle reloads on the way there.
    route=np.uint16,
    place=np.uint16,  # The head of a route has place 0, and a reload that of the customer before it.
    leg_distance=float,  # The leg is the one to the onward node.
    leg_time=float,
    # The route up to and including this visit, as in `timing.Prefix`.
    leave=float,
    busy=float,
    distance=float,
    load=float,
    delay=float,
    warp=float,
    departure_low=float,
    departure_high=float,
    # The rest of the route, as in `timing.Suffix`.
    latest_arrival=float,
    latest_free_arrival=float,
    busy_after=float,
    earliest_end=float,
)


def _with_named_amounts(route: np.dtype) -> np.dtype:
    """Makes `route.distance` another name for `route.amounts[OF_DISTANCE]`, and likewise for each measure."""
    fields = dict(route.fields or {})
    start = fields["amounts"][1]
    fields |= {name: (np.dtype(float), start + 8 * place) for place, name in enumerate(MEASURES)}
    formats, offsets = zip(*fields.values(), strict=True)
    layout = {"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": route.itemsize}
    return np.dtype(layout, align=True)  # type: ignore[call-overload]


ROUTE = _with_named_amounts(
    record(
        size=np.int32,  # The number of its customers.
        vehicle_type=np.uint16,
        keeps_hard_rules=bool,  # Those are all but the windows and the first kind of load, which may be relaxed.
        feasible=bool,  # Whether it keeps those too, and so has neither time warp nor overload.
        room=float,  # No customer with a larger demand fits, whichever vehicle the route takes.
        amounts=(float, MOST_MEASURES),
        stale=bool,  # Whether it has changed since its custom amounts were worked out.
        has_gaps=bool,  # Whether any of its stops has several windows.
        reloads=np.uint16,
        break_place=np.int32,
        departure=float,
        served=optional_stops.SERVED,
        loads=loads.ROUTE_LOADS,
    )
)

# What each node keeps. Only the problems that need them use the last two.
_NODES = {
    "visits": (VISIT, ALL_NODES),
    "in_trip": (trips.NODE_IN_TRIP, ALL_NODES),
    "cargo": (loads.CARGO, (MOST_LOADS, ALL_NODES)),
}

PLAN = record(
    used=np.int64,  # The number of routes that are not empty.
    served=np.int64,  # The number of customers in them.
    span=np.int64,  # The routes from this one on are all empty.
    spare=np.int64,  # This route is likely to be empty.
    made_by=np.int64,  # The operator that last changed it.
    # The next five are as they were last measured.
    values=(float, MOST_OBJECTIVES),
    point=(float, MOST_OBJECTIVES),  # The values by which plans are compared.
    excess=float,  # The shares by which the values exceed their limits, added up.
    breached=np.int64,  # The objective that is furthest over its limit, if the excess is not 0.
    shortfall=np.int64,  # The priorities of the stops that are left out, added up.
    unassigned_count=np.int64,
    touched_count=np.int64,
    in_use=(np.int64, MOST_TYPES),  # How many vehicles of each type have a route.
    unassigned=(np.int64, ROWS),  # The customers that wait to be inserted.
    touched=(np.int64, ROUTES),  # The routes that have changed since the last commit.
    is_touched=(np.uint8, ROUTES),
    routes=(ROUTE, ROUTES),
    **_NODES,
)

# The plan as it was last committed.
COMMITTED = record(commits=np.int64, served=np.int64, made_by=np.int64, routes=(ROUTE, ROUTES), **_NODES)

# How unassigned customers are put back. `reinsertion.reset_repair` gives the usual values.
REPAIR = record(
    scope=np.int64,  # Where a position is sought.
    route=np.int64,  # The route that the scope refers to.
    opening=np.int64,  # When a route may be opened.
    choice=np.int64,  # Which of the feasible positions is taken.
    blink=float,  # The chance that a position is overlooked.
    patience=np.int64,  # So many required customers may stay unassigned.
    shortlist=np.int64,  # So many of the cheapest positions are settled, where prices are not exact.
)

# What `trip_scan.py` is looking for, and what it has found so far.
SCAN = record(
    at_random=bool,  # Whether chance takes the place of prices.
    is_exact=bool,
    customer=np.int64,
    delivery=np.int64,  # It is 0 unless the customer is the pickup of a shipment.
    release=float,
    vehicle_type=np.int64,  # The type with which the present route would take them.
    count=np.int64,  # The number of positions that are listed.
    first=np.int64,  # The first of those that a new position competes with.
    bound=float,  # The cost that it must beat.
    per_distance=float,  # What a unit of detour costs at least.
    longest_detour=float,
)

SEARCH = record(
    random=np.uint64,
    work=np.int64,
    screened=np.int64,  # Positions and moves are counted for benchmarks.
    moves=np.int64,
    max_routes=np.int64,  # No route is opened while so many are in use.
    most_moved=np.int64,  # The most customers that one of MOMGRASP's operators moves.
    keeps_route_limits=bool,  # Whether a construction opens a route before it goes over a limit on one.
    fault=FAULT,
    tally_address=np.int64,  # Where the run counts its evaluations.
    walk_address=np.int64,
    amounts_address=np.int64,
    counts=(COUNTS, MOST_OPERATORS),
    costs=COSTS,
    repair=REPAIR,
    optional=optional_stops.CHOICES,
    preserved=(np.uint8, ROUTES),  # No operator may change these routes.
    # The rest is scratch space.
    positions=(np.int64, KEPT_IN_ROUTE * ROUTES),  # The positions that have passed the screen.
    position_costs=(float, KEPT_IN_ROUTE * ROUTES),
    keys=(float, ROWS),
    marks=(np.int64, ROWS),
    drafted=(np.uint16, ROWS),  # Each customer's successor in a move that is being priced.
    scan=SCAN,
    walked=shipments.WALKED,
    walk=WALK,  # A route as a custom objective sees it.
    amounts=(float, ROUTES),  # What a function combines.
    own=OWN_OPERATORS,
)

STATE = record(problem=PROBLEM, goals=GOALS, plan=PLAN, committed=COMMITTED, search=SEARCH)
