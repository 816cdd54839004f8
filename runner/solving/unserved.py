"""Why a plan leaves a stop out."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.evaluator.evaluation import Evaluation
from momgrasp.engine.model.evaluator.itinerary import trips_of
from momgrasp.engine.model.evaluator.timetables import TOLERANCE
from momgrasp.engine.model.objectives import Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.descriptions import number
from momgrasp.runner.solving.obstacles import Order, can_serve, obstacles, order_name, order_of
from momgrasp.runner.solving.reach import Reach


class _Room(NamedTuple):
    """What more a plan could take. Each array has a row for each trip that is made, or that could be added."""

    types: np.ndarray
    stops: np.ndarray  # The trip's vehicle may make so many more stops.
    to_deliver: np.ndarray  # These three have a column for each kind of load.
    to_collect: np.ndarray
    to_ship: np.ndarray  # This is the room where the vehicle is emptiest.


class Causes:
    """Finds out why the plans of one problem leave stops out.

    `objectives` are those of the search that made the plans, if one did. `limited` says whether it had limits.
    """

    def __init__(self, problem: Problem, objectives: Sequence[Objective] = (), limited: bool = False) -> None:
        self._problem = problem
        self._searched = bool(objectives)
        rules = ["the limits"] if limited or problem.at_most else []
        if objectives:
            rules += [f"the constraint {each.name}" for each in problem.own_rules.constraints]
        self._rules = listed(rules)  # The search had to keep these, besides the built-in rules.
        self._priorities = problem.priorities([each.name for each in objectives])
        self._obstacles = obstacles(problem, np.flatnonzero(problem.optional).tolist())
        self._reach = Reach(problem, detours=False)
        self._able_types = cache(self._find_able_types)

    def of(self, plan: Evaluation) -> dict[int, str]:
        """A sentence for each optional stop that a plan leaves out, by row. Both ends of a shipment have the same."""
        rows = [row for row in plan.unserved if self._problem.optional[row]]
        if not rows:
            return {}
        columns = zip(*self._room_of_trips(plan), strict=True)
        room = _Room(*map(np.array, columns))
        left_out = set(rows)
        causes = {}
        for row in rows:
            order = order_of(self._problem, row)
            is_whole = left_out.issuperset(order)
            causes[row] = self._cause(order, room) if is_whole else f"{self._problem.label(row)} is left out"
        return causes

    def _room_of_trips(self, plan: Evaluation) -> Iterator[tuple[Any, ...]]:
        """The rows of a `_Room`."""
        problem = self._problem
        routes = [(problem.type_number(day.vehicle), [visit.row for visit in day.visits]) for day in plan.routes]
        used = Counter(type_number for type_number, _ in routes)
        # A type that has a vehicle to spare gets one empty route.
        routes += [
            (type_number, []) for type_number, kind in enumerate(problem.types) if used[type_number] < kind.count
        ]
        for type_number, route in routes:
            kind = problem.types[type_number]
            capacity = np.array([kind.holds(dimension) for dimension in range(problem.loads.shape[1])])
            trips = trips_of(problem, route)
            stops_left = kind.max_stops - sum(map(len, trips))
            if len(trips) < kind.trips:
                trips.append([])
            for trip in trips:
                delivered = problem.deliveries[trip].sum(axis=0)
                collected = problem.collections[trip].sum(axis=0)
                changes = problem.collections[trip] + problem.shipped[trip] - problem.deliveries[trip]
                least_load = delivered + changes.cumsum(axis=0).min(axis=0, initial=0)
                yield type_number, stops_left, capacity - delivered, capacity - collected, capacity - least_load

    def _find_able_types(self, order: Order) -> np.ndarray:
        return np.array(list(can_serve(self._problem, self._reach, order)))

    def _cause(self, order: Order, room: _Room) -> str:
        if cause := self._after_incident(order):
            return cause
        if order in self._obstacles:
            return "; ".join(self._obstacles[order])
        name = order_name(self._problem, order)
        has_priority = self._priorities[order[0]]
        if self._rules and has_priority:
            return f"no place was found for {name} within {self._rules}"
        if lack := self._lack(order, room):
            return f"every vehicle that could serve {name} {lack}"
        if self._searched and has_priority:
            legs = ", on legs that can be driven" if self._problem.has_forbidden_legs else ""
            return f"no vehicle was found that has the time and the room for {name}{legs}"
        if penalty := sum(map(self._problem.prices.item, order)):
            return f"{name} is left out for its penalty of {number(penalty, 2)}"
        if self._searched:
            return f"{name} is left out for the sake of the other objectives"
        return f"{name} is left out"

    def _after_incident(self, order: Order) -> str:
        """The cause for goods that stay on a vehicle which has broken down, or runs late."""
        problem = self._problem
        plan = problem.earlier
        row = order[0]
        if not (plan and row in plan.at_risk and (row in plan.stranded or plan.bound[row])):
            return ""
        undelivered = f"{problem.label(row)} stays undelivered"
        vehicle = plan.types[plan.owners[row]].name
        if row in plan.stranded:
            return f"{undelivered}: its goods are on {vehicle}, which broke down, and no other vehicle brings more"
        if self._searched and self._priorities[row]:
            return f"{undelivered}, since {vehicle} runs too late for it; --max-delay lets it be served late"
        return ""

    def _lack(self, order: Order, room: _Room) -> str:
        """Words for what keeps all able vehicles from taking an order, if their loads or their stops do."""
        problem = self._problem
        able = self._able_types(order)[room.types]
        rows = list(order)
        fits = room.to_deliver + TOLERANCE >= problem.deliveries[rows].sum(axis=0)
        fits &= room.to_collect + TOLERANCE >= problem.collections[rows].sum(axis=0)
        if len(order) > 1:
            fits &= room.to_ship + TOLERANCE >= problem.shipped[order[0]]
        is_full = ~fits.all(axis=1)[able]
        lacks_stops = room.stops[able] < len(order)
        if not (able.any() and (is_full | lacks_stops).all()):
            return ""
        if is_full.all():
            return "is full"
        return "would pass its limit on stops" if lacks_stops.all() else "is full, or would pass its limit on stops"


def causes_json(problem: Problem, causes: Mapping[int, str]) -> list[dict[str, Any]]:
    return [{"row": row, "name": problem.stop_name(row), "cause": cause} for row, cause in causes.items()]


def distinct(causes: Mapping[int, str]) -> list[str]:
    """The causes without repeats, so that a list names each shipment once."""
    return list(dict.fromkeys(causes.values()))
