"""Some stops may be left out. That costs their prize, or else their priority, which counts before any objective."""

import math
from collections.abc import Collection

import numpy as np

from momgrasp.engine.jit import inline, kernel
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.solution.records import OF_COST, OF_UNSERVED, ROWS, Record, State, fill, record
from momgrasp.engine.solution.rng import uniform
from momgrasp.engine.solution.routes import head, spend
from momgrasp.engine.solution.rules.shipments import partner_of

PRIORITY = 1e6  # This is what a unit of priority weighs, beside objectives that weigh about 1.
MOST_OPTIMISM = 5.0  # Most repairs overrate the prizes by a factor of up to this, since stops may pay only together.
ALL_OR_NONE = 0.05  # This share of the repairs takes every stop that fits, and as many take none.

OPTIONAL_STOPS = record(
    exist=bool,
    total_prize=float,
    total_priority=np.int64,
    is_optional=(np.uint8, ROWS),
    prizes=(float, ROWS),
    priorities=(np.int64, ROWS),
)

# What the stops of one route are worth.
SERVED = record(prize=float, priority=np.int64)

# How a repair decides on them.
CHOICES = record(
    optimism=float,  # A stop is inserted if that costs at most so many times its prize.
    reluctance=float,  # The chance that a stop with priority is left out, which a limit may need.
    insisted=(np.uint8, ROWS),  # For now, these stops count as required.
)


def set_up(data: Record, problem: Problem, objectives: Collection[str]) -> None:
    """Fills in the rule's part of the problem's record."""
    priorities = problem.priorities(objectives)
    prizes = problem.prices * problem.optional
    fill(
        data["optional"],
        exist=problem.optional.any(),
        total_prize=prizes.sum(),
        total_priority=priorities.sum(),
        is_optional=problem.optional,
        prizes=prizes,
        priorities=priorities,
    )


@kernel
def settle(state: State, number: int) -> None:
    """Adds up what a route's stops are worth."""
    optional = state.problem.optional
    route = state.plan.routes[number]
    prize = 0.0
    priority = 0
    visit = state.plan.visits[head(state, number)]
    for _ in range(route.size):
        visit = state.plan.visits[visit.next]
        prize += optional.prizes[visit.stop]
        priority += optional.priorities[visit.stop]
    route.served.prize = prize
    route.served.priority = priority
    spend(state, route.size // 2)


@inline
def left_out(state: State) -> tuple[float, int]:
    """The prizes and the priorities of the stops that the plan leaves out."""
    prize = state.problem.optional.total_prize
    priority = state.problem.optional.total_priority
    for number in range(state.plan.span):
        prize -= state.plan.routes[number].served.prize
        priority -= state.plan.routes[number].served.priority
    return max(prize, 0.0), priority


@inline
def may_skip(state: State, customer: int) -> bool:
    return state.problem.optional.is_optional[customer] > state.search.optional.insisted[customer]


@inline
def worth(state: State, customer: int) -> float:
    """What it costs to leave an optional stop out, with the other end of its shipment."""
    optional = state.problem.optional
    prices = state.search.costs.prices
    partner = partner_of(state, customer)  # Row 0 has neither a prize nor a priority.
    prize = optional.prizes[customer] + optional.prizes[partner]
    priority = optional.priorities[customer] + optional.priorities[partner]
    return prices[OF_COST] * prize + prices[OF_UNSERVED] * (2 if partner else 1) + PRIORITY * priority


@kernel
def is_worth(state: State, customer: int, cost: float) -> bool:
    """Whether to insert an optional stop at a cost. One that has priority is served unless a limit is against it."""
    choices = state.search.optional
    if not state.problem.optional.priorities[customer]:
        return choices.optimism == math.inf or cost <= choices.optimism * worth(state, customer)
    if state.goals.has_route_limits and cost > worth(state, customer):
        return False
    return not (choices.reluctance and uniform(state) < choices.reluctance)


@inline
def take_all_that_fit(state: State) -> None:
    state.search.optional.optimism = math.inf
    state.search.optional.reluctance = 0.0


@kernel
def draw_choices(state: State) -> None:
    """Draws how the next repair decides."""
    choices = state.search.optional
    draw = uniform(state)
    if draw < 2 * ALL_OR_NONE:
        choices.optimism = math.inf if draw < ALL_OR_NONE else 0.0
    else:
        choices.optimism = MOST_OPTIMISM ** max(0.0, 1.5 * uniform(state) - 0.5)
    choices.reluctance = max(0.0, 1.5 * uniform(state) - 0.5) ** 2 if state.goals.has_limits else 0.0
