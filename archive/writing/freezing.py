"""Freezing bounds and storing scores: when a campaign ends, at a user's request, or from another lab's bounds."""

import itertools
import re

from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.scores import RULES, Bounds
from momgrasp.archive.scoring import batches, policy
from momgrasp.archive.scoring.batches import RunsByBox, campaign_runs, covered_runs, make_boxes, score_runs
from momgrasp.archive.scoring.policy import applicable_bounds, describe, standing_boxes
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.writing.results import lacks_results
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import count, listed


def finalise(writer: Writer, campaign: Campaign) -> list[str]:
    """Checkpoints. If the campaign is complete, also stores its scores, freezing new bounds where none serve."""
    writer.checkpoint()
    complete = all(entry.key in writer.store for entry in campaign.entries)
    notes = _store_scores(writer, campaign) if complete else []
    if lacks_results(writer.store, campaign):
        writer.commit(Update(), thorough=True)
    return notes


def _store_scores(writer: Writer, campaign: Campaign) -> list[str]:
    store = writer.store
    groups = campaign_runs(store, campaign)
    keys = {entry.key for entry in campaign.entries}
    applicable = applicable_bounds(store, campaign, groups)
    unscored = keys - store.scored(applicable[0].name) if applicable else keys
    if not unscored:
        return []
    is_calibrated = campaign.role != "calibration" and any(bounds.standing for bounds in applicable)
    if is_calibrated or (applicable and all(map(store.is_unchecked, unscored))):
        name = applicable[0].name
        stored = store.scores(name)
        scores = score_runs(store, applicable[0], groups, stored, writer.poll, writer.most_processes)
        writer.commit(Update(scores={name: stored | scores}), thorough=True)
        return [f"Scored against the bounds {name}, which stay as they were."]
    given = {} if campaign.role == "calibration" else standing_boxes(store)
    boxes = make_boxes(store, groups, campaign.rule, given, writer.poll, writer.most_processes)
    name = numbered_name(store, campaign.rule if campaign.role == "scenario" else campaign.role)
    bounds = Bounds(name=name, rule=campaign.rule, origin=campaign.role, campaign=campaign.name, boxes=boxes)
    older = store.bounds_names()
    add_bounds(writer, bounds, groups | covered_runs(store, bounds) if bounds.standing else groups)
    kept = f" Earlier sets are kept, with their scores: {listed(older)}." if older else ""
    return [f"Froze the bounds {name} from {count(len(keys), 'run')} under the rule {campaign.rule}.{kept}"]


def add_bounds(writer: Writer, bounds: Bounds, groups: RunsByBox) -> list[str]:
    """Freezes a set with the scores of some runs, and returns what `describe` says of them."""
    scores = score_runs(writer.store, bounds, groups, {}, writer.poll, writer.most_processes)
    writer.commit(Update(bounds=[bounds], scores={bounds.name: scores}), thorough=True)
    return describe(bounds, groups, scores)


def numbered_name(store: Store, stem: str) -> str:
    """The name of the next set of bounds, such as `paper-3` for the third."""
    taken = store.bounds_names()
    names = (f"{stem}-{number}" for number in itertools.count(len(taken) + 1))
    return next(name for name in names if name not in taken)


def freeze(writer: Writer, rule: str, name: str | None = None, campaign: str | None = None) -> list[str]:
    """Freezes bounds from the finished runs of a campaign, by default the latest, and scores those runs."""
    if rule not in RULES:
        raise InputError(unknown_name("rule", rule, RULES))
    store = writer.store
    name = _new_name(store, name or numbered_name(store, rule))
    chosen = store.campaign(campaign)
    groups = batches.campaign_runs(store, chosen)
    boxes = batches.make_boxes(store, groups, rule, {})
    if not boxes:
        raise InputError(f"no run of campaign {chosen.name} has found a plan yet, so there is nothing to freeze")
    origin = "calibration" if chosen.role == "calibration" else "frozen"
    bounds = Bounds(name=name, rule=rule, origin=origin, campaign=chosen.name, boxes=boxes)
    notes = add_bounds(writer, bounds, groups)
    runs = sum(map(len, groups.values()))
    return [f"Froze the bounds {name} from {count(runs, 'run')} of {chosen.name} under the rule {rule}.", *notes]


def adopt(writer: Writer, bounds: Bounds) -> list[str]:
    """Adds imported bounds, and scores the runs that they cover."""
    store = writer.store
    held = store.bounds(bounds.name) if bounds.name in store.bounds_names() else None
    if held and held.standing and held.same_as(bounds):
        return [f"{store.path} already holds the bounds {bounds.name}."]
    _new_name(store, bounds.name)
    covered = batches.covered_runs(store, bounds)
    scored = sum(map(len, covered.values()))
    notes = [f"Imported the bounds {bounds.name}, and scored {count(scored, 'run')} against them."]
    if left := len(store) - scored:
        notes.append(f"They have no box for {count(left, 'run')}, whose instance, rules or objectives differ.")
    return notes + add_bounds(writer, bounds, covered)


def _new_name(store: Store, name: str) -> str:
    if not re.fullmatch(r"\w[\w.-]{0,63}", name, re.ASCII) or name == policy.PROVISIONAL:
        raise InputError(f"{name!r} cannot name bounds: use up to 64 letters, digits, dots, hyphens and underscores")
    if name in store.bounds_names():
        raise InputError(f"{store.path} already holds bounds called {name}, which never change; choose another --name")
    return name
