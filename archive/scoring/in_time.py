"""What a run had found by its deadline, which is all that is scored.

A campaign's runs hold nothing later. Those of archives in formats 1 and 2 may, and are then taken at their last
snapshot before the deadline.
"""

import numpy as np

from momgrasp.archive.storage.reader import Store
from momgrasp.engine.model.result import Snapshot


def holds_late_plans(store: Store, key: str) -> bool:
    row = store.row(key)
    return row.seconds > row.deadline and any(each.seconds > row.deadline for each in store.snapshots(key))


def snapshots_in_time(store: Store, key: str) -> list[Snapshot]:
    """A run's snapshots. Each one that came too late repeats the last that did not."""
    row = store.row(key)
    held = Snapshot(row.deadline, 0, np.empty((0, len(row.objectives))))
    snapshots = []
    for each in store.snapshots(key):
        held = each if each.seconds <= row.deadline else held._replace(seconds=row.deadline)
        snapshots.append(held)
    return snapshots


def front_in_time(store: Store, key: str) -> np.ndarray:
    """The points that a run is scored on."""
    return snapshots_in_time(store, key)[-1].values if holds_late_plans(store, key) else store.values(key)
