"""Bounds that a user freezes by hand, or takes from another lab."""

import re

from momgrasp.archive.records.scores import RULES, Bounds
from momgrasp.archive.scoring import batches, policy
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.writing.freezing import add_bounds, numbered_name
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import count


def freeze(writer: Writer, rule: str, name: str | None = None, campaign: str | None = None) -> list[str]:
    """Freezes bounds from the finished runs of a campaign, by default the latest, and scores those runs."""
    if rule not in RULES:
        raise InputError(unknown_name("rule", rule, RULES))
    store = writer.store
    name, chosen = _new_name(store, name or numbered_name(store, rule)), store.campaign(campaign)
    groups = batches.campaign_runs(store, chosen)
    if not (boxes := batches.make_boxes(store, groups, rule, {})):
        raise InputError(f"no run of campaign {chosen.name} has found a plan yet, so there is nothing to freeze")
    origin = "calibration" if chosen.role == "calibration" else "frozen"
    bounds = Bounds(name=name, rule=rule, origin=origin, campaign=chosen.name, boxes=boxes)
    notes = add_bounds(writer, bounds, groups)
    runs = sum(map(len, groups.values()))
    return [f"Froze the bounds {name} from {count(runs, 'run')} of {chosen.name} under the rule {rule}.", *notes]


def adopt(writer: Writer, bounds: Bounds) -> list[str]:
    """Adds imported bounds, and scores the runs that they cover."""
    store = writer.store
    if bounds.name in store.bounds_names() and (held := store.bounds(bounds.name)).standing and held.same_as(bounds):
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
