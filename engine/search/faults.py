"""Finding what is wrong with the function of an objective: before a search, and when it has failed in one."""

import pickle
import random
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluation import as_route, fault, faults_of, measure
from momgrasp.engine.model.objectives import BUILT_IN, Objective
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.route import Route
from momgrasp.engine.model.timetables import Timetable, timetable
from momgrasp.engine.model.user_code import place_of

if TYPE_CHECKING:
    from momgrasp.engine.algorithms.context import Context

_LONGEST_TRIAL = 8


def try_functions(problems: Iterable[Problem], objectives: Iterable[Objective]) -> None:
    """Calls a user's functions in plain Python, on each stop alone and on a route of several. Then compiles them."""
    if not (own := [each for each in objectives if each.name not in BUILT_IN]):
        return
    from momgrasp.engine.functions import compile_objective

    for problem in problems:
        routes = [as_route(problem, table) for table in _trial_routes(problem)]
        for each in own:
            _try_twice(each, routes, problem)
    for each in own:
        compile_objective(each)


def _try_twice(objective: Objective, routes: list[Route], problem: Problem) -> None:
    """Refuses a function whose value does not follow from the route alone.

    A random term may show on few routes, so the generators are watched too. A function that seeds them leaves them
    in the same state each time.
    """
    first = [measure(objective, route, problem) for route in routes]
    generators = _state_of_generators()
    advice = "; its value must follow from the route alone, so draw any random numbers once, from a seed, outside it"
    for route, value in zip(routes, first, strict=True):
        if (again := measure(objective, route, problem)) != value:
            raise fault(objective, route.rows, problem, f"gave two different values, {value:g} and {again:g},", advice)
    if _state_of_generators() != generators:
        raise InputError(f"{place_of(objective)}: the objective {objective.name} draws new random numbers{advice}")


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
    """Raises InputError if a function has failed in a kernel, which leaves the route for plain Python to try."""
    for state in context.states:
        if failed := state["search"]["failed_objective"]:
            objective = next(each for each in context.goals.custom if context.goals.measure_of(each) == failed)
            problem = context.problem
            walk = state["search"]["walk"]
            end = 1 + np.argmax((walk["rows"][1:] < problem.depots) & (walk["reload"][1:] == 0))
            rows = walk["rows"][1:end].tolist()
            for number, vehicle in enumerate(problem.first_vehicles):
                if (
                    problem.place_in_fleet(number) == walk["vehicle_type"]
                ):  # An earlier plan splits a type into several.
                    measure(objective, as_route(problem, timetable(problem, rows, vehicle)), problem)
            raise fault(objective, rows, problem, "raised or gave no finite number, though only when compiled,")
