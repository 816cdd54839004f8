"""What becomes of a campaign's scores when it ends: they are stored, under bounds that may be frozen for them."""

import itertools

from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.scores import Bounds
from momgrasp.archive.scoring.batches import RunsByBox, campaign_runs, covered_runs, make_boxes, score_runs
from momgrasp.archive.scoring.policy import applicable_bounds, describe, standing_boxes
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.writing.results import lacks_results
from momgrasp.archive.writing.writer import Writer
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
        name, stored = applicable[0].name, store.scores(applicable[0].name)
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
    return next(name for number in itertools.count(len(taken) + 1) if (name := f"{stem}-{number}") not in taken)
