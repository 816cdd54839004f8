"""The shapes of the roads along which plans are drawn."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.evaluator.timetables import Timetable
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.solving.descriptions import path_of
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.scenarios.instances.tables.refusals import note
from momgrasp.scenarios.instances.travel.roads import Leg, road_shapes

CREDIT = "© OpenStreetMap contributors"
CREDIT_LINK = "https://www.openstreetmap.org/copyright"

Shapes = Mapping[Leg, list[list[float]]]


def legs_of(problem: Problem, day: Timetable) -> list[Leg]:
    profile = problem.type_of(day.vehicle).profile
    return [(profile, origin, destination) for origin, destination in pairwise(path_of(problem, day))]


def shapes_of(problem: Problem, plans: Sequence[LabelledPlan]) -> Shapes:
    """A server that has gone since the search costs only the drawing, and never the plans."""
    try:
        return road_shapes(problem, (leg for plan in plans for day in plan.timetables for leg in legs_of(problem, day)))
    except (InputError, KeyError, IndexError, TypeError) as error:
        note(f"the routes are drawn as straight lines, though their figures are those of the roads: {error}")
        return {}
