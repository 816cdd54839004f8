"""The state on which every kernel operates: the problem, one working plan, and scratch space.

It is one record, so a call passes one pointer. Its arrays have room for the largest problem, and the pages
that a small problem leaves untouched cost nothing. Routes are doubly linked lists of nodes. A customer's node is
its row, and each route has two depot nodes, its head and its tail. Node 0 means "none".

A problem with any of `Problem.extensions` is *extended*. Each route then has a type of vehicle, its head and tail take
that type's depots and shift, and an open end is one more row, which is no distance from any other.
"""

from typing import Any, TypeAlias

import numpy as np

from momgrasp.engine.functions import WALK
from momgrasp.engine.model.fleet import MOST_LOADS, MOST_TYPES
from momgrasp.engine.model.objectives import IN_KERNELS, MOST_OBJECTIVES
from momgrasp.engine.model.validation import MAX_STOPS

State: TypeAlias = Any  # a record of STATE
Record: TypeAlias = Any

ROWS = MAX_STOPS + 1
NEIGHBOURS = 100
ADJACENT = 12  # of a customer's neighbours, those likeliest to come right before it, and as many right after
NO_ROUTE = NO_TYPE = -1
VALUES = len(IN_KERNELS) + MOST_OBJECTIVES
TRIAL, OTHER_TRIAL, SAVED = ROWS, ROWS + 1, ROWS + 2  # rows of `amounts`: two for moves, and the first committed one
NEVER = 1e18  # stands for an infinite due time, so that windows can be subtracted
LATE_START = 1e5  # times from here on are counted from the first of them, since rounding would near SLACK
SLACK = 1e-8  # forgives rounding errors in a sum of times or demands
STEP_WORK = 200_000  # a step's work: about a millisecond. One unit is a position scored or a visit updated


def record(**fields: Any) -> np.dtype:
    """A record type, from each field's type or its (type, shape)."""
    return np.dtype(list(fields.items()), align=True)


def new_record(kind: np.dtype) -> Record:
    """A record of zeros, which kernels change in place."""
    return np.zeros(1, kind).view(np.recarray)[0]


STOP = record(ready=float, due=float, limit=float, service=float, demand=float)  # limit: the last allowed arrival

VISIT = record(
    row=np.uint16,
    prev=np.uint16,
    next=np.uint16,
    route=np.int16,
    count=np.int64,  # its place in the route; the head is 0
    leg_distance=float,  # to the next visit
    leg_time=float,
    # The route up to and including this visit, for a vehicle that leaves at the opening.
    leave=float,
    busy=float,  # driving and serving
    distance=float,
    load=float,
    delay=float,
    warp=float,  # by how much limits were missed, for a vehicle that is set back to each limit that it misses
    # The rest of the route, from the arrival here.
    latest=float,  # the last arrival that keeps it feasible
    busy_after=float,
    earliest_end=float,
    # Only for depart="latest". The prefix clamps the departure that the suffix would like between two bounds.
    depart_low=float,
    depart_high=float,
    harmless=float,  # the last arrival that neither ends the route later nor adds delay
)

ROUTE = record(
    feasible=bool,
    stale=bool,  # whether it has changed since its amounts were worked out
    kind=np.int16,  # its type of vehicle
    size=np.int64,
    distance=float,
    duration=float,
    waiting=float,
    delay=float,
    load=float,
    warp=float,
)

VEHICLE = record(
    count=np.int64,
    start=np.int64,
    end=np.int64,
    timing=np.int64,  # the first type that has the same depots, shift, limits on a route and break
    opening=float,  # the earliest departure
    last_departure=float,
    closing=float,  # the last end
    end_ready=float,  # when its last depot opens, if that can hold it up
    max_duration=float,
    max_distance=float,
    max_work=float,
    fixed_cost=float,
    distance_cost=float,
    time_cost=float,
    break_duration=float,
    break_from=float,
    break_to=float,
    past_pauses=np.int64,  # places for a break that it has passed
    begun=np.int64,  # how many stops of its route are fixed
    origin=np.int64,  # its place in the fleet
    full_load=float,
    fuel_empty=float,
    fuel_full=float,
    capacity=(float, MOST_LOADS),
)

