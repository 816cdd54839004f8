"""What the driver and the algorithm share during one run."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front
from momgrasp.engine.pareto.archive import enlarged, keep_only, new_archive, offer
from momgrasp.engine.pareto.truncation import COARSE, Truncation, by_crowding, by_hypervolume
from momgrasp.engine.solution.blank import blank_state
from momgrasp.engine.solution.giant_tour import routes_of
from momgrasp.engine.solution.goals import Goals
from momgrasp.engine.solution.measuring import OVER_LIMIT
from momgrasp.engine.solution.state import State

Steps = Iterator[None]  # an algorithm yields after each step, and never looks at the clock or the budget
Trade = Callable[[np.ndarray], list[np.ndarray]]  # sends some tours to other searches, and returns what they sent


class Context:
    """The kernels' state, the archive of the best plans so far, and the random generator."""

    def __init__(self, problem: Problem, goals: Goals, seed: int, front_size: int) -> None:
        self.problem, self.goals, self.front_size = problem, goals, front_size
        self.objectives = tuple(each.name for each in goals.chosen)
        self.chosen = np.array(goals.numbers(goals.chosen))  # their places among a state's values
        self.rng = np.random.default_rng(seed)
        self.states: list[State] = []
        self.state = self.new_state()
        self.archive = new_archive(self.state, 256)
        self.initial: list[np.ndarray] = []
        self.unserved: tuple[int, ...] = ()
        self.replayable = True
        self.trade: Trade | None = None
        self.cut_by_hypervolume(False)

    def cut_by_hypervolume(self, wanted: bool) -> None:
        """Chooses how the final front is cut to its size, and the snapshots before it. The other way is crowding."""
        self.truncate: Truncation = by_hypervolume if wanted else by_crowding
        self.truncate_quickly: Truncation = partial(by_hypervolume, samples=COARSE) if wanted else by_crowding

    def new_state(self) -> State:
        self.states.append(state := blank_state(self.problem, self.rng))
        self.goals.set(state)
        return state

    @property
    def points(self) -> np.ndarray:
        """The archive's points. A member's number is its row here, until the next offer."""
        return self.archive.points[: self.archive.size[0]]

    @property
    def over_limits(self) -> bool:
        """Whether the archive holds only the plan that is nearest to the limits, for want of any within them."""
        return bool(self.goals.limits and self.archive.size[0] and self.archive.points[0, 0] >= OVER_LIMIT)

    def values(self) -> np.ndarray:
        """The chosen values of the working plan, even where it is over a limit."""
        state = self.state
        return state["values"][self.chosen] if state["excess"] else state["point"][: len(self.chosen)].copy()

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
        self.initial.append(self.values())

    def members(self, rule: Truncation) -> np.ndarray:
        """The members that a rule keeps, in the order of their points."""
        points = self.points
        members = np.lexsort(points.T[::-1])
        if 0 < self.front_size < len(members):
            members = members[np.sort(rule(points[members], self.front_size))]
        return members

    def thin(self) -> None:
        """Halves the archive."""
        keep_only(self.archive, self.truncate_quickly(self.points, len(self.points) // 2))

    def thin_if_full(self) -> None:
        if self.archive.size[0] == len(self.archive.slots):
            self.thin()

    def snapshot(self) -> np.ndarray:
        return self.points[:0] if self.over_limits else self.points[self.members(self.truncate_quickly)]

    def front(self) -> Front:
        members = self.members(self.truncate)[: 0 if self.over_limits else None]
        tours = self.archive.tours[self.archive.slots[members]]
        if self.problem.extensions:
            plans = [routes_of(self.problem, tour) for tour in tours]
            return Front.from_routes(self.points[members], plans, fleet=self.problem.names_vehicles)
        length = np.flatnonzero(tours.any(axis=0)).max(initial=-1) + 1
        return Front(self.points[members], tours[:, :length].astype(np.int32))
