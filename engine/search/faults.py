"""Finding what is wrong with the function of an objective: before a search, and when it has failed in one."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from momgrasp.engine.model.evaluation import as_route, fault, measure, timetable
from momgrasp.engine.model.objectives import BUILT_IN, Objective
from momgrasp.engine.model.problem import Problem

if TYPE_CHECKING:
    from momgrasp.engine.algorithms.context import Context

_LONGEST_TRIAL = 8


def try_functions(problems: Iterable[Problem], objectives: Iterable[Objective]) -> None:
    """Calls a user's functions in plain Python, on each stop alone and on a route of several. Then compiles them."""
    if not (own := [each for each in objectives if each.name not in BUILT_IN]):
        return
    from momgrasp.engine.functions import compile_objective

    for problem in problems:
        for rows in _trial_routes(problem):
            route = as_route(problem, timetable(problem, rows))
            for each in own:
                measure(each, route, problem)
    for each in own:
        compile_objective(each)


def _trial_routes(problem: Problem) -> Iterator[list[int]]:
    longer: list[int] = []
    for row in (problem.due[1:].argsort(kind="stable") + 1).tolist():
        if _is_feasible(problem, [row]):
            yield [row]
        if len(longer) < _LONGEST_TRIAL and _is_feasible(problem, [*longer, row]):
            yield (longer := [*longer, row])


def _is_feasible(problem: Problem, rows: list[int]) -> bool:
    table = timetable(problem, rows)
    in_time = table.back <= problem.due[0] and all(visit.delay <= problem.max_delay for visit in table.visits)
    return in_time and table.load <= problem.capacity


def check_functions(context: "Context") -> None:
    """Raises InputError if a function has failed in a kernel, which leaves the route for plain Python to try."""
    for state in context.states:
        if number := state["fault"]:
            objective, problem, rows = context.goals.rows[number], context.problem, state["walk"]["rows"].tolist()
            route = as_route(problem, timetable(problem, rows[1 : rows.index(0, 1)]))
            measure(objective, route, problem)
            raise fault(objective, route.rows, problem, "raised or gave no finite number, though only when compiled,")