STATE = record(
    # The problem.
    rows=np.int64,
    depots=np.int64,
    stride=np.int64,  # of the matrices
    extended=bool,
    optional=bool,  # whether any stop may be left out
    slots=np.int64,  # the most routes that a plan can have
    capacity=float,
    opening=float,
    soft=bool,  # whether a feasible plan can have delay
    depart_latest=bool,
    distance_from=np.int64,  # addresses of the matrices and their transposes
    distance_to=np.int64,
    time_from=np.int64,
    time_to=np.int64,
    width=np.int64,
    objectives=(np.int64, VALUES),  # the first `width` are the chosen ones
    # What is minimised and limited: see goals.py.
    value_count=np.int64,  # the objectives that kernels track, and this run's functions
    columns=np.int64,  # of `amounts`
    limited=bool,
    route_limits=bool,  # whether a limit holds for each route by itself
    strict=bool,  # whether constructions keep to those
    fleet=np.int64,  # `slots`, unless a user has loaded a plan with more routes than the limit on them
    most_routes=np.int64,
    # The search.
    random=np.uint64,
    work=np.int64,
    scored=np.int64,  # positions looked at, for benchmarks
    moves=np.int64,  # moves tried, likewise
    weights=(float, VALUES),  # what makes a position the best
    ceiling=float,  # a duration above which each route is charged `pressure` for each unit
    pressure=float,
    penalty=float,  # for each unit of excess over a limit
    relaxed=bool,  # whether a move may leave time warp and excess load
    warp_penalty=float,  # for each unit of those
    load_penalty=float,
    shortlist=np.int64,  # how many of the cheapest positions are walked
    stand_in=float,  # the weight of distance that stands for the functions until then
    values=(float, VALUES),  # as last measured
    point=(float, VALUES),  # the chosen ones among them, in their order
    excess=float,  # by what shares they exceed the limits, added up
    breached=np.int64,  # the objective that is furthest over its limit
    fault=np.int64,  # the objective whose function has failed, or 0
    shortfall=np.int64,  # the priorities of the stops left out, added up. It counts before any objective
    optimism=float,  # an optional stop is inserted if that costs at most so many times what it gains
    reluctance=float,  # under limits, the share of the stops with priority that a repair leaves out
    most_moved=np.int64,  # customers, by one of MOMGRASP's operators
    used=np.int64,  # routes that are not empty
    saved_used=np.int64,
    span=np.int64,  # the routes from this one on are all empty
    spare=np.int64,  # a route that is likely to be empty
    unassigned_count=np.int64,
    target_count=np.int64,
    touched_count=np.int64,
    stops=(STOP, ROWS + 1),
    visits=(VISIT, 3 * ROWS),
    routes=(ROUTE, ROWS),
    preserved=(np.uint8, ROWS),  # routes that no operator may change
    unassigned=(np.int64, ROWS),  # customers that are in no route
    targets=(np.int64, ROWS),  # the routes in which a position is sought
    positions=(np.int64, 3 * ROWS),  # the feasible ones found there
    keys=(float, ROWS),  # scratch
    marks=(np.int64, ROWS),  # scratch
    # The plan as last committed, and the routes that have changed since.
    saved_visits=(VISIT, 3 * ROWS),
    saved_routes=(ROUTE, ROWS),
    touched=(np.int64, ROWS),
    is_touched=(np.uint8, ROWS),
    neighbour_count=np.int64,
    neighbours=(np.uint16, (ROWS, NEIGHBOURS)),  # each customer's nearest others, nearest first
    adjacent_count=np.int64,
    adjacent=(np.uint16, (ROWS, ADJACENT, 2)),  # a predecessor and a successor, the likeliest first
    # For each value.
    measures=(np.int64, VALUES),
    combines=(np.int64, VALUES),
    limits=(float, VALUES),
    limit_scales=(float, VALUES),
    # For walking routes.
    column_objectives=(np.int64, MOST_OBJECTIVES),
    addresses=(np.int64, MOST_OBJECTIVES),  # of the columns' functions; 0 for the duration
    origin=float,  # the time that kernels call 0
    dues=(float, ROWS),  # as the problem has them
    costs=(float, 3 * ROWS),  # of `positions`
    walk_at=np.int64,
    walk=WALK,
    amounts=(float, (SAVED + ROWS, MOST_OBJECTIVES)),
    counted=(np.uint8, SAVED + ROWS + 4),  # whether a row of amounts is that of a route with customers
    # For an extended problem.
    type_count=np.int64,
    load_count=np.int64,
    total_price=float,
    total_priority=np.int64,
    types=(VEHICLE, MOST_TYPES),
    in_use=(np.int64, MOST_TYPES),
    loads=(float, (ROWS, MOST_LOADS)),
    prices=(float, ROWS),
    priorities=(np.int64, ROWS),
    route_prices=(float, ROWS),  # of a route's stops, added up
    route_priorities=(np.int64, ROWS),
    peak_before=(float, (3 * ROWS, MOST_LOADS)),  # the most on board on any leg up to the one that leaves a node
    peak_after=(float, (3 * ROWS, MOST_LOADS)),  # and on any from that one on
    trip=(np.int64, ROWS + 2),  # the rows of a route that is being scheduled
    trip_legs=(float, ROWS + 2),
    trip_latest=(float, ROWS + 2),
    allowed=(np.uint8, (ROWS, MOST_TYPES)),
    pickup=(np.uint8, ROWS),
    dispensable=(np.uint8, ROWS),  # whether the problem lets a stop be left out
    may_skip=(np.uint8, ROWS),  # and whether the present search does
    restricted=np.int64,  # whether some stop is not allowed on some type
    # For an earlier plan.
    earlier_count=np.int64,
    earlier_stops=(np.int64, ROWS),  # route by route
    owners=(np.int64, ROWS),  # the type that had each stop, or NO_TYPE
    begun_places=(np.int64, ROWS),  # each fixed stop's place in its route, and 0 for the others
    route_changes=(np.int64, ROWS),
    is_listed=(np.int64, ROWS),  # scratch, which is left all 0
)
