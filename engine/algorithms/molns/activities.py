"""The main loop of MOLNS.

Six activities share the work. Their bursts grow with the work done so far, so the search suits any budget
without knowing it.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from momgrasp.engine.algorithms.context import Context, Steps
from momgrasp.engine.algorithms.molns.absences import ATTEMPT, serve_all, start_afresh
from momgrasp.engine.algorithms.molns.bursts import Annealer
from momgrasp.engine.algorithms.molns.directions import Direction
from momgrasp.engine.algorithms.molns.effort import Rota
from momgrasp.engine.algorithms.molns.exploring import Explorer
from momgrasp.engine.algorithms.molns.fleet_minimisation import FleetMinimiser
from momgrasp.engine.algorithms.molns.sharing import with_partners
from momgrasp.engine.model.parameters import Molns
from momgrasp.engine.operators.recreate import FARTHEST, ORDERS
from momgrasp.engine.pareto.archive import new_archive
from momgrasp.engine.pareto.rays import Gauge
from momgrasp.engine.solution.giant_tour import load_tour
from momgrasp.engine.solution.state import STEP_WORK, new_record

CONSTRUCTIONS, CONSTRUCTING_STEPS = 12, 2  # the most of each, after the first plan

# Each activity's share of the work. With one objective there is no front to fill in.
SHARES = {"deepen": 0.25, "polish": 0.15, "explore": 0.32, "recombine": 0.16, "fill": 0.05, "shrink": 0.07}
SINGLE_OBJECTIVE_SHARES = {"deepen": 0.04, "polish": 0.01, "explore": 0.65, "recombine": 0.22, "shrink": 0.08}
LEAST_CHARGE = STEP_WORK / 4  # for a turn that finds nothing to do


class Recipe(NamedTuple):
    """For an activity's bursts."""

    steps: int  # their least length
    growth: float  # and what they add of the work so far
    coolest: float  # each draws its heat, evenly on a log scale
    hottest: float
    along_rays: float  # the share that follow a ray, and not random weights


DEEPEN = Recipe(steps=2, growth=1 / 250, coolest=0.07, hottest=0.5, along_rays=0.4)
POLISH = Recipe(steps=1, growth=0.0, coolest=0.03, hottest=0.1, along_rays=0.8)
RECOMBINE = Recipe(steps=1, growth=1 / 600, coolest=0.2, hottest=2.0, along_rays=0.0)
RECOMBINE_FOR_ONE = RECOMBINE._replace(growth=1 / 150, hottest=0.6)
FROM_ELITE = 0.5  # with one objective, the share of recombinations of two elites
MEMBERS_AS_MATES = 4


def search(context: Context, parameters: Molns) -> Steps:
    context.archive = new_archive(context.state, parameters.archive)
    context.cut_by_hypervolume(True)
    steps = _alone(context, parameters)
    return with_partners(context, context.trade, steps) if context.trade and parameters.share else steps


def _alone(context: Context, parameters: Molns) -> Steps:
    yield from first_plans(context)
    annealer, gauge = Annealer(context, parameters), Gauge(len(context.chosen), context.rng)
    explorer, minimiser = Explorer(annealer), FleetMinimiser(annealer)
    activities: dict[str, Callable[[float], Steps]] = {"explore": explorer.turn, "shrink": minimiser.turn}
    activities |= {each.__name__: partial(each, annealer) for each in (deepen, polish, recombine, fill)}
    shares = SHARES if len(context.objectives) > 1 else SINGLE_OBJECTIVE_SHARES
    rota = Rota({name: shares[name] * getattr(parameters, name) for name in shares}, parameters.adaptive)
    gauge.gain(context.archive)
    while True:
        name, work = rota.next(), context.state["work"] + minimiser.state["work"]
        yield from activities[name](work * parameters.length / annealer.regions)
        spent = max(context.state["work"] + minimiser.state["work"] - work, LEAST_CHARGE)
        gain = gauge.gain(context.archive) if parameters.adaptive else 0.0
        rota.charge(name, spent, work + spent, gain, minimiser.promise if name == "shrink" else None)
        if name == "explore" and parameters.adaptive:
            explorer.reward(gain)


def first_plans(context: Context) -> Steps:
    """One plan, however tight the fleet, and then as many more constructions as come cheap."""
    attempt = new_record(ATTEMPT)
    start_afresh(context.state, attempt, FARTHEST)
    while not (serve_all(context.state, attempt) or len(context.points)):  # a partner may send one
        if not attempt.constructing and (not context.unserved or attempt.count < len(context.unserved)):
            context.unserved = tuple(sorted(attempt.unserved[: attempt.count].tolist()))
        yield
    for number in range(CONSTRUCTIONS):
        if not attempt["count"]:
            context.note_initial()
            context.offer()
        if context.state["work"] > CONSTRUCTING_STEPS * STEP_WORK:
            break
        start_afresh(context.state, attempt, number % ORDERS)
        serve_all(context.state, attempt)
    load_tour(context.state, context.tour(0))
    yield


def deepen(annealer: Annealer, work: float) -> Steps:
    """A warm burst of middling length, anywhere on the front."""
    yield from annealer.burst(*_follow(annealer, DEEPEN, work))
    annealer.remember()


def polish(annealer: Annealer, work: float) -> Steps:
    """One nearly greedy step, which spreads what the others found along the front."""
    yield from annealer.burst(*_follow(annealer, POLISH, work))


def recombine(annealer: Annealer, work: float) -> Steps:
    """A short burst from a plan that has taken over some routes of an elite, or of a member of the front."""
    single = len(annealer.context.objectives) == 1
    direction, length, heat = _follow(annealer, RECOMBINE_FOR_ONE if single else RECOMBINE, work)
    if single and annealer.context.rng.random() < FROM_ELITE:
        direction = direction._replace(start=annealer.random_elite())
    yield from annealer.burst(direction, length, heat, annealer.mates(MEMBERS_AS_MATES))
    annealer.remember()


def fill(annealer: Annealer, _: float) -> Steps:
    """A step of Pareto local search."""
    annealer.explore_members()
    yield


def _follow(annealer: Annealer, recipe: Recipe, work: float) -> tuple[Direction, float, float]:
    """A burst's direction, length and heat."""
    rng, directions = annealer.context.rng, annealer.directions
    direction = directions.along_a_ray() if rng.random() < recipe.along_rays else directions.along_weights()
    heat = recipe.coolest * (recipe.hottest / recipe.coolest) ** rng.random()
    return direction, recipe.steps * STEP_WORK + recipe.growth * work, heat
