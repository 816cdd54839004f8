"""Fronts cannot be compared where a plan gains by leaving out a stop, and no objective counts that."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.model.problem import Problem


def uncounted_stops(problem: Problem, objectives: Collection[str]) -> str:
    """Why these objectives would reward serving fewer stops, or "" if they would not."""
    if not problem.priorities(objectives).any():
        return ""
    return f"{problem.name} has stops that may be left out, and no objective counts them, so serving fewer would win"


def remedy(problem: Problem) -> str:
    """How to change a manifest so that the stops left out count."""
    if problem.allow_unserved:
        return 'Add "unserved" to the objectives, or drop allow_unserved'
    return 'Add "cost" to the objectives, which charges their penalties, or "unserved"'


def first_with_uncounted_stops(
    store: Store, campaign: Campaign, instances: Iterable[str], objectives: Collection[str]
) -> Problem | None:
    """The first of some stored instances on which these objectives would reward serving fewer stops."""
    for name in instances:
        digest = campaign.instances[name]
        if store.has_optional_stops(digest):
            problem = replace(store.problem(digest), name=name)
            if uncounted_stops(problem, objectives):
                return problem
    return None
