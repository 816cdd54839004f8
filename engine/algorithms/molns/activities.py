"""The main loop of MOLNS.

Five activities share the work. Their bursts grow with the work done so far, so the search suits any budget
without knowing it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns.absences import ATTEMPT, serve_all, start_afresh
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.algorithms.molns.fleet_minimisation import FleetMinimiser
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.operators.recreate import FARTHEST, ORDERS
from momgrasp.engine.pareto.archive import new_archive
from momgrasp.engine.pareto.truncation import COARSE, by_hypervolume
from momgrasp.engine.solution.giant_tour import count_routes, load_tour
from momgrasp.engine.solution.state import STEP_WORK, new_record

CONSTRUCTIONS = 12

# Each activity's share of the work. With one objective there is no front to fill in.
SHARES = {"deepen": 0.2, "polish": 0.35, "explore": 0.25, "recombine": 0.1, "shrink": 0.12}
SINGLE_OBJECTIVE_SHARES = {"deepen": 0.04, "polish": 0.01, "explore": 0.6, "recombine": 0.25, "shrink": 0.1}


def search(context: Context, parameters: Molns) -> Steps:
    context.archive = new_archive(context.state, parameters.archive)
    context.truncate, context.truncate_quickly = by_hypervolume, partial(by_hypervolume, samples=COARSE)
    yield from first_plans(context)

    annealer = Annealer(context)
    minimiser = FleetMinimiser(annealer)
    activities: dict[str, Callable[[float], Steps]] = {"shrink": minimiser.turn}
    activities |= {each.__name__: partial(each, annealer) for each in (deepen, polish, explore, recombine)}
    shares = SHARES if len(context.objectives) > 1 else SINGLE_OBJECTIVE_SHARES
    had = dict.fromkeys(shares, 0.0)
    while True:
        name = min(had, key=had.__getitem__)  # the one furthest behind its share
        work = context.state.work + minimiser.state.work
        yield from activities[name](work / annealer.regions)
        spent = max(context.state.work + minimiser.state.work - work, STEP_WORK)
        had[name] += spent / (shares[name] * (minimiser.promise if name == "shrink" else 1))


def first_plans(context: Context) -> Steps:
    """One plan, however tight the fleet, and then as many more constructions as come cheap."""
    attempt = new_record(ATTEMPT)
    start_afresh(context.state, attempt, FARTHEST)
    while not serve_all(context.state, attempt):
        if not context.unserved or attempt.count < len(context.unserved):
            context.unserved = tuple(sorted(attempt.unserved[: attempt.count].tolist()))
        yield
    for number in range(CONSTRUCTIONS):
        if not attempt.count and serve_all(context.state, attempt):
            context.note_initial()
            context.offer()
        if context.state.work > 2 * STEP_WORK:
            break
        start_afresh(context.state, attempt, number % ORDERS)
    load_tour(context.state, context.tour(0))
    yield


def explore(annealer: Annealer, work: float) -> Steps:
    """A long burst, hot enough to leave the structure that it starts from."""
    context, whole = annealer.context, annealer.regions == 1
    direction = annealer.directions.toward_efficiency()
    if whole and context.rng.random() < 0.3:
        direction = direction._replace(start=annealer.random_elite())
    # Heat opens routes that seldom close again, so some bursts may open none.
    fleet = int(count_routes(context.state, direction.start)) if context.rng.random() < 0.35 else 0
    length = 2 * STEP_WORK + work * annealer.regions**0.5 / (40 if len(context.objectives) > 1 else 13)
    heat = _heat(context, 1.2, 5) if whole else _heat(context, 0.5, 3)
    yield from annealer.burst(direction, length, heat, fleet=fleet)
    annealer.remember()


def deepen(annealer: Annealer, work: float) -> Steps:
    """A warm burst of middling length, anywhere on the front."""
    context, directions = annealer.context, annealer.directions
    direction = directions.along_a_ray() if context.rng.random() < 0.4 else directions.along_weights()
    yield from annealer.burst(direction, 2 * STEP_WORK + work / 250, _heat(context, 0.2, 1.0))
    annealer.remember()


def polish(annealer: Annealer, work: float) -> Steps:
    """One nearly greedy step, which spreads what the others found along the front."""
    context, directions = annealer.context, annealer.directions
    direction = directions.along_a_ray() if context.rng.random() < 0.6 else directions.along_weights()
    yield from annealer.burst(direction, STEP_WORK, 0.1)


def recombine(annealer: Annealer, work: float) -> Steps:
    """A short burst from a plan that has taken over some routes of an elite, or of a member of the front."""
    context, single = annealer.context, len(annealer.context.objectives) == 1
    direction, elites = annealer.directions.along_weights(), [tour for _, tour in annealer.elites]
    if single and context.rng.random() < 0.5:
        direction = direction._replace(start=annealer.random_elite())
    mates = np.array(elites + [context.tour(member) for member in context.rng.permutation(len(context.points))[:4]])
    yield from annealer.burst(direction, STEP_WORK + work / (150 if single else 600), 0.3, mates)
    annealer.remember()


def _heat(context: Context, low: float, high: float) -> float:
    """No one temperature suits every instance, so each burst draws its own, evenly on a log scale."""
    return low * (high / low) ** context.rng.random()
