"""Some stops allow only some types of vehicle: those with their skills, or the one that has their goods on board."""

import numpy as np

from momgrasp.engine.jit import inline
from momgrasp.engine.model.fleet import MOST_TYPES
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import ROWS, Record, State, fill, record
from momgrasp.engine.solution.routes import head

SKILLS = record(restricts=bool, allowed=(np.uint8, (ROWS, MOST_TYPES)))


def set_up(data: Record, problem: Problem) -> bool:
    """Fills in the rule's part of the problem's record, and says whether it needs to see each stop."""
    restricts = not problem.allowed[problem.depots :].all()
    fill(data["skills"], restricts=restricts)
    if restricts:
        fill(data["skills"], allowed=problem.allowed)
    return restricts


@inline
def screen(state: State, customer: int, vehicle_type: int) -> bool:
    """Whether a type may serve a customer."""
    skills = state.problem.skills
    return not skills.restricts or skills.allowed[customer, vehicle_type] != 0


@inline
def suits(state: State, number: int, vehicle_type: int) -> bool:
    """Whether a type may serve every customer of a route."""
    skills = state.problem.skills
    if skills.restricts:
        visit = state.plan.visits[head(state, number)]
        for _ in range(state.plan.routes[number].size):
            visit = state.plan.visits[visit.next]
            if not skills.allowed[visit.stop, vehicle_type]:
                return False
    return True


@inline
def settle(state: State, number: int) -> None:
    route = state.plan.routes[number]
    route.keeps_hard_rules &= suits(state, number, route.vehicle_type)
