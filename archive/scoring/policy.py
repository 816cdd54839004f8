"""Which bounds a campaign is scored against, and what the user should be told."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from momgrasp.archive.best_known.fronts import BEST_KNOWN, COVERS, best_known_bounds, packaged_sets
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.notes import Note
from momgrasp.archive.records.scores import Bounds, Box, BoxKey, Measures, Score
from momgrasp.archive.scoring.indicators import measure, score
from momgrasp.archive.scoring.rules import make_box
from momgrasp.archive.storage.parallel import Answer, in_shares, map_shares, processes_for
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import count, listed

PROVISIONAL = "provisional"
_READING_SECONDS, _SCORING_SECONDS, _MEASURING_SECONDS = (
    0.0003,
    0.002,
    0.0005,
)  # roughly, for a full run of three objectives
RunsByBox = dict[BoxKey, list[str]]  # the keys of finished runs, by the box that scores them


@dataclass(frozen=True, eq=False)
class Scores:
    """The score of every finished run of a campaign, and the bounds that give them their meaning."""

    bounds: Bounds
    provisional: bool  # whether the campaign is unfinished or the bounds are not frozen
    by_key: Mapping[str, Score]
    notes: list[str]


def score_campaign(
    store: Store,
    campaign: Campaign,
    bounds: str | Bounds | None = None,
    reference: np.ndarray | None = None,
    wanted: Iterable[str] | None = None,
) -> Scores:
    """Scores a campaign against given bounds, or the newest that apply, or else provisional ones. Writes nothing.

    Given bounds may lack instances that are not `wanted`, whose runs then get no score.
    """
    groups = campaign_runs(store, campaign)
    done, jobs = sum(map(len, groups.values())), len({entry.key for entry in campaign.entries})
    if bounds is None:
        chosen = next(iter(applicable_bounds(store, campaign, groups)), None) or provisional_bounds(store, campaign)
    else:
        chosen = named_bounds([store], bounds, campaign.axes) if isinstance(bounds, str) else bounds
        digests = {campaign.instances[name] for name in (campaign.instances if wanted is None else wanted)}
        groups = {key: keys for key, keys in groups.items() if key in chosen.boxes or key[0] in digests}
        if missing := _uncovered(store, chosen, groups):
            cause = f"the bounds {chosen.name} have none for {listed(missing)} with these rules and objectives"
            raise InputError(cause + f"; they cover {COVERS}" * (chosen.origin == BEST_KNOWN))
    if reference is None:
        by_key = score_runs(store, chosen, groups, stored_scores(store, chosen))
    else:
        by_key = score_runs(store, chosen := chosen.measured_to(reference), groups, {})
    notes = []
    if done < jobs:
        notes.append(f"The scores are provisional, with {done:,} of {count(jobs, 'job')} done.")
    elif chosen.origin == PROVISIONAL:
        notes.append("The scores are provisional: no bounds are frozen for these runs yet.")
    provisional = bool(notes)
    notes += describe(chosen, groups, by_key) + store.mixed_engines(by_key)
    return Scores(chosen, provisional, by_key, notes)


def named_bounds(stores: Sequence[Store], name: str, axes: tuple[str, ...]) -> Bounds:
    """A set that one of the archives holds, or else a best-known one."""
    holders, packaged = {each: store for store in reversed(stores) for each in store.bounds_names()}, packaged_sets()
    if name in holders:
        return holders[name].bounds(name)
    if name in packaged:
        return best_known_bounds(packaged[name], axes)
    raise InputError(f"{stores[0].path}: {unknown_name('set of bounds', name, [*holders, *packaged])}")


def provisional_bounds(
    store: Store, campaign: Campaign, poll: Callable[[], None] = lambda: None, most_processes: int | None = None
) -> Bounds:
    """The set that would be frozen if the campaign ended now."""
    groups = campaign_runs(store, campaign)
    boxes = make_boxes(store, groups, campaign.rule, standing_boxes(store), poll, most_processes)
    return Bounds(name=PROVISIONAL, rule=campaign.rule, origin=PROVISIONAL, boxes=boxes)


def stored_scores(store: Store, bounds: Bounds) -> dict[str, Score]:
    return store.scores(bounds.name) if bounds.origin != BEST_KNOWN and bounds.name in store.bounds_names() else {}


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
    initials = [store.values(key, "initial") for key in keys if rule != "front"]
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
    new = {box_key: [key for key in keys if key not in stored] for box_key, keys in groups.items()}
    scores = {**stored, **_for_each_run(store, bounds, new, _scores_of, _SCORING_SECONDS, poll, most_processes)}
    return {key: scores[key] for keys in groups.values() for key in keys}


def measure_runs(
    store: Store,
    bounds: Bounds,
    groups: RunsByBox,
    poll: Callable[[], None] = lambda: None,
    most_processes: int | None = None,
) -> dict[str, Measures]:
    return _for_each_run(store, bounds, groups, _measures_of, _MEASURING_SECONDS, poll, most_processes)


def _for_each_run(
    store: Store,
    bounds: Bounds,
    groups: RunsByBox,
    function: Callable[[Store, Box, list[str]], dict[str, Answer]],
    seconds_each: float,
    poll: Callable[[], None],
    most_processes: int | None,
) -> dict[str, Answer]:
    shares, seconds, answers = [], 0.0, dict[str, Answer]()
    for box_key, keys in groups.items():
        objectives = len(box_key[1])
        box = bounds.boxes.get(box_key) or _box_for_no_plans(objectives)
        cost = seconds_each * 3 ** max(0, objectives - 3)
        shares += [(box, share) for share in in_shares(keys, cost)]
        seconds += len(keys) * cost
    for answer in map_shares(store, function, shares, processes_for(seconds, most_processes), poll):
        answers |= answer
    return answers


def _scores_of(store: Store, box: Box, keys: list[str]) -> dict[str, Score]:
    return {key: score(box, store.values(key), store.snapshots(key)) for key in keys}


def _measures_of(store: Store, box: Box, keys: list[str]) -> dict[str, Measures]:
    return {key: measure(box, store.values(key)) for key in keys}


def describe(bounds: Bounds, groups: RunsByBox, scores: Mapping[str, Score]) -> list[str]:
    """Sentences on the instances that fell back on another rule, and on the points outside their box."""
    fallbacks, notes = defaultdict(list), list[str]()
    for box_key in groups:
        if (box := bounds.boxes.get(box_key)) and box.note:
            fallbacks[box.note].append(box.instance)
    for note, instances in fallbacks.items():
        notes.append(Note(f"The rule front is used for {listed(instances)}, where {note}.", "bounds"))
    if outside := [each.outside for each in scores.values() if each.outside]:
        runs = f"{len(outside):,} of the campaign's {count(len(scores), 'run')}"
        notes.append(Note(f"Points outside the bounds {bounds.name}: {sum(outside):,}, in {runs}.", "bounds"))
    return notes


def applicable_bounds(store: Store, campaign: Campaign, groups: RunsByBox) -> list[Bounds]:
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
