"""The main loop of MOLNS.

Four activities share the work. Their bursts grow with the work done so far, so the search suits any budget
without knowing it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.algorithms.molns.construction import Attempt, FleetMinimiser
from momgrasp.engine.algorithms.molns.savings import offer_plan_by_savings, suits_savings
from momgrasp.engine.algorithms.molns.sharing import with_partners
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.operators.reinsertion import FARTHEST, ORDER_COUNT
from momgrasp.engine.pareto.archive import new_archive
from momgrasp.engine.solution.records import ROWS, STEP_WORK

CONSTRUCTIONS = 12  # The most first plans. The paper's rule for bounds needs ten.

SHARES = {"deepen": 0.3, "explore": 0.5, "recombine": 0.15, "shrink": 0.05}
# A front of one plan has no mates to recombine, and no holes to fill.
SHARES_FOR_ONE_OBJECTIVE = {"deepen": 0.1, "explore": 0.85, "shrink": 0.05}
SHRINKING_FOR_VEHICLES = 0.25  # Where the vehicles are an objective, this over the number of objectives replaces that.

# A burst is a least number of steps long, and a share of the work so far besides.
LONG_STEPS = 5
LONG_GROWTH = 1 / 30
SHORT_GROWTH = 1 / 400

# Heats are in typical worsenings. Under a tight fleet only timid moves are feasible, so the hottest must be great.
COLD = 0.03
WARM = 0.4
HOT = 20.0

MOST_SHORTNESS = 3.0


def search(context: Context, parameters: Molns) -> Steps:
    context.archive = new_archive(context.problem, len(context.objectives), parameters.archive)
    context.cut_by_hypervolume(True)
    steps = _alone(context, parameters)
    return with_partners(context, context.trade, steps) if context.trade and parameters.share else steps


def _alone(context: Context, parameters: Molns) -> Steps:
    attempt = Attempt(context, context.state, parameters.ruins)
    yield from first_plan(context, attempt)
    annealer = Annealer(context, parameters)
    more_plans(context, attempt)
    yield
    if parameters.savings and suits_savings(context):
        offer_plan_by_savings(context)
        yield

    activities: dict[str, Callable[[float], Steps]] = {
        "deepen": partial(deepen, annealer),
        "explore": partial(explore, annealer),
        "recombine": partial(recombine, annealer),
        "shrink": partial(shrink, annealer, FleetMinimiser(annealer)),
    }
    shares = _shares(context, parameters)
    had = dict.fromkeys(shares, 0.0)  # The work that each activity has had, over its share.
    while True:
        name = min(had, key=had.__getitem__)
        work = context.work
        yield from activities[name](work * parameters.length / annealer.regions)
        had[name] += max(context.work - work, STEP_WORK) / shares[name]


def _shares(context: Context, parameters: Molns) -> dict[str, float]:
    """The shares of the activities that are turned on. Some activity must anneal."""
    usual = dict(SHARES if len(context.objectives) > 1 else SHARES_FOR_ONE_OBJECTIVE)
    if "vehicles" in context.objectives:
        usual["shrink"] = SHRINKING_FOR_VEHICLES / len(context.objectives)
    shares = {name: share * getattr(parameters, name) for name, share in usual.items()}
    shares = {name: share for name, share in shares.items() if share > 1e-9}
    return shares if shares.keys() - {"shrink"} else {"deepen": usual["deepen"], **shares}


def first_plan(context: Context, attempt: Attempt) -> Steps:
    """Searches until there is a plan, however tight the fleet."""
    attempt.start_from_nothing(FARTHEST)
    while not (attempt.advance() or len(context.points)):  # A partner may send one.
        left_over = attempt.left_over
        if left_over and (not context.unserved or len(left_over) < len(context.unserved)):
            context.unserved = left_over
        yield


def more_plans(context: Context, attempt: Attempt) -> None:
    """Offers the first plan, and as many more constructions as two steps allow."""
    for number in range(CONSTRUCTIONS):
        if not attempt.running:
            context.note_initial()
            context.offer()
        if context.work > 2 * STEP_WORK:
            break
        attempt.start_from_nothing(number % ORDER_COUNT)
        attempt.advance()


def explore(annealer: Annealer, work: float, start: np.ndarray | None = None, max_routes: int = ROWS) -> Steps:
    """A long burst, hot enough to leave the structure that it starts from. Half of them are relaxed.

    It is as long on a large problem as on a small one, so that a region has the time to cool. A region and an
    objective get fewer such bursts where there are many, so the greatest heat is divided by their numbers.
    """
    context = annealer.context
    direction = annealer.directions.toward_efficiency()
    if start is not None:
        direction = direction._replace(start=start)
    if not {"distance", "cost"} & set(context.objectives):
        # Time has plateaus where vehicles wait, and distance leads across them.
        direction = direction._replace(shortness=MOST_SHORTNESS * context.rng.random() ** 2)
    length = LONG_STEPS * STEP_WORK + LONG_GROWTH * work * annealer.regions
    heat = _between(WARM, HOT / (annealer.regions * len(context.objectives)), context.rng.random())
    return annealer.burst(direction, length, heat, relaxed=context.rng.random() < 0.5, max_routes=max_routes)


def deepen(annealer: Annealer, work: float) -> Steps:
    """A short burst anywhere on the front, along a ray or along weights. The shortest are nearly greedy."""
    rng = annealer.context.rng
    direction = annealer.directions.along_a_ray() if rng.random() < 0.5 else annealer.directions.along_weights()
    depth = rng.random()
    return annealer.burst(direction, STEP_WORK + 2 * depth**2 * SHORT_GROWTH * work, _between(COLD, WARM, depth))


def recombine(annealer: Annealer, work: float) -> Steps:
    """A short burst from a plan that has taken over some routes of another member of the front."""
    return annealer.burst(annealer.directions.along_weights(), STEP_WORK + SHORT_GROWTH * work, WARM, recombines=True)


def shrink(annealer: Annealer, minimiser: FleetMinimiser, work: float) -> Steps:
    """A turn at finding a plan with one route fewer, or at exploring from one that has been found."""
    return minimiser.turn(partial(explore, annealer, work))


def _between(low: float, high: float, share: float) -> float:
    """A share of the way from one number to another, on a log scale."""
    return low * (high / low) ** share
