"""What the driver and the algorithm share during one run."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from momgrasp.engine.functions.of_plans import seed_generators
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, OperatorCounts
from momgrasp.engine.operators.table import names_by_number
from momgrasp.engine.pareto.archive import enlarged, keep_only, new_archive, offer
from momgrasp.engine.pareto.truncation import COARSE, Truncation, by_crowding, by_hypervolume
from momgrasp.engine.solution.building.goals import Goals
from momgrasp.engine.solution.building.new_state import new_state
from momgrasp.engine.solution.counters import ALLOWED, MADE
from momgrasp.engine.solution.giant_tour import front_of
from momgrasp.engine.solution.measuring import OVER_LIMIT
from momgrasp.engine.solution.records import State

# An algorithm yields after each step, and never looks at the clock or the budget.
Steps = Iterator[None]
# This sends some tours to other searches, and returns what they have sent.
Trade = Callable[[np.ndarray], list[np.ndarray]]


class Context:
    """The kernels' state, the archive of the best plans so far, and the random generator."""

    def __init__(
        self, problem: Problem, goals: Goals, seed: int, front_size: int, evaluations: int | None = None
    ) -> None:
        self.problem = problem
        self.goals = goals
        self.front_size = front_size
        self.objectives = tuple(each.name for each in goals.chosen)
        self.rng = np.random.default_rng(seed)
        if goals.operators:
            seed_generators(int(self.rng.integers(2**31)))
        self._tally = np.array([0.0, evaluations or np.inf])
        self.states: list[State] = []
        self.state = self.new_state()
        self.plan = self.state["plan"]
        self.search = self.state["search"]
        self.archive = new_archive(problem, len(self.objectives), 256)
        self.initial: list[np.ndarray] = []  # The values of the constructions.
        self.unserved: tuple[int, ...] = ()  # The stops that the best attempt at a first plan has left over.
        self.replayable = True
        self.trade: Trade | None = None
        self.cut_by_hypervolume(False)

    def cut_by_hypervolume(self, wanted: bool) -> None:
        """Chooses how the final front is cut to its size, and the snapshots before it. The other way is crowding."""
        self.truncate: Truncation = by_hypervolume if wanted else by_crowding
        self.truncate_quickly: Truncation = partial(by_hypervolume, samples=COARSE) if wanted else by_crowding

    def new_state(self) -> State:
        """A further state of the same problem, for work that must not disturb the working plan."""
        self.states.append(new_state(self.problem, self.goals, self.rng, self._tally))
        return self.states[-1]

    @property
    def points(self) -> np.ndarray:
        """The archive's points. A member's number is its row here, until the next offer."""
        return self.archive.points[: self.archive.size[0]]

    @property
    def tours(self) -> np.ndarray:
        """A copy of the members' tours, in the order of their points."""
        return self.archive.tours[self.archive.slots[: self.archive.size[0]]]

    @property
    def work(self) -> int:
        """The work that has been done on all states."""
        return sum(int(state["search"]["work"]) for state in self.states)

    @property
    def evaluations(self) -> int:
        return int(self._tally[MADE])

    @property
    def may_evaluate(self) -> bool:
        """Whether the budget has an evaluation left."""
        return bool(self._tally[MADE] < self._tally[ALLOWED])

    def count_evaluation(self) -> None:
        self._tally[MADE] += 1

    @property
    def over_limits(self) -> bool:
        """Whether the archive holds only the plan that is nearest to the limits, for want of any within them."""
        return bool(self.goals.limits and self.archive.size[0] and self.archive.points[0, 0] >= OVER_LIMIT)

    @property
    def units(self) -> np.ndarray:
        """The chosen objectives' units. That of a custom objective is known once a plan has been measured."""
        return self.state["goals"]["objectives"]["unit"][: len(self.objectives)]

    @property
    def operator_counts(self) -> dict[str, OperatorCounts]:
        """What each operator that was called has done, on all states."""
        found = {}
        for number, name in names_by_number(self.goals.operators).items():
            counts = np.sum([state["search"]["counts"][number].item() for state in self.states], axis=0)
            if name and counts[0]:
                found[name] = OperatorCounts(*counts.tolist())
        return found

    def values(self) -> np.ndarray:
        """The chosen values of the working plan, even where it is over a limit."""
        return self.plan["values" if self.plan["excess"] else "point"][: len(self.objectives)].copy()

    def route_total(self, measure: int) -> float:
        """The sum of a measure over the working plan's routes."""
        return float(self.plan["routes"]["amounts"][: self.plan["span"], measure].sum())

    def tour(self, member: int) -> np.ndarray:
        return self.archive.tours[self.archive.slots[member]]

    def make_room(self) -> None:
        """Enlarges the archive if it is full."""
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
        """The points of the front as it stands, cut to its size."""
        return self.points[:0] if self.over_limits else self.points[self.members(self.truncate_quickly)]

    def front(self) -> Front:
        members = self.members(self.truncate)[: 0 if self.over_limits else None]
        return front_of(self.problem, self.points[members], self.archive.tours[self.archive.slots[members]])
