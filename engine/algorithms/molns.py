"""MOLNS: multi-objective large neighbourhood search.

Five activities share the work. Their bursts grow with the work done so far, so the search suits any budget
without knowing it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from momgrasp.engine.front import new_pool
from momgrasp.engine.layout import STEP_WORK, new_record
from momgrasp.engine.lns.bursts import Annealer
from momgrasp.engine.lns.fleet import SQUEEZE, serve_all, start_afresh
from momgrasp.engine.lns.shrinking import Shrinker
from momgrasp.engine.operators.recreate import FARTHEST, ORDERS
from momgrasp.engine.parameters import Molns
from momgrasp.engine.run import Run, Steps
from momgrasp.engine.thinning import COARSE, by_hypervolume
from momgrasp.engine.tours import count_routes, load_tour

CONSTRUCTIONS = 12

# Each activity's share of the work. With one objective there is no front to fill in.
SHARES = {"deepen": 0.2, "polish": 0.35, "explore": 0.25, "recombine": 0.1, "shrink": 0.12}
SINGLE_OBJECTIVE_SHARES = {"deepen": 0.04, "polish": 0.01, "explore": 0.6, "recombine": 0.25, "shrink": 0.1}


def search(run: Run, parameters: Molns) -> Steps:
    run.pool = new_pool(run.plan, parameters.archive)
    run.cut, run.quick_cut = by_hypervolume, partial(by_hypervolume, samples=COARSE)
    yield from first_plans(run)

    annealer = Annealer(run)
    shrinker = Shrinker(annealer)
    activities: dict[str, Callable[[float], Steps]] = {"shrink": shrinker.turn}
    activities |= {each.__name__: partial(each, annealer) for each in (deepen, polish, explore, recombine)}
    shares = SHARES if len(run.objectives) > 1 else SINGLE_OBJECTIVE_SHARES
    had = dict.fromkeys(shares, 0.0)
    while True:
        name = min(had, key=had.__getitem__)  # the one furthest behind its share
        work = run.plan.work + shrinker.plan.work
        yield from activities[name](work / annealer.regions)
        spent = max(run.plan.work + shrinker.plan.work - work, STEP_WORK)
        had[name] += spent / (shares[name] * (shrinker.promise if name == "shrink" else 1))


def first_plans(run: Run) -> Steps:
    """One plan, however tight the fleet, and then as many more constructions as come cheap."""
    squeeze = new_record(SQUEEZE)
    start_afresh(run.plan, squeeze, FARTHEST)
    while not serve_all(run.plan, squeeze):
        if not run.unserved or squeeze.count < len(run.unserved):
            run.unserved = tuple(sorted(squeeze.unserved[: squeeze.count].tolist()))
        yield
    for attempt in range(CONSTRUCTIONS):
        if not squeeze.count and serve_all(run.plan, squeeze):
            run.note_initial()
            run.offer()
        if run.plan.work > 2 * STEP_WORK:
            break
        start_afresh(run.plan, squeeze, attempt % ORDERS)
    load_tour(run.plan, run.tour(0))
    yield


def explore(annealer: Annealer, work: float) -> Steps:
    """A long burst, hot enough to leave the structure that it starts from."""
    run, whole = annealer.run, annealer.regions == 1
    direction = annealer.compass.toward_efficiency()
    if whole and run.rng.random() < 0.3:
        direction = direction._replace(start=annealer.random_elite())
    # Heat opens routes that seldom close again, so some bursts may open none.
    fleet = int(count_routes(direction.start)) if run.rng.random() < 0.35 else 0
    length = 2 * STEP_WORK + work * annealer.regions**0.5 / (40 if len(run.objectives) > 1 else 13)
    yield from annealer.burst(direction, length, _heat(run, 1.2, 5) if whole else _heat(run, 0.5, 3), fleet=fleet)
    annealer.remember()


def deepen(annealer: Annealer, work: float) -> Steps:
    """A warm burst of middling length, anywhere on the front."""
    run, compass = annealer.run, annealer.compass
    direction = compass.along_a_ray() if run.rng.random() < 0.4 else compass.along_weights()
    yield from annealer.burst(direction, 2 * STEP_WORK + work / 250, _heat(run, 0.2, 1.0))
    annealer.remember()


def polish(annealer: Annealer, work: float) -> Steps:
    """One nearly greedy step, which spreads what the others found along the front."""
    run, compass = annealer.run, annealer.compass
    direction = compass.along_a_ray() if run.rng.random() < 0.6 else compass.along_weights()
    yield from annealer.burst(direction, STEP_WORK, 0.1)


def recombine(annealer: Annealer, work: float) -> Steps:
    """A short burst from a plan that has taken over some routes of an elite, or of a member of the front."""
    run, single = annealer.run, len(annealer.run.objectives) == 1
    direction, elites = annealer.compass.along_weights(), [tour for _, tour in annealer.elites]
    if single and run.rng.random() < 0.5:
        direction = direction._replace(start=annealer.random_elite())
    mates = np.array(elites + [run.tour(member) for member in run.rng.permutation(len(run.points))[:4]])
    yield from annealer.burst(direction, STEP_WORK + work / (150 if single else 600), 0.3, mates)
    annealer.remember()


def _heat(run: Run, low: float, high: float) -> float:
    """No one temperature suits every instance, so each burst draws its own, evenly on a log scale."""
    return low * (high / low) ** run.rng.random()
