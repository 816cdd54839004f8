"""Reasons why no vehicle can serve a stop or a shipment, found without searching. Each reason is a proof."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from momgrasp.engine.common.wording import listed
from momgrasp.engine.model.evaluator.timetables import TOLERANCE, show_time, tolerance
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.reach import Reach

# An order holds the rows that are served or left out together: a stop, or a pickup and its delivery.
Order = tuple[int, ...]

_MOST_TYPES_NAMED = 6


def order_of(problem: Problem, row: int) -> Order:
    partner = problem.partners.item(row)
    if problem.deliver_to is None or not partner:
        return (row,)
    return (row, partner) if problem.deliver_to[row] else (partner, row)


def order_name(problem: Problem, order: Order) -> str:
    names = list(map(problem.label, order))
    return names[0] if len(order) == 1 else f"the shipment from {names[0]} to {names[1]}"


def obstacles(problem: Problem, rows: Iterable[int]) -> dict[Order, list[str]]:
    """The orders of these rows that no vehicle can serve, each with sentences that say why."""
    orders = dict.fromkeys(order_of(problem, row) for row in rows)
    # A detour can beat the direct leg, so an order that fails on direct legs is tried again with detours.
    doubtful = _unservable(problem, orders, Reach(problem, detours=False))
    reach = Reach(problem, detours=True)
    return {order: _sentences(problem, reach, order) for order in _unservable(problem, doubtful, reach)}


def can_serve(problem: Problem, reach: Reach, order: Order) -> Iterator[bool]:
    """For each type of vehicle, whether nothing rules out that it serves the order."""
    return (not any(_Attempt(problem, reach, number, order).faults()) for number in range(len(problem.types)))


def _unservable(problem: Problem, orders: Iterable[Order], reach: Reach) -> list[Order]:
    return [order for order in orders if not any(can_serve(problem, reach, order))]


def _sentences(problem: Problem, reach: Reach, order: Order) -> list[str]:
    name = order_name(problem, order)
    if not problem.vehicles_differ and len(order) == 1:
        return list(_Attempt(problem, reach, 0, order, name).faults())
    by_fault = defaultdict(list)
    for number, kind in enumerate(problem.types):
        first_fault = next(_Attempt(problem, reach, number, order).faults())
        by_fault[first_fault].append(kind.name)
    causes = list(by_fault)
    if problem.vehicles_differ:
        causes = [f"for {listed(names, 4)}, {fault}" for fault, names in by_fault.items()]
    more = "; ..." if len(causes) > _MOST_TYPES_NAMED else ""
    return [f"no vehicle can serve {name}: {'; '.join(causes[:_MOST_TYPES_NAMED])}{more}"]


class _Attempt:
    """One type of vehicle that serves one order and nothing else. Sentences call the order `subject`."""

    def __init__(self, problem: Problem, reach: Reach, type_number: int, order: Order, subject: str = "it") -> None:
        self._problem = problem
        self._reach = reach
        self._type_number = type_number
        self._type = problem.types[type_number]
        self._order = order
        self._subject = subject

    def faults(self) -> Iterator[str]:
        """A sentence for each reason why this type cannot serve the order."""
        for row in self._order:
            if not self._problem.allowed[row, self._type_number]:
                yield f"{self._name(row)} {self._problem.why_barred(self._type_number, row)}"
        if len(self._order) > self._type.max_stops:
            yield f"{self._subject} takes {len(self._order)} stops, and the limit is {self._type.max_stops:g}"
        yield from self._faults_of_load()
        if self._problem.has_forbidden_legs and (fault := self._missing_way()):
            yield fault
        else:
            yield from self._faults_of_time()

    def _name(self, row: int) -> str:
        return self._subject if len(self._order) == 1 else self._problem.label(row)

    def _faults_of_load(self) -> Iterator[str]:
        problem = self._problem
        vehicle = "the vehicle" if problem.vehicles_differ else "a vehicle"
        for dimension, limit in enumerate(self._type.capacity):
            own = problem.loads.item(self._order[0], dimension)
            peak = max(own, *self._taken_on(dimension))
            if peak > limit + TOLERANCE * max(1.0, problem.units.loads[dimension]):
                verb = "needs" if peak == own else "hands over"
                yield f"{self._subject} {verb} {peak:g}{problem.load_name(dimension)} and {vehicle} holds {limit:g}"

    def _taken_on(self, dimension: int) -> Iterator[float]:
        """What the order has put on board, on leaving each of its stops."""
        load = 0.0
        for row in self._order:
            load += self._problem.collections.item(row, dimension) + self._problem.shipped.item(row, dimension)
            yield load

    def _missing_way(self) -> str:
        """A sentence for the first part of the route that forbidden legs cut off, or "" if there is none."""
        kind = self._type
        first = self._order[0]
        last = self._order[-1]
        label = self._problem.label
        if self._reach.outward(kind, "distance", first) == math.inf:
            return f"{self._name(first)} cannot be reached from {label(kind.start)} on legs that can be driven"
        for origin, destination in pairwise(self._order):
            if self._reach.between(kind, "distance", origin, destination) == math.inf:
                return f"{label(destination)} cannot be reached from {label(origin)} on legs that can be driven"
        if kind.last_row is not None and self._reach.homeward(kind, "distance", last) == math.inf:
            return f"{self._name(last)} cannot be left for {label(kind.last_row)} on legs that can be driven"
        return ""

    def _faults_of_time(self) -> Iterator[str]:
        leave = -math.inf
        for place, row in enumerate(self._order):
            arrivals = list(self._arrivals(self._order[:place], row, leave))
            for arrival, reason in arrivals:
                if arrival == math.inf:
                    yield f"every way to {self._name(row)} leads through a stop that cannot be reached in time"
                    return
                if self._reach.is_late(row, arrival):
                    yield self._too_late(row, arrival) + reason
                    return
            leave = self._reach.leave(row, max(arrival for arrival, _ in arrivals))
        yield from self._faults_of_return(leave)
        yield from self._faults_of_length()

    def _arrivals(self, before: Sequence[int], row: int, leave: float) -> Iterator[tuple[float, str]]:
        """Times before which a stop cannot be reached, each with words for its reason.

        The vehicle has served the stops `before` it, and left the last of those no sooner than `leave`.
        """
        problem = self._problem
        yield self._reach.arrival(self._type, row), ""
        if before:
            arrival = leave + self._reach.between(self._type, "time", before[-1], row)
            yield arrival, f" by way of {problem.label(before[-1])}{self._release_words()}"
        elif release := self._release():
            yield release + self._reach.outward(self._type, "time", row), self._release_words()

    def _release(self) -> float:
        """The time at which all goods of the order are at the depot."""
        release = self._problem.release
        return 0.0 if release is None else max(map(release.item, self._order))

    def _release_words(self) -> str:
        release = self._release()
        return f", with the goods released at {show_time(self._problem, release)}" if release else ""

    def _too_late(self, row: int, arrival: float) -> str:
        problem = self._problem
        closes, reached = _distinct_times(problem, problem.due.item(row), arrival)
        grace = f" (with a delay of up to {problem.max_delay:g})" if problem.max_delay else ""
        return f"{self._name(row)} closes at {closes}{grace} and cannot be reached before {reached}"

    def _faults_of_return(self, leave: float) -> Iterator[str]:
        problem = self._problem
        end = self._type.last_row
        back = leave + self._reach.homeward(self._type, "time", self._order[-1])
        closing = math.inf if end is None else problem.due.item(end)
        limit = min(closing, self._type.shift[1])
        if back > limit + tolerance(problem):
            closes, reached = _distinct_times(problem, limit, back)
            done = "done" if end is None else "back"
            ends = "shift ends" if limit < closing else "depot closes"
            yield (
                f"a vehicle that serves {self._subject} cannot be {done} before {reached}{self._release_words()};"
                f" the {ends} at {closes}"
            )

    def _faults_of_length(self) -> Iterator[str]:
        kind = self._type
        longest = min(kind.max_duration, kind.max_work)
        if longest < math.inf:
            duration = self._reach.by_way_of(kind, "time", self._order)
            if duration > longest + tolerance(self._problem):
                yield f"a route by {self._subject} takes at least {duration:g}, and the limit is {longest:g}"
        if kind.max_distance < math.inf:
            length = self._reach.by_way_of(kind, "distance", self._order)
            if length > kind.max_distance + TOLERANCE * self._problem.units.distance:
                yield f"a route by {self._subject} is at least {length:g} long, and the limit is {kind.max_distance:g}"


def _distinct_times(problem: Problem, limit: float, later: float) -> tuple[str, str]:
    """Two times as text. Rounding must not make a miss look like a tie."""
    first = show_time(problem, limit)
    second = show_time(problem, later)
    if second == first:
        second = f"just after {first}"
    return first, second
