"""The state of one run, which the driver and the algorithm share."""

from collections.abc import Callable, Iterator

import numpy as np

from momgrasp.engine.front import enlarged, new_pool, offer
from momgrasp.engine.layout import Plan, blank_plan
from momgrasp.engine.problem import Problem
from momgrasp.engine.result import Front
from momgrasp.engine.thinning import Rule, by_crowding

Steps = Iterator[None]  # an algorithm yields after each step, and never looks at the clock or the budget


class Run:
    """A working plan, the archive of the best plans so far, and the random generator."""

    def __init__(self, problem: Problem, objectives: tuple[str, ...], seed: int, front_size: int) -> None:
        self.problem, self.objectives, self.front_size = problem, objectives, front_size
        self.rng = np.random.default_rng(seed)
        self.plan = self.new_plan()
        self.chosen = self.plan.objectives[: len(objectives)].copy()  # their numbers among the nine
        self.pool = new_pool(self.plan, 256)
        self.initial: list[np.ndarray] = []
        self.unserved: tuple[int, ...] = ()
        self.replayable = True
        self.cut: Rule = by_crowding  # how the final front is cut to its size
        self.quick_cut: Rule = by_crowding  # and the snapshots before it

    def new_plan(self) -> Plan:
        return blank_plan(self.problem, self.objectives, self.rng)

    @property
    def points(self) -> np.ndarray:
        """The archive's points. A member's number is its row here, until the next offer."""
        return self.pool.points[: self.pool.size[0]]

    def tour(self, member: int) -> np.ndarray:
        return self.pool.tours[self.pool.slots[member]]

    def make_room(self) -> None:
        if self.pool.size[0] == len(self.pool.slots):
            self.pool = enlarged(self.pool)

    def offer(self) -> bool:
        """Offers the working plan to the archive."""
        self.make_room()
        return offer(self.pool, self.plan)

    def construct(self, construction: Callable[..., bool], *parameters: float) -> Steps:
        """Repeats a construction until it succeeds, and records its point as an initial one."""
        while not construction(self.plan, *parameters):
            yield
        self.note_initial()

    def note_initial(self) -> None:
        self.initial.append(self.plan.point[: self.plan.width].copy())

    def members(self, rule: Rule) -> np.ndarray:
        """The members that a rule keeps, in the order of their points."""
        points = self.points
        members = np.lexsort(points.T[::-1])
        if 0 < self.front_size < len(members):
            members = members[np.sort(rule(points[members], self.front_size))]
        return members

    def front(self) -> Front:
        members = self.members(self.cut)
        tours = self.pool.tours[self.pool.slots[members]]
        length = np.flatnonzero(tours.any(axis=0)).max(initial=-1) + 1
        return Front(self.points[members], tours[:, :length].astype(np.int32))
