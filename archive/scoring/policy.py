"""Which bounds a campaign is scored against, and what the user should be told."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from momgrasp.archive.best_known.fronts import BEST_KNOWN, COVERS, best_known_bounds, packaged_sets
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.notes import Note
from momgrasp.archive.records.scores import Bounds, Box, BoxKey, Score, rounding_error
from momgrasp.archive.scoring.batches import RunsByBox, campaign_runs, make_boxes, score_runs
from momgrasp.archive.scoring.in_time import front_in_time, holds_late_plans
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import count, listed

PROVISIONAL = "provisional"
OUTSIDE = "Points outside the bounds"  # The note on the final fronts' points begins with these words.


@dataclass(frozen=True, eq=False)
class Scores:
    """The score of every finished run of a campaign, and the bounds that give them their meaning."""

    bounds: Bounds
    provisional: bool  # Scores are provisional while the campaign is unfinished or the bounds are not frozen.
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
    done = sum(map(len, groups.values()))
    jobs = len({entry.key for entry in campaign.entries})
    if bounds is None:
        chosen = next(iter(applicable_bounds(store, campaign, groups)), None) or provisional_bounds(store, campaign)
    else:
        chosen = named_bounds([store], bounds, campaign.axes) if isinstance(bounds, str) else bounds
        digests = {campaign.instances[name] for name in (campaign.instances if wanted is None else wanted)}
        groups = {key: keys for key, keys in groups.items() if key in chosen.boxes or key[0] in digests}
        if missing := _uncovered(store, chosen, groups):
            cause = f"the bounds {chosen.name} have none for {listed(missing)} with these rules and objectives"
            if chosen.origin == BEST_KNOWN:
                cause += f"; they cover {COVERS}"
            if len(missing) < len(groups):
                cause += ". Choose the others with --instances"
            raise InputError(cause)
    if reference is None:
        by_key = score_runs(store, chosen, groups, stored_scores(store, chosen))
    else:
        chosen = chosen.measured_to(reference)
        by_key = score_runs(store, chosen, groups, {})
    notes = []
    if done < jobs:
        notes.append(f"The scores are provisional, with {done:,} of {count(jobs, 'job')} done.")
    elif chosen.origin == PROVISIONAL:
        notes.append("The scores are provisional: no bounds are frozen for these runs yet.")
    provisional = bool(notes)
    notes += describe(chosen, groups, by_key)
    return Scores(chosen, provisional, by_key, notes)


def named_bounds(stores: Sequence[Store], name: str, axes: tuple[str, ...]) -> Bounds:
    """A set that one of the archives holds, or else a best-known one: packaged, or in a file."""
    holders = {each: store for store in reversed(stores) for each in store.bounds_names()}
    packaged = packaged_sets()
    if name in holders:
        return holders[name].bounds(name)
    if name in packaged:
        return best_known_bounds(packaged[name], packaged[name].stem, axes)
    if name.endswith(".npz"):
        return best_known_bounds(Path(name), Path(name).name, axes)
    raise InputError(f"{stores[0].path}: {unknown_name('set of bounds', name, [*holders, *packaged])}")


def provisional_bounds(
    store: Store, campaign: Campaign, poll: Callable[[], None] = lambda: None, most_processes: int | None = None
) -> Bounds:
    """The set that would be frozen if the campaign ended now."""
    groups = campaign_runs(store, campaign)
    boxes = make_boxes(store, groups, campaign.rule, standing_boxes(store), poll, most_processes)
    return Bounds(name=PROVISIONAL, rule=campaign.rule, origin=PROVISIONAL, boxes=boxes)


def stored_scores(store: Store, bounds: Bounds) -> dict[str, Score]:
    """The stored scores that still hold. Best-known fronts have none, though a stored set may have their name."""
    if bounds.origin == BEST_KNOWN or bounds.name not in store.bounds_names():
        return {}
    scores = store.scores(bounds.name)
    if not bounds.lenient:
        return scores
    return {key: score for key, score in scores.items() if not _was_scored_leniently(store, bounds, key)}


def describe(bounds: Bounds, groups: RunsByBox, scores: Mapping[str, Score]) -> list[str]:
    """Sentences on the instances that fell back on another rule, and on the points outside their box."""
    fallbacks = defaultdict(list)
    notes: list[str] = []
    for box_key in groups:
        if (box := bounds.boxes.get(box_key)) and box.note:
            fallbacks[box.note].append(box.instance)
    for note, instances in fallbacks.items():
        notes.append(Note(f"The rule front is used for {listed(instances)}, where {note}.", "bounds"))
    if outside := [each.outside for each in scores.values() if each.outside]:
        runs = f"{len(outside):,} of the campaign's {count(len(scores), 'run')}"
        notes.append(Note(f"{OUTSIDE} {bounds.name}: {sum(outside):,}, in {runs}.", "bounds"))
    return notes


def applicable_bounds(store: Store, campaign: Campaign, groups: RunsByBox) -> list[Bounds]:
    """The sets that are meant for a campaign and have a box for all of its plans, newest first."""
    keys = {key for each in groups.values() for key in each}
    found = []
    for name in reversed(store.bounds_names()):
        bounds = store.bounds(name)
        meant = bounds.standing or bounds.campaign == campaign.name
        if not meant and (bounds.origin == "frozen" or (bounds.origin, bounds.rule) == (campaign.role, campaign.rule)):
            meant = all(map(store.is_unchecked, keys - store.scored(name)))
        if meant and not _uncovered(store, bounds, groups) and not _is_spoilt(store, bounds):
            found.append(bounds)
    if any(bounds.standing for bounds in found):  # A merge can bring in a campaign's own set after a standing one.
        return [bounds for bounds in found if bounds.standing or bounds.origin == "frozen"]
    return found


def standing_boxes(store: Store) -> dict[BoxKey, Box]:
    """Calibrated and imported boxes, which hold even where their set lacks some of a campaign's instances."""
    sets = map(store.bounds, store.bounds_names())
    return {box_key: box for bounds in sets if bounds.standing for box_key, box in bounds.boxes.items()}


def _uncovered(store: Store, bounds: Bounds, groups: RunsByBox) -> list[str]:
    """The instances that have plans and no box."""
    lacking = (keys for box_key, keys in groups.items() if box_key not in bounds.boxes)
    return [store.row(keys[0]).instance for keys in lacking if any(len(front_in_time(store, key)) for key in keys)]


def _is_spoilt(store: Store, bounds: Bounds) -> bool:
    """Whether a campaign's own set was moved by late or unchecked plans, or is flat on an objective that varies."""
    if not bounds.lenient or bounds.standing:
        return False
    return any(
        store.is_unchecked(key)
        or (score.outside and _is_off_a_flat_axis(store, bounds, key))
        or holds_late_plans(store, key)
        for key, score in store.scores(bounds.name).items()
    )


def _was_scored_leniently(store: Store, bounds: Bounds, key: str) -> bool:
    return holds_late_plans(store, key) or _is_off_a_flat_axis(store, bounds, key)


def _is_off_a_flat_axis(store: Store, bounds: Bounds, key: str) -> bool:
    """Whether a run ever held a plan that differs from the bounds on an axis where those are equal."""
    row = store.row(key)
    box = bounds.boxes.get((row.digest, row.axes))
    if box is None or not box.flat.any():
        return False
    points = np.vstack([store.values(key), store.values(key, "snapshot_values")])
    return bool((abs(points - box.lower) > rounding_error(box.lower, box.upper))[:, box.flat].any())
