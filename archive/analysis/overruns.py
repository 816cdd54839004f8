"""Runs that took more than their budget, and so had an unfair advantage."""

from collections import defaultdict
from collections.abc import Iterable

from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.wording import count


def find_overruns(store: Store, runs: Iterable[tuple[str, str]]) -> tuple[dict[str, int], list[str]]:
    """For finished runs, given by label and key: how many of each label overran, and a sentence on each such label."""
    budgets, seconds = {}, defaultdict(list)
    for label, key in runs:
        if label not in budgets:
            budgets[label] = store.spec(key).budget
        seconds[label].append(store.row(key).seconds)
    counts, notes = {}, []
    for label, budget in budgets.items():
        if budget and (over := list(filter(budget.is_overrun, seconds[label]))):
            counts[label] = len(over)
            notes.append(
                f"{label} overran its budget of {budget} in {len(over):,} of {count(len(seconds[label]), 'run')}, "
                f"taking up to {max(over):.3g} s, so its scores are not at equal time."
            )
    return counts, notes
