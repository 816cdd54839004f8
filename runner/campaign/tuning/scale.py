"""The one set of bounds under which all the trials of a search are scored."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.scores import Bounds, Box, BoxKey
from momgrasp.archive.scoring.batches import campaign_runs, group_by_box, make_boxes
from momgrasp.archive.scoring.in_time import front_in_time
from momgrasp.archive.scoring.indicators import score
from momgrasp.archive.scoring.policy import standing_boxes
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.writing.freezing import add_bounds, numbered_name
from momgrasp.archive.writing.writer import Writer


class Scale:
    """Scores the runs of a search. An instance's box is fixed in the first round that finds a plan for it.

    Earlier runs had no plan, and score 0 in any box. So no score ever changes.
    """

    def __init__(self, store: Store, rule: str) -> None:
        self._rule = rule
        self._standing = standing_boxes(store)
        self._boxes: dict[BoxKey, Box] = {}

    def hypervolumes(self, store: Store, keys_by_algorithm: Iterable[list[str]]) -> dict[str, float]:
        """The scores of a round's runs, by key. A job with no run is left out."""
        families = list(keys_by_algorithm)
        groups = group_by_box(store, [key for keys in families for key in keys])
        stored = [{key for key in keys if key in store} for keys in families]
        self._fix_boxes(store, stored, groups.keys())
        scores: dict[str, float] = {}
        for box_key, keys in groups.items():
            box = self._boxes.get(box_key)
            scores |= {key: score(box, front_in_time(store, key)).hypervolume if box else 0.0 for key in keys}
        return scores

    def _fix_boxes(self, store: Store, families: list[set[str]], wanted: Iterable[BoxKey]) -> None:
        """Fixes those of the wanted boxes that are new. Each of `families` has the keys of one algorithm's runs.

        A box encloses the box that the rule gives each algorithm. Otherwise all trials of a weak one could score 0.
        """
        new = set(wanted) - self._boxes.keys()

        def boxes_of(keys: set[str]) -> dict[BoxKey, Box]:
            groups = {box_key: each for box_key, each in group_by_box(store, keys).items() if box_key in new}
            return make_boxes(store, groups, self._rule, self._standing, most_processes=1)

        parts = defaultdict(list)
        for keys in families:
            for box_key, box in boxes_of(keys).items():
                parts[box_key].append(box)
        for box_key, joint in boxes_of(set().union(*families)).items():
            lower = np.min([box.lower for box in parts[box_key]], axis=0)
            upper = np.max([box.upper for box in (joint, *parts[box_key])], axis=0)
            self._boxes[box_key] = replace(joint, lower=lower, upper=upper)

    def freeze(self, writer: Writer, campaign: Campaign) -> str:
        """Stores the bounds with the campaign's scores, unless the archive has them already. Returns their name."""
        store = writer.store
        name = numbered_name(store, campaign.role)
        bounds = Bounds(name=name, rule=self._rule, origin=campaign.role, campaign=campaign.name, boxes=self._boxes)
        for earlier in map(store.bounds, reversed(store.bounds_names())):
            if earlier.campaign == campaign.name and earlier.same_as(bounds):
                return earlier.name
        add_bounds(writer, bounds, campaign_runs(store, campaign))
        return name
