"""The one driver: it owns the clock, the snapshots and stopping."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from numba.core import event

from momgrasp.engine.algorithms import SEARCHES
from momgrasp.engine.algorithms.context import Context, Steps, Trade
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.objectives import Choice, Objective, resolve_objectives
from momgrasp.engine.model.own_code.own_operators import OperatorChoice, own_operators
from momgrasp.engine.model.parameters import ALGORITHMS, check_applicable, resolve_parameters
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import BUDGET_UNITS, Budget, Result, Snapshot
from momgrasp.engine.search.clock import Clock, UsersClock, thread_clock
from momgrasp.engine.search.faults import check_functions
from momgrasp.engine.search.timing import OutOfBudget, Timing
from momgrasp.engine.search.user_api import Search, user_steps
from momgrasp.engine.search.warm_up import load_kernels, load_trading_kernels
from momgrasp.engine.solution.building.goals import Goals
from momgrasp.engine.solution.giant_tour import routes_of

SNAPSHOTS = 12  # Each comes at twice the budget of the one before.
WATCH_SECONDS = 0.1
MOST_IDLE_STEPS = 10_000  # Under a budget of evaluations, a run ends after so many steps in a row with none.
LATE_SNAPSHOT = 1.02  # Under such a budget, a snapshot is made again if its count is over so many times what was due.


class SearchProgress(NamedTuple):
    seconds: float
    steps: int
    plans: int
    evaluations: int = 0


Watch = Callable[[SearchProgress], bool]


class _Course(NamedTuple):
    """How a search went: when it ended, after how many steps, and the snapshots on the way."""

    seconds: float
    steps: int
    snapshots: list[Snapshot]


def run_search(
    problem: Problem,
    objectives: Sequence[Choice],
    algorithm: str | Callable[..., Any],
    parameters: Mapping[str, Any],
    *,
    seed: int,
    budget: Budget,
    front_size: int = 100,
    limits: Mapping[Objective, float] | None = None,
    operators: Sequence[OperatorChoice] = (),
    watch: Watch | None = None,
    trade: Trade | None = None,
    strict: bool = False,
) -> Result:
    """Runs a built-in algorithm, by name, or a user's function. `watch` can stop it early by returning True.

    `operators` has the code of the user's ruins and moves that a built-in algorithm's parameters name.
    With `trade`, an algorithm that knows how shares its plans with other searches. A `strict` run is one that will
    be compared with others: its result holds nothing that was found after the budget's deadline.
    """
    if seed < 0 or front_size < 0:
        raise InputError("the seed and the front size must not be negative")
    resolved = resolve_parameters(algorithm, parameters) if isinstance(algorithm, str) else {}
    goals = Goals(problem, resolve_objectives(objectives), limits or {}, own_operators(resolved, operators))
    context = Context(problem, goals, seed, front_size, budget.evaluations)
    context.trade = trade
    deadline = budget.deadline if strict else math.inf
    if not isinstance(algorithm, str):
        return _run_users_algorithm(context, algorithm, parameters, budget, deadline, watch)

    settings = ALGORITHMS[algorithm](**resolved)
    check_applicable(algorithm, problem)
    load_kernels(algorithm)
    if trade:
        load_trading_kernels()
    clock = thread_clock()
    course = _drive(context, SEARCHES[algorithm](context, settings), budget, clock, watch)
    if course.seconds <= deadline:
        result = _result(context, course, clock)
        if not budget.evaluations or trade:
            return result

        @cache
        def snapshot_after(evaluations: int) -> Snapshot:
            short = Context(problem, goals, seed, front_size, evaluations)
            steps = SEARCHES[algorithm](short, settings)
            ended = _drive(short, steps, Budget(evaluations=evaluations), thread_clock(), None)
            return Snapshot(ended.seconds, ended.steps, short.snapshot(), short.evaluations)

        return _with_punctual_snapshots(result, budget.evaluations, snapshot_after)
    # Kernels cannot be stopped within a step. They repeat exactly, so the search is made again without its last one.
    context = Context(problem, goals, seed, front_size)
    for _ in islice(SEARCHES[algorithm](context, settings), course.steps - 1):
        pass
    context.replayable = course.steps > 1
    return _result(context, course._replace(seconds=deadline, steps=course.steps - 1), lambda: course.seconds)


def _run_users_algorithm(
    context: Context,
    algorithm: Callable[..., Any],
    parameters: Mapping[str, Any],
    budget: Budget,
    deadline: float,
    watch: Watch | None,
) -> Result:
    """Past the deadline, the algorithm is ended at its next call of `Search` or `Solution`."""
    load_kernels(None)
    clock = UsersClock(with_running_children=deadline < math.inf)

    def check_time() -> None:
        if deadline < math.inf and not clock.is_stopped and clock() > deadline:
            context.replayable = False  # A replay would finish this step.
            raise OutOfBudget

    search = Search(context, Timing(lambda: (budget.seconds or math.inf) - clock(), check_time, clock.stopped))
    with event.install_listener("numba:compiler_lock", clock):
        course = _drive(context, user_steps(search, algorithm, parameters), budget, clock, watch)
    return _result(context, course._replace(seconds=min(course.seconds, deadline)), clock)


def _drive(context: Context, search: Steps, budget: Budget, clock: Clock, watch: Watch | None) -> _Course:
    """Takes steps until the budget is spent, with a snapshot now and then."""
    unit = BUDGET_UNITS.index(budget.unit)
    limit = budget.amount
    has_functions = context.goals.has_functions
    snapshots: list[Snapshot] = []
    steps = evaluations = last_evaluated = 0
    seconds = watched = 0.0
    for steps, _ in enumerate(search, 1):
        seconds = clock()
        if has_functions:
            check_functions(context)
        if context.evaluations > evaluations:
            evaluations = context.evaluations
            last_evaluated = steps
        spent = (seconds, steps, evaluations)[unit] / limit
        if spent >= 1 or (budget.evaluations and steps - last_evaluated >= MOST_IDLE_STEPS):
            break
        if spent >= _mark(len(snapshots)):
            snapshot = Snapshot(seconds, steps, context.snapshot(), evaluations)
            while spent >= _mark(len(snapshots)):
                snapshots.append(snapshot)
        if watch and seconds >= watched + WATCH_SECONDS:
            watched = seconds
            if watch(SearchProgress(seconds, steps, len(context.points), evaluations)):
                break
    return _Course(seconds, steps, snapshots)


def _result(context: Context, course: _Course, clock: Clock) -> Result:
    """Cuts the front to its size, which is on the clock too."""
    front = context.front()
    last = Snapshot(course.seconds, course.steps, front.values, context.evaluations)
    return Result(
        instance=context.problem.name,
        objectives=context.objectives,
        front=front,
        steps=course.steps,
        seconds=clock(),
        evaluations=context.evaluations,
        initial=np.array(context.initial).reshape(-1, len(context.objectives)),
        snapshots=(*course.snapshots, *[last] * (SNAPSHOTS - len(course.snapshots))),
        replayable=context.replayable,
        unserved=() if len(context.points) else context.unserved,
        nearest=routes_of(context.problem, context.tour(0)) if context.over_limits else None,
        operators=context.operator_counts,
    )


def _with_punctual_snapshots(result: Result, evaluations: int, snapshot_after: Callable[[int], Snapshot]) -> Result:
    """One step may hold hundreds of evaluations, and so pass several marks. Shorter searches show what was there."""
    snapshots = list(result.snapshots)
    for place in reversed(range(SNAPSHOTS - 1)):
        due = math.ceil(_mark(place) * evaluations)
        if snapshots[place].evaluations > LATE_SNAPSHOT * due:
            snapshots[place] = snapshot_after(due)
        # Another search has another clock, and times must not fall.
        snapshots[place] = snapshots[place]._replace(seconds=min(each.seconds for each in snapshots[place:]))
    return replace(result, snapshots=tuple(snapshots))


def _mark(snapshot: int) -> float:
    """The share of the budget at which a snapshot is due."""
    return 2.0 ** (snapshot + 1 - SNAPSHOTS)
