"""Picks a campaign's jobs by instance, algorithm and seed."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.engine.common.errors import InputError, unknown_name


def select_entries(
    campaign: Campaign,
    instances: Iterable[str] | None = None,
    labels: Iterable[str] | None = None,
    seeds: Iterable[int] | None = None,
) -> list[Entry]:
    """The entries that match every filter that is given. Names may be patterns, in any letter case."""
    entries = list(campaign.entries)
    if instances is not None:
        wanted = matching("instance", instances, campaign.instances)
        entries = [entry for entry in entries if entry.instance in wanted]
    if labels is not None:
        wanted = matching("algorithm", labels, campaign.labels)
        entries = [entry for entry in entries if entry.label in wanted]
    if seeds is not None:
        chosen = set(seeds)
        held = {entry.seed for entry in campaign.entries}
        if unknown := chosen - held:
            span = f"; its seeds are from {min(held)} to {max(held)}" if held else ""
            raise InputError(f"the campaign {campaign.name} has no seed {min(unknown)!r}{span}")
        entries = [entry for entry in entries if entry.seed in chosen]
    return entries


def matching(kind: str, names: Iterable[str], known: Iterable[str]) -> set[str]:
    """What these names and patterns stand for. A known name is never read as a pattern."""
    folded = {each: each.casefold() for each in known}
    found: set[str] = set()
    for name in names:
        pattern = name.strip().casefold()
        matches = []
        if pattern not in folded.values():
            matches = [each for each in folded if fnmatchcase(folded[each], pattern)]
            if not matches:  # The name may stand for the entries of a grid, or for a label in several campaigns.
                matches = [each for each in folded if re.match(rf"{re.escape(pattern)}(@| \w+=)", folded[each])]
        found.update(matches or [spelling(kind, name, folded)])
    return found


def spelling(kind: str, name: str, known: Iterable[str]) -> str:
    """A name as the archive spells it."""
    names = list(known)
    if matches := [each for each in names if each.casefold() == name.strip().casefold()]:
        return name if name in matches else matches[0]
    raise InputError(unknown_name(kind, name, names))
