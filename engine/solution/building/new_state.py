"""From a problem and its goals to a state. A problem without a fleet is one with a single type of vehicle."""

import numpy as np

from momgrasp.engine.functions.of_plans import CompiledOperator, compile_operator
from momgrasp.engine.model.evaluator.timetables import tolerance
from momgrasp.engine.model.parameters import MOST_MOVED
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.building.geometry import Geometry, geometry_of
from momgrasp.engine.solution.building.goals import Goals
from momgrasp.engine.solution.records import FORBIDDEN, NEVER, NO_ROUTE, ROWS, SLACK, Record, State, fill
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
from momgrasp.engine.solution.state import STATE

LATE_START = 1e5  # Times from here on are counted from the first of them, since rounding errors would near the slack.


class _StateOwner(np.ndarray):
    """Keeps arrays alive for as long as a state holds their addresses."""

    geometry: Geometry
    tally: np.ndarray
    operators: list[CompiledOperator]


def new_state(problem: Problem, goals: Goals, rng: np.random.Generator, tally: np.ndarray) -> State:
    """A state whose plan must be cleared, or loaded, before any other use. It counts its evaluations in `tally`."""
    owner = np.zeros(1, STATE).view(_StateOwner)
    owner.geometry = geometry_of(problem)
    owner.tally = tally
    state = owner[0]
    _set_up_problem(state["problem"], problem, goals, owner.geometry)
    goals.set_up(state["goals"], problem, state["problem"]["time_origin"])

    rows = len(problem.demand)
    most_routes = state["problem"]["most_routes"]
    plan = state["plan"]
    fill(plan["visits"], stop=np.arange(rows), row=np.arange(rows), route=np.full(rows, NO_ROUTE))
    fill(plan["visits"], location=owner.geometry.columns[:rows])
    fill(plan["routes"][most_routes:], vehicle_type=np.arange(len(problem.types)))
    plan["span"] = most_routes + len(problem.types)  # The first clearing then sets up the vacant routes too.

    search = state["search"]
    search["preserved"][NO_ROUTE] = True
    fill(
        search,
        random=rng.integers(2**63),
        most_moved=MOST_MOVED,
        keeps_route_limits=state["goals"]["has_route_limits"],
        tally_address=tally.ctypes.data,
        walk_address=owner["search"]["walk"].ctypes.data,
        amounts_address=owner["search"]["amounts"].ctypes.data,
    )
    if goals.operators:
        own = np.asarray(owner)["search"]["own"]
        neighbours = owner.geometry.neighbours.astype(np.int64)
        owner.operators = [
            compile_operator(each, problem, own["plan"], neighbours, own["answer"][0]) for each in goals.operators
        ]
        addresses = [each.address for each in owner.operators]
        fill(search["own"], addresses=addresses, arguments=[each.arguments.address for each in owner.operators])
    return state


def _set_up_problem(data: Record, problem: Problem, goals: Goals, geometry: Geometry) -> None:
    origin = _time_origin(problem)
    slack = SLACK * problem.units.time
    fill(
        data,
        rows=len(problem.demand),
        depots=problem.depots,
        most_routes=min(problem.vehicles, problem.customers),
        type_count=len(problem.types),
        columns=geometry.columns,
        locations=geometry.distance_from.shape[1],
        distance_from=geometry.distance_from.ctypes.data,
        distance_to=geometry.distance_to.ctypes.data,
        time_from=geometry.time_from.ctypes.data,
        time_to=geometry.time_to.ctypes.data,
        soft_windows=problem.max_delay > 0,
        has_time_costs=any(each.time_cost for each in problem.types),
        least_distance_cost=min(each.distance_cost for each in problem.types),
        time_origin=origin,
        time_slack=slack,
        time_tie=tolerance(problem),
        distance_unit=problem.units.distance,
        stated_dues=problem.due,
        neighbour_count=geometry.neighbours.shape[1],
        neighbours=geometry.neighbours,
        adjacent_count=geometry.adjacent.shape[1],
        adjacent=geometry.adjacent,
    )
    due = np.minimum(problem.due - origin, NEVER)
    deadline = due + problem.max_delay + slack
    fill(data["stops"], ready=problem.ready - origin, due=due, deadline=deadline, service=problem.service)
    fill(data["stops"], demand=problem.demand)
    _set_up_types(data, problem, len(geometry.distance_from))

    breaks.set_up(data, problem)
    optional_stops.set_up(data, problem, [each.name for each in goals.chosen])
    see_each_stop = [
        loads.set_up(data, problem),
        skills.set_up(data, problem),
        windows.set_up(data, problem),
        trips.set_up(data, problem),
        shipments.set_up(data, problem),
        earlier_plan.set_up(data, problem),
        any(each.max_stops < np.inf for each in problem.types),
    ]
    types = data["types"][: len(problem.types)]
    are_peers = types["same_hours"][:, np.newaxis] == types["same_hours"]
    types["has_peers"] = are_peers.sum(axis=1) > 1
    types["largest_load"] = np.where(are_peers, types["max_load"], -np.inf).max(axis=1)
    data["has_stop_rules"] = any(see_each_stop)
    _choose_stages(data, problem)


