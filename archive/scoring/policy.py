"""Which bounds a campaign is scored against, when new ones are frozen, and what the user should be told."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.scores import Bounds, Box, BoxKey, Score
from momgrasp.archive.scoring.indicators import score
from momgrasp.archive.scoring.rules import make_box
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.parallel import in_shares, map_shares, processes_for
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.writer import Writer
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed

PROVISIONAL = "provisional"
_READING_SECONDS, _SCORING_SECONDS = 0.0003, 0.002  # roughly, for a full run of three objectives
RunsByBox = dict[BoxKey, list[str]]  # the keys of finished runs, by the box that scores them


@dataclass(frozen=True, eq=False)
class Scores:
    """The score of every finished run of a campaign, and the bounds that give them their meaning."""

    bounds: Bounds
    provisional: bool  # whether the campaign is unfinished or the bounds are not frozen
    by_key: Mapping[str, Score]
    notes: list[str]


def score_campaign(store: Store, campaign: Campaign, bounds: str | None = None) -> Scores:
    """Scores a campaign against named bounds, or the newest that apply, or else provisional ones. Writes nothing."""
    groups = campaign_runs(store, campaign)
    chosen = next(iter(_applicable(store, campaign, groups)), None) if bounds is None else store.bounds(bounds)
    if chosen is None:
        boxes = make_boxes(store, groups, campaign.rule, standing_boxes(store))
        chosen, stored = Bounds(name=PROVISIONAL, rule=campaign.rule, origin=PROVISIONAL, boxes=boxes), {}
    elif missing := _uncovered(store, chosen, groups):
        raise InputError(f"the bounds {chosen.name} have none for {listed(missing)} with these rules and objectives")
    else:
        stored = store.scores(chosen.name)
    by_key = score_runs(store, chosen, groups, stored)
    notes, jobs = [], len({entry.key for entry in campaign.entries})
    if len(by_key) < jobs:
        notes.append(f"The scores are provisional, with {len(by_key):,} of {count(jobs, 'job')} done.")
    elif chosen.origin == PROVISIONAL:
        notes.append("The scores are provisional: no bounds are frozen for these runs yet.")
    provisional = bool(notes)
    notes += describe(chosen, groups, by_key) + store.mixed_engines(by_key)
    return Scores(chosen, provisional, by_key, notes)


def finalise(writer: Writer, campaign: Campaign) -> list[str]:
    """Checkpoints. If the campaign is complete, also stores its scores, freezing new bounds where none serve."""
    writer.checkpoint()
    store = writer.store
    if not all(entry.key in store for entry in campaign.entries):
        return []
    groups = campaign_runs(store, campaign)
    keys = {entry.key for entry in campaign.entries}
    applicable = _applicable(store, campaign, groups)
    if applicable and keys <= store.scored(applicable[0].name):
        return []
    if campaign.role != "calibration" and any(bounds.standing for bounds in applicable):
        name, stored = applicable[0].name, store.scores(applicable[0].name)
        scores = score_runs(store, applicable[0], groups, stored, writer.poll, writer.most_processes)
        writer.commit(Update(scores={name: stored | scores}))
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
    writer.commit(Update(bounds=[bounds], scores={bounds.name: scores}))
    return describe(bounds, groups, scores)


def numbered_name(store: Store, stem: str) -> str:
    """The name of the next set of bounds, such as `paper-3` for the third."""
    taken = store.bounds_names()
    return next(name for number in itertools.count(len(taken) + 1) if (name := f"{stem}-{number}") not in taken)


def campaign_runs(store: Store, campaign: Campaign) -> RunsByBox:
    """The finished runs of a campaign."""
    return group_by_box(store, (entry.key for entry in campaign.entries))


def covered_runs(store: Store, bounds: Bounds) -> RunsByBox:
    """All the runs that a set has a box for, whatever their campaign."""
    return {box_key: keys for box_key, keys in group_by_box(store, store.keys()).items() if box_key in bounds.boxes}


def group_by_box(store: Store, keys: Iterable[str]) -> RunsByBox:
    """Groups the finished runs among some keys. They are sorted, so that no sum depends on the order of arrival."""
    groups = defaultdict(list)
    for key in sorted(store.keys() & keys):
        row = store.row(key)
        groups[row.digest, row.axes].append(key)
    return dict(sorted(groups.items(), key=lambda item: (store.row(item[1][0]).instance, item[0])))


def make_boxes(
    store: Store,
    groups: RunsByBox,
    rule: str,
    given: Mapping[BoxKey, Box],
    poll: Callable[[], None] = lambda: None,
    most_processes: int | None = None,
) -> dict[BoxKey, Box]:
    """A box for each instance on which a plan was found: a given one, or else one from its runs."""
    shares = {box_key: (keys, rule) for box_key, keys in groups.items() if box_key not in given}
    processes = processes_for(sum(len(keys) for keys, _ in shares.values()) * _READING_SECONDS, most_processes)
    made = map_shares(store, _box_of, list(shares.values()), processes, poll)
    boxes = {**given, **dict(zip(shares, made, strict=True))}
    return {box_key: box for box_key in groups if (box := boxes[box_key])}


def _box_of(store: Store, keys: list[str], rule: str) -> Box | None:
    initials = [store.values(key, "initial") for key in keys if rule == "paper"]
    return make_box(store.row(keys[0]).instance, rule, list(map(store.values, keys)), initials)


def score_runs(
    store: Store,
    bounds: Bounds,
    groups: RunsByBox,
    stored: Mapping[str, Score],
    poll: Callable[[], None] = lambda: None,
    most_processes: int | None = None,
) -> dict[str, Score]:
    """The scores of runs: those that are stored already, and the rest computed."""
    scores, shares, seconds = dict(stored), [], 0.0
    for box_key, keys in groups.items():
        objectives, new = len(box_key[1]), [key for key in keys if key not in stored]
        box = bounds.boxes.get(box_key) or _box_for_no_plans(objectives)
        cost = _SCORING_SECONDS * 3 ** max(0, objectives - 3)
        shares += [(box, share) for share in in_shares(new, cost)]
        seconds += len(new) * cost
    for answer in map_shares(store, _scores_of, shares, processes_for(seconds, most_processes), poll):
        scores |= answer
    return {key: scores[key] for keys in groups.values() for key in keys}


def _scores_of(store: Store, box: Box, keys: list[str]) -> dict[str, Score]:
    return {key: score(box, store.values(key), store.snapshots(key)) for key in keys}


def describe(bounds: Bounds, groups: RunsByBox, scores: Mapping[str, Score]) -> list[str]:
    """Sentences on the instances that fell back on another rule, and on the points outside their box."""
    fallbacks, notes = defaultdict(list), []
    for box_key in groups:
        if (box := bounds.boxes.get(box_key)) and box.note:
            fallbacks[box.note].append(box.instance)
    for note, instances in fallbacks.items():
        notes.append(f"The rule front is used for {listed(instances)}, where {note}.")
    if outside := [each.outside for each in scores.values() if each.outside]:
        runs = f"{len(outside):,} of {count(len(scores), 'run')}"
        notes.append(f"Points outside the bounds {bounds.name}: {sum(outside):,}, in {runs}.")
    return notes


def _applicable(store: Store, campaign: Campaign, groups: RunsByBox) -> list[Bounds]:
    """The sets that are meant for a campaign and have a box for all of its plans, newest first."""
    keys, found = {key for each in groups.values() for key in each}, []
    for name in reversed(store.bounds_names()):
        bounds = store.bounds(name)
        meant = bounds.standing or bounds.campaign == campaign.name
        if not meant and (bounds.origin == "frozen" or (bounds.origin, bounds.rule) == (campaign.role, campaign.rule)):
            meant = keys <= store.scored(name)
        if meant and not _uncovered(store, bounds, groups):
            found.append(bounds)
    if any(bounds.standing for bounds in found):  # a merge can bring in a campaign's own set after these
        return [bounds for bounds in found if bounds.standing or bounds.origin == "frozen"]
    return found


def standing_boxes(store: Store) -> dict[BoxKey, Box]:
    """Calibrated and imported boxes, which hold even where their set lacks some of a campaign's instances."""
    sets = map(store.bounds, store.bounds_names())
    return {box_key: box for bounds in sets if bounds.standing for box_key, box in bounds.boxes.items()}


def _uncovered(store: Store, bounds: Bounds, groups: RunsByBox) -> list[str]:
    """The instances that have plans and no box."""
    lacking = (keys for box_key, keys in groups.items() if box_key not in bounds.boxes)
    return [store.row(keys[0]).instance for keys in lacking if any(len(store.values(key)) for key in keys)]


def _box_for_no_plans(objectives: int) -> Box:
    """Empty fronts score the same in any box."""
    zeros = np.zeros(objectives)
    return Box(instance="", rule="front", lower=zeros, upper=zeros + 1, front=zeros[np.newaxis])
