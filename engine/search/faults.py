"""Finding what is wrong with a user's function: before a search, and when it has failed in one."""

import pickle
import random
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluator.evaluation import as_route, combined, fault, faults_of, measure
from momgrasp.engine.model.evaluator.timetables import Timetable, timetable
from momgrasp.engine.model.objectives import BUILT_IN, Objective
from momgrasp.engine.model.own_code.own_operators import OwnOperator
from momgrasp.engine.model.own_code.user_code import describe_error, place_of
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.route import Route

if TYPE_CHECKING:
    from momgrasp.engine.algorithms.context import Context

_LONGEST_TRIAL = 8
_PLAIN_TRIES = 200  # An operator draws random numbers, so plain Python may need many tries to fail as it did.


def try_functions(
    problems: Iterable[Problem], objectives: Iterable[Objective], operators: Sequence[OwnOperator] = ()
) -> None:
    """Calls a user's objectives and constraints in plain Python, on each stop alone and on a route of several.

    Then it compiles them, and the user's operators.
    """
    objectives = list(objectives)
    for problem in problems:
        rules = problem.own_rules
        own = [each for each in (*objectives, *rules.limits, *rules.constraints) if each.name not in BUILT_IN]
        routes = [as_route(problem, table) for table in _trial_routes(problem)] if own else []
        for each in own:
            _try_twice(each, routes, problem)
        compile_functions(problem, own, operators)


def compile_functions(problem: Problem, objectives: Iterable[Objective], operators: Sequence[OwnOperator]) -> None:
    """Compiles all of a search that is compiled apart, unless that has been done for data of the same types."""
    rules = problem.own_rules
    functions = [each for each in (*objectives, *rules.limits, *rules.constraints) if each.is_compiled_apart]
    if not (functions or operators):
        return
    from momgrasp.engine.functions.layouts import PLAN_VIEW
    from momgrasp.engine.functions.of_plans import compile_operator
    from momgrasp.engine.functions.of_routes import compile_objective

    for objective in functions:
        compile_objective(objective, problem)
    for operator in operators:
        compile_operator(operator, problem, np.zeros(1, PLAN_VIEW), np.zeros((1, 1), np.int64), np.zeros(1, np.int64))


def _try_twice(objective: Objective, routes: list[Route], problem: Problem) -> None:
    """Refuses a function whose value does not follow from the route alone.

    A random term may show on few routes, so the generators are watched too. A function that seeds them leaves them
    in the same state each time.
    """
    first = [measure(objective, route, problem) for route in routes]
    for count in range(1, min(len(first), _LONGEST_TRIAL) + 1):
        combined(objective, first[:count])
    generators = _state_of_generators()
    advice = "; its value must follow from the route alone, so draw any random numbers once, from a seed, outside it"
    for route, value in zip(routes, first, strict=True):
        if (again := measure(objective, route, problem)) != value:
            raise fault(objective, route.rows, problem, f"gave two different values, {value:g} and {again:g},", advice)
    if _state_of_generators() != generators:
        raise InputError(f"{place_of(objective)}: {objective.title} draws new random numbers{advice}")


def _state_of_generators() -> bytes:
    return pickle.dumps((np.random.get_state(), random.getstate()))


def _trial_routes(problem: Problem) -> Iterator[Timetable]:
    longer: list[int] = []
    for row in sorted(problem.customer_rows, key=problem.due.item):
        stops = [row]
        if problem.deliver_to is not None and problem.deliver_to[row]:
            stops.append(int(problem.deliver_to[row]))
        yield from _on_first_vehicle(problem, stops)
        for table in _on_first_vehicle(problem, [*longer, *stops]) if len(longer) < _LONGEST_TRIAL else ():
            longer += stops
            yield table


def _on_first_vehicle(problem: Problem, rows: list[int]) -> Iterator[Timetable]:
    """The route on the first type of vehicle that can drive it, if any can."""
    tables = (timetable(problem, rows, vehicle) for vehicle in problem.first_vehicles)
    return islice((table for table in tables if not any(faults_of(problem, table))), 1)


def check_functions(context: "Context") -> None:
    """Raises InputError if a function has failed in a kernel, which leaves what it saw for plain Python to try."""
    from momgrasp.engine.solution.own_code import IN_COMBINE, IN_MEASURE

    for state in context.states:
        search = state["search"]
        kind, function, culprit = search["fault"].item()
        if kind == IN_MEASURE:
            objective = next(each for each in context.goals.custom if context.goals.measure_of(each) == function)
            raise _fault_of_measure(objective, context.problem, search["walk"])
        if kind == IN_COMBINE:
            objective = context.goals.objectives[function]
            combined(objective, search["amounts"][:culprit].tolist())
            what = f"{place_of(objective.combine)}: the function that combines {objective.name}"
            raise InputError(f"{what} raised or gave no finite number, though only when compiled")
        if kind:
            operator = context.goals.operators[function]
            cause = _fault_of_operator(operator, context.problem, search["own"], kind, culprit)
            raise InputError(f"{place_of(operator.function)}: on {context.problem.name}, {operator.title} {cause}")


def _fault_of_measure(objective: Objective, problem: Problem, walk: Any) -> InputError:
    end = 1 + np.argmax((walk["rows"][1:] < problem.depots) & (walk["reload"][1:] == 0))
    rows = walk["rows"][1:end].tolist()
    for number, vehicle in enumerate(problem.first_vehicles):
        if problem.place_in_fleet(number) == walk["vehicle_type"]:  # An earlier plan splits a type into several.
            measure(objective, as_route(problem, timetable(problem, rows, vehicle)), problem)
    return fault(objective, rows, problem, "raised or gave no finite number, though only when compiled,")


def _fault_of_operator(operator: OwnOperator, problem: Problem, own: Any, kind: int, culprit: int) -> str:
    """Words that can follow the operator's name."""
    from momgrasp.engine.solution import own_code

    if kind == own_code.OPERATOR_RAISED:
        return f"raised {_error_of(operator, problem, own)}"
    rows = problem.customer_rows
    routes = own["plan"]["routes"]
    return {
        own_code.ANSWER_TOO_LONG: "gave far more rows than there are customers",
        own_code.NO_CUSTOMER: f"gave the row {culprit}, and those of customers run from {rows[0]} to {rows[-1]}",
        own_code.NO_SUCH_ROUTE: f"gave route {culprit}, where the plan has 0 to {routes - 1}, and {routes} opens one",
        own_code.ROUTE_TWICE: f"gave route {culprit} twice",
        own_code.CUSTOMER_TWICE: f"gave the row {culprit} twice",
        own_code.NOT_TAKEN_OUT: f"gave the row {culprit} a new place, and did not give the route that has it now",
        own_code.CUSTOMER_LOST: f"took the row {culprit} out of its route, and gave it no new place",
    }[kind]


def _error_of(operator: OwnOperator, problem: Problem, own: Any) -> str:
    from momgrasp.engine.functions.of_plans import plan_in
    from momgrasp.engine.solution.building.geometry import geometry_of

    plan, _ = plan_in(np.array([own["plan"]]), problem, geometry_of(problem).neighbours.astype(np.int64))
    data = [problem.data_named(operator.names_read)] if operator.takes_data else []
    for _ in range(_PLAIN_TRIES):
        try:
            operator.function(plan._replace(routes=int(plan.routes)), int(own["seed"]), *data)
        except Exception as error:
            return f"{describe_error(error)}, for the seed {own['seed']}"
    return f"an error for the seed {own['seed']}, though only when compiled"
