"""Boxes, scores and measures for many runs at once: grouped by box, and spread over processes where that pays."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.scores import Bounds, Box, BoxKey, Measures, Score
from momgrasp.archive.scoring.in_time import front_in_time, snapshots_in_time
from momgrasp.archive.scoring.indicators import measure, score
from momgrasp.archive.scoring.rules import make_box
from momgrasp.archive.storage.parallel import Answer, in_shares, map_shares, processes_for
from momgrasp.archive.storage.reader import Store

# These are rough times for a full run of three objectives.
_READING_SECONDS = 0.0003
_SCORING_SECONDS = 0.002
_MEASURING_SECONDS = 0.0005

RunsByBox = dict[BoxKey, list[str]]  # The keys of finished runs are grouped by the box that scores them.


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
    """The box of some runs. Unchecked values move no bounds, and give a box only where no other run has a plan."""
    checked = [key for key in keys if not store.is_unchecked(key)]
    for group in (checked, keys):
        fronts = [front_in_time(store, key) for key in group]
        if any(map(len, fronts)):
            initials = [] if rule == "front" else [store.values(key, "initial") for key in group]
            return make_box(store.row(keys[0]).instance, rule, fronts, initials)
    return None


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
    shares = []
    seconds = 0.0
    for box_key, keys in groups.items():
        objectives = len(box_key[1])
        box = bounds.boxes.get(box_key) or _box_for_no_plans(objectives)
        cost = seconds_each * 3 ** max(0, objectives - 3)
        shares += [(box, share) for share in in_shares(keys, cost)]
        seconds += len(keys) * cost
    answers: dict[str, Answer] = {}
    for answer in map_shares(store, function, shares, processes_for(seconds, most_processes), poll):
        answers |= answer
    return answers


def _scores_of(store: Store, box: Box, keys: list[str]) -> dict[str, Score]:
    return {key: score(box, front_in_time(store, key), snapshots_in_time(store, key)) for key in keys}


def _measures_of(store: Store, box: Box, keys: list[str]) -> dict[str, Measures]:
    return {key: measure(box, front_in_time(store, key)) for key in keys}


def _box_for_no_plans(objectives: int) -> Box:
    """A box for an instance on which no run has a plan. Empty fronts score the same in any box."""
    zeros = np.zeros(objectives)
    return Box(instance="", rule="front", lower=zeros, upper=zeros + 1, front=zeros[np.newaxis])
