"""What the driver and the algorithm share during one run."""

from collections.abc import Callable, Iterator

import numpy as np

from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front
from momgrasp.engine.pareto.archive import enlarged, new_archive, offer
from momgrasp.engine.pareto.truncation import Truncation, by_crowding
from momgrasp.engine.solution.state import State, blank_state

Steps = Iterator[None]  # an algorithm yields after each step, and never looks at the clock or the budget


class Context:
    """The kernels' state, the archive of the best plans so far, and the random generator."""

    def __init__(self, problem: Problem, objectives: tuple[str, ...], seed: int, front_size: int) -> None:
        self.problem, self.objectives, self.front_size = problem, objectives, front_size
        self.rng = np.random.default_rng(seed)
        self.state = self.new_state()
        self.chosen = self.state.objectives[: len(objectives)].copy()  # their numbers among the nine
        self.archive = new_archive(self.state, 256)
        self.initial: list[np.ndarray] = []
        self.unserved: tuple[int, ...] = ()
        self.replayable = True
        self.truncate: Truncation = by_crowding  # how the final front is cut to its size
        self.truncate_quickly: Truncation = by_crowding  # and the snapshots before it

    def new_state(self) -> State:
        return blank_state(self.problem, self.objectives, self.rng)

    @property
    def points(self) -> np.ndarray:
        """The archive's points. A member's number is its row here, until the next offer."""
        return self.archive.points[: self.archive.size[0]]

    def tour(self, member: int) -> np.ndarray:
        return self.archive.tours[self.archive.slots[member]]

    def make_room(self) -> None:
        if self.archive.size[0] == len(self.archive.slots):
            self.archive = enlarged(self.archive)

    def offer(self) -> bool:
        """Offers the working plan to the archive."""
        self.make_room()
        return offer(self.archive, self.state)

    def construct(self, construction: Callable[..., bool], *parameters: float) -> Steps:
        """Repeats a construction until it succeeds, and records its point as an initial one."""
        while not construction(self.state, *parameters):
            yield
        self.note_initial()

    def note_initial(self) -> None:
        self.initial.append(self.state.point[: self.state.width].copy())

    def members(self, rule: Truncation) -> np.ndarray:
        """The members that a rule keeps, in the order of their points."""
        points = self.points
        members = np.lexsort(points.T[::-1])
        if 0 < self.front_size < len(members):
            members = members[np.sort(rule(points[members], self.front_size))]
        return members

    def front(self) -> Front:
        members = self.members(self.truncate)
        tours = self.archive.tours[self.archive.slots[members]]
        length = np.flatnonzero(tours.any(axis=0)).max(initial=-1) + 1
        return Front(self.points[members], tours[:, :length].astype(np.int32))
