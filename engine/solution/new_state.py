"""From a problem and its goals to a state. A problem without a fleet is one with a single type of vehicle."""

import numpy as np

from momgrasp.engine.model.parameters import MOST_MOVED
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.timetables import tolerance
from momgrasp.engine.solution.geometry import Geometry, geometry_of
from momgrasp.engine.solution.goals import Goals
from momgrasp.engine.solution.records import NEVER, NO_ROUTE, ROWS, SLACK, Record, State, fill
from momgrasp.engine.solution.rules import breaks, earlier_plan, loads, optional_stops, skills
from momgrasp.engine.solution.state import STATE

LATE_START = 1e5  # Times from here on are counted from the first of them, since rounding errors would near the slack.


class _StateOwner(np.ndarray):
    """Keeps the matrices alive for as long as a state holds their addresses."""

    geometry: Geometry


def new_state(problem: Problem, goals: Goals, rng: np.random.Generator) -> State:
    """A state whose plan must be cleared, or loaded, before any other use."""
    owner = np.zeros(1, STATE).view(_StateOwner)
    owner.geometry = geometry_of(problem)
    state = owner[0]
    _set_up_problem(state["problem"], problem, goals, owner.geometry)
    goals.set_up(state["goals"], problem, state["problem"]["time_origin"])

    rows = len(problem.demand)
    most_routes = state["problem"]["most_routes"]
    plan = state["plan"]
    fill(plan["visits"], stop=np.arange(rows), location=np.arange(rows), route=np.full(rows, NO_ROUTE))
    fill(plan["routes"][most_routes:], vehicle_type=np.arange(len(problem.types)))
    plan["span"] = most_routes + len(problem.types)  # The first clearing then sets up the vacant routes too.

    search = state["search"]
    search["preserved"][NO_ROUTE] = True
    fill(
        search,
        random=rng.integers(2**63),
        most_moved=MOST_MOVED,
        keeps_route_limits=state["goals"]["has_route_limits"],
        walk_address=owner["search"]["walk"].ctypes.data,
    )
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
        locations=len(geometry.distance_from),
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
    _set_up_types(data, problem)

    breaks.set_up(data, problem)
    optional_stops.set_up(data, problem, [each.name for each in goals.chosen])
    see_each_stop = [
        loads.set_up(data, problem),
        skills.set_up(data, problem),
        earlier_plan.set_up(data, problem),
    ]
    types = data["types"][: len(problem.types)]
    are_peers = types["same_hours"][:, np.newaxis] == types["same_hours"]
    types["has_peers"] = are_peers.sum(axis=1) > 1
    types["largest_load"] = np.where(are_peers, types["max_load"], -np.inf).max(axis=1)
    data["has_stop_rules"] = any(see_each_stop)
    limits = (min(each.max_duration, each.max_distance, each.max_work) for each in problem.types)
    data["screen_is_exact"] = not (data["has_stop_rules"] or data["breaks"]["exist"] or min(limits) < np.inf)


def _set_up_types(data: Record, problem: Problem) -> None:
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
        hours = {
            "start": vehicle_type.start,
            "end": rows if end is None else end,
            "opening": opening - origin,
            "last_departure": opening - origin if progress or problem.depart == "opening" else NEVER,
            "max_duration": vehicle_type.max_duration + slack,
            "max_work": vehicle_type.max_work + slack,
            "max_distance": vehicle_type.max_distance + SLACK * problem.units.distance,
        }
        ending = (end, *end_stop.values())
        rest = (vehicle_type.break_duration, vehicle_type.break_window)
        fuel_empty, fuel_full = problem.fuel_rates(vehicle_type)
        fill(data["stops"][rows + number], **end_stop)
        fill(
            data["types"][number],
            **hours,
            count=min(vehicle_type.count, ROWS),
            same_hours=first_with_hours.setdefault((*hours.values(), ending, rest, progress), number),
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
