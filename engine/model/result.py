"""What a run is given, and what it finds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count

# A plan is a list of each route's rows, without its ends. A depot's row within a route is a reload.
# Where vehicles differ, route k is vehicle k's.
Routes = list[list[int]]

BUDGET_UNITS = ("seconds", "steps", "evaluations")


@dataclass(frozen=True)
class Budget:
    """How long a run lasts: CPU seconds in search, steps, or evaluations. Exactly one is set."""

    seconds: float | None = None
    steps: int | None = None
    evaluations: int | None = None

    def __post_init__(self) -> None:
        given = [unit for unit in BUDGET_UNITS if getattr(self, unit) is not None]
        if not given:
            raise InputError("give a budget in seconds, in steps or in evaluations")
        if len(given) > 1:
            raise InputError(f"give {given[0]} or {given[1]}, not both")
        if self.seconds is not None and not 0 < self.seconds < math.inf:
            raise InputError(f"seconds must be above 0, not {self.seconds}")
        if self.seconds is None and not (1 <= self.amount < math.inf and self.amount == int(self.amount)):
            raise InputError(f"{self.unit} must be at least 1, and a whole number, not {self.amount}")

    @property
    def unit(self) -> str:
        """One of BUDGET_UNITS. Snapshots and results have a member of that name too."""
        return next(unit for unit in BUDGET_UNITS if getattr(self, unit) is not None)

    @property
    def amount(self) -> float:
        return getattr(self, self.unit)

    @property
    def deadline(self) -> float:
        """The CPU time after which nothing that a run finds counts. A tenth more and 50 ms allow for its last step."""
        return math.inf if self.seconds is None else 1.1 * self.seconds + 0.05

    def is_overrun(self, seconds: float) -> bool:
        return seconds > self.deadline

    def __str__(self) -> str:
        return f"{self.seconds:g} s" if self.seconds else count(int(self.amount), self.unit.removesuffix("s"))


def budget_of(seconds: float | None, steps: int | None, evaluations: int | None) -> Budget | None:
    """The budget that some options give, if they give any."""
    return None if (seconds, steps, evaluations) == (None, None, None) else Budget(seconds, steps, evaluations)


@dataclass(frozen=True, eq=False)
class Front:
    """Plans of which none dominates or equals another, in lexicographic order of their values.

    `len(front)` is the number of plans, which may be 0.

    Attributes:
        values: An array with a row for each plan, and a column for each objective.
        tours: A giant tour of int32 for each plan, with 0 between routes and as padding. A reload at depot d is -1 - d.
        vehicles: For a fleet, the vehicle of each route in each tour, padded with -1. Otherwise it is None.

    Example:
        >>> from momgrasp.runner import solve
        >>> front = solve("R101", objectives="distance,waiting", steps=5).front
        >>> front.values.shape == (len(front), 2)
        True
        >>> shortest = front.routes(0)
        >>> sum(len(route) for route in shortest)
        100
    """

    values: np.ndarray
    tours: np.ndarray
    vehicles: np.ndarray | None = None

    @classmethod
    def from_routes(
        cls, values: np.ndarray, plans: Sequence[Sequence[Sequence[int]]], *, fleet: bool = False, depots: int = 1
    ) -> Self:
        """Packs plans, each a list of routes, beside their rows of values. The first `depots` rows are reloads."""
        tours = _padded([to_tour(routes, depots) for routes in plans], 0)
        drivers = _padded([[at for at, route in enumerate(routes) if len(route)] for routes in plans], -1)
        return cls(np.asarray(values, np.float64), tours, drivers if fleet else None)

    def __len__(self) -> int:
        return len(self.values)

    def routes(self, index: int) -> Routes:
        """Unpacks the routes of one plan.

        Args:
            index: The plan's row in `values`.

        Returns:
            A list of rows for each route, without its ends. In a fleet, route k is vehicle k's, and a vehicle that
            stays at its depot has an empty one.
        """
        routes = to_routes(self.tours[index])
        return routes if self.vehicles is None else by_vehicle(routes, self.vehicles[index, : len(routes)].tolist())


def _padded(rows: Sequence[Any], filler: int) -> np.ndarray:
    packed = np.full((len(rows), max(map(len, rows), default=0)), filler, np.int32)
    for row, items in zip(packed, rows, strict=True):
        row[: len(items)] = items
    return packed


def by_vehicle(routes: Sequence[Sequence[int]], vehicles: Sequence[int]) -> Routes:
    """Routes in the places of their vehicles, which must differ."""
    placed: Routes = [[] for _ in range(max(vehicles, default=-1) + 1)]
    for route, vehicle in zip(routes, vehicles, strict=True):
        placed[vehicle] = list(route)
    return placed


class Snapshot(NamedTuple):
    """The values of a run's front, cut to the front size, at one moment."""

    seconds: float
    steps: int
    values: np.ndarray
    evaluations: int = 0


class OperatorCounts(NamedTuple):
    """What one operator did in a run."""

    calls: int
    accepted: int  # How often the algorithm went on from its plan.
    entries: int  # How often its plan entered the front, if only for a while.


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What one run of one algorithm found, and what it took.

    Attributes:
        instance: The name of the problem. An archive keeps it with the job.
        objectives: The names of the objectives, in the order of the front's columns.
        front: The best plans.
        steps: The number of steps that the search made.
        seconds: The CPU time in search.
        evaluations: How many complete candidate plans had their objectives worked out. It is 0 where nobody counted.
        initial: The values of the feasible constructions, before any improvement.
        snapshots: The front's values at a dozen moments, each at twice the budget of the one before. The last is the
            final front.
        replayable: Whether the same seed and steps give the same front.
        unserved: If the front is empty, the rows that the best attempt left over, where those are known.
        nearest: If limits or constraints have left the front empty, the plan that came nearest to keeping them.
        operators: The counts `calls`, `accepted` and `entries` of each operator that was called, by its name.

    Example:
        >>> from momgrasp.runner import solve
        >>> result = solve("R101", objectives="distance,waiting", steps=5)
        >>> result.objectives, result.steps, result.replayable
        (('distance', 'waiting'), 5, True)
    """

    instance: str = field(default="", compare=False)
    objectives: tuple[str, ...]
    front: Front
    steps: int
    seconds: float
    evaluations: int = 0
    initial: np.ndarray
    snapshots: tuple[Snapshot, ...]
    replayable: bool = True
    unserved: tuple[int, ...] = ()
    nearest: Routes | None = None
    operators: Mapping[str, OperatorCounts] = field(default_factory=dict)


def nondominated(points: np.ndarray) -> np.ndarray:
    """The rows of the points that no other dominates, in lexicographic order. Of equal points, the first counts."""
    import moocore

    distinct, rows = np.unique(points, axis=0, return_index=True)
    return rows[moocore.is_nondominated(distinct)] if len(rows) else rows


def to_tour(routes: Sequence[Sequence[int]], depots: int = 1) -> np.ndarray:
    """Routes as one giant tour."""
    items: list[int] = []
    for route in routes:
        if len(route):
            items += [0, *(row if row >= depots else -1 - row for row in map(int, route))]
    return np.array(items[1:], np.int32)


def to_routes(tour: np.ndarray | list[int]) -> Routes:
    """A giant tour as its non-empty routes."""
    routes: Routes = [[]]
    for row in tour if isinstance(tour, list) else tour.tolist():
        if row:
            routes[-1].append(row if row > 0 else -1 - row)
        else:
            routes.append([])
    return [route for route in routes if route]