def _choose_stages(data: Record, problem: Problem) -> None:
    """Says how far the screen and the price can be trusted under the problem's rules."""
    has_breaks = data["breaks"]["exist"]
    has_gaps = problem.windows is not None
    has_releases = problem.release is not None
    limits_duration = any(each.max_duration < np.inf for each in problem.types)
    limits_sums = problem.has_forbidden_legs or any(
        min(each.max_distance, each.max_work) < np.inf for each in problem.types
    )
    shipments_collect = problem.collections[problem.partners > 0].any()
    misleads_scan = (has_breaks, limits_duration, problem.earlier, has_gaps and has_releases, shipments_collect)
    fill(
        data,
        screen_is_exact=not (data["has_stop_rules"] or has_breaks or limits_duration or limits_sums),
        has_bound_prices=has_gaps or has_releases,
        rebuilds_routes=has_gaps or has_releases or problem.has_reloads or len(problem.ways_to_drive) > 1,
        scans_trips=problem.has_reloads or problem.deliver_to is not None,
        scan_is_exact=not any(misleads_scan),
    )


def _set_up_types(data: Record, problem: Problem, matrix_size: int) -> None:
    origin = data["time_origin"]
    slack = data["time_slack"]
    rows = len(problem.demand)
    first_with_hours: dict[tuple, int] = {}
    first_with_end: dict[tuple, int] = {}
    for number, vehicle_type in enumerate(problem.types):
        end = vehicle_type.last_row
        progress = problem.progress_of(problem.first_vehicles[number])
        opening = progress.departure if progress else max(vehicle_type.shift[0], problem.ready[vehicle_type.start])
        closing = min(vehicle_type.shift[1], np.inf if end is None else problem.due[end])
        end_stop = {
            "ready": -NEVER if end is None else problem.ready[end] - origin,
            "due": NEVER,
            "deadline": min(closing - origin, NEVER) + slack,
        }
        first_location = matrix_size * list(problem.ways_to_drive).index(vehicle_type.way_to_drive)
        hours = {
            "first_location": first_location,
            "start": vehicle_type.start,
            "end": rows if end is None else end,
            "opening": opening - origin,
            "last_departure": opening - origin if progress or problem.depart == "opening" else NEVER,
            "max_duration": vehicle_type.max_duration + slack,
            "max_work": vehicle_type.max_work + slack,
            "max_distance": min(vehicle_type.max_distance + SLACK * problem.units.distance, FORBIDDEN / 2),
            "most_trips": vehicle_type.trips,
            "most_stops": vehicle_type.max_stops,
        }
        ending = (first_location, end, *end_stop.values())
        pauses = (vehicle_type.break_duration, vehicle_type.break_window, vehicle_type.reload)
        fuel_empty, fuel_full = problem.fuel_rates(vehicle_type)
        fill(data["stops"][rows + number], **end_stop)
        fill(
            data["types"][number],
            **hours,
            count=min(vehicle_type.count, ROWS),
            same_hours=first_with_hours.setdefault((*hours.values(), ending, pauses, progress), number),
            same_end=first_with_end.setdefault(ending, number),
            fixed_cost=vehicle_type.fixed_cost,
            distance_cost=vehicle_type.distance_cost,
            time_cost=vehicle_type.time_cost,
            place_in_fleet=problem.place_in_fleet(number),
            full_load=problem.full_load(vehicle_type),
            fuel_empty=fuel_empty,
            fuel_full=fuel_full,
        )


def _time_origin(problem: Problem) -> float:
    """What kernels call time 0. Seconds since 1970, for one, would leave no digits for a short wait."""
    times = np.r_[problem.ready, problem.due]
    first = times[times > 0].min(initial=np.inf)
    return first if LATE_START <= first <= problem.ready.max() else 0.0
