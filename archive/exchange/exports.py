"""Runs as files that other programs read: JSON Lines, tidy CSV, VRPLIB solutions and moocore's sets."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from momgrasp.archive.exchange.plan_text import front_json, sol_text
from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.scoring.batches import group_by_box, measure_runs
from momgrasp.archive.scoring.policy import Scores
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.tables.table import csv_line
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.problem import STOP_RULES

TextFiles = Iterator[tuple[Path, str]]

_RUN_COLUMNS = ("campaign", "instance", "algorithm", "seed")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # names that Windows keeps


def json_lines(store: Store, campaign: Campaign, entries: Iterable[Entry]) -> Iterator[str]:
    """A line for each run, with its whole front."""

    @cache
    def rules(digest: str) -> dict[str, Any]:
        problem = store.problem(digest)
        added = {name: rule for name, rule in problem.added_rules.items() if name not in STOP_RULES}
        return {name: getattr(problem, name) for name in ("max_delay", "rounding", "depart")} | added

    for entry in entries:
        run = store.run(entry.key)
        spec, result = run.spec, run.result
        line = {
            "instance": entry.instance,
            "algorithm": entry.label,
            "objectives": result.objectives,
            "seed": entry.seed,
            "steps": result.steps,
            "seconds": result.seconds,
            "campaign": campaign.name,
            "role": campaign.role,
            "key": entry.key,
            "engine": store.row(entry.key).engine or None,
            "implementation": spec.algorithm,
            "parameters": dict(spec.parameters),
            "budget": spec.budget and {"seconds": spec.budget.seconds, "steps": spec.budget.steps},
            "rules": rules(spec.digest),
            "imported": entry.label in campaign.imported,
            "unchecked": run.unchecked,
            "front": [{"values": row} for row in result.front.values.tolist()]
            if run.unchecked
            else front_json(result.front, vehicles=result.front.vehicles is not None),
        }
        yield json.dumps(line) + "\n"


def unchecked_keys(store: Store, campaign: Campaign, entries: Iterable[Entry]) -> set[str]:
    return {entry.key for entry in entries if entry.label in campaign.imported and store.is_unchecked(entry.key)}


def run_rows(store: Store, campaign: Campaign, entries: Sequence[Entry], scores: Scores) -> Iterator[str]:
    """CSV with a row for each run."""
    stored, (heading, flag) = (
        ("hypervolume", "igd_plus", "epsilon", "outside"),
        _unchecked_column(store, campaign, entries),
    )
    columns = [*_RUN_COLUMNS, "imported", "seconds", "steps", "plans", *stored, "bounds", "parameters", "key"]
    measures = measure_runs(store, scores.bounds, group_by_box(store, (entry.key for entry in entries)))
    yield csv_line([*columns, "igd", "spread", "engine", *heading])
    for entry in entries:
        row, more = store.row(entry.key), measures[entry.key]
        effort = [entry.label in campaign.imported, row.seconds, row.steps, more.plans]
        score = [getattr(scores.by_key[entry.key], name) for name in stored]
        about = [scores.bounds.name, json.dumps(dict(store.spec(entry.key).parameters)), entry.key]
        last = [more.igd, more.spread, row.engine, *flag(entry)]
        yield csv_line([*_run_cells(campaign, entry), *effort, *score, *about, *last])


def point_rows(store: Store, campaign: Campaign, entries: Sequence[Entry]) -> Iterator[str]:
    """CSV with a row for each plan of each front."""
    heading, flag = _unchecked_column(store, campaign, entries)
    yield csv_line([*_RUN_COLUMNS, "plan", *campaign.objectives, *heading])
    for entry in entries:
        run = csv_line(_run_cells(campaign, entry))[:-1]
        for plan, values in enumerate(store.values(entry.key).tolist(), 1):
            yield f"{run},{plan},{','.join(map(repr, values + flag(entry)))}\n"


def trace_rows(store: Store, campaign: Campaign, entries: Sequence[Entry], scores: Scores) -> Iterator[str]:
    """CSV with a row for each snapshot of each run."""
    heading, flag = _unchecked_column(store, campaign, entries)
    yield csv_line([*_RUN_COLUMNS, "seconds", "steps", "hypervolume", "bounds", *heading])
    for entry in entries:
        for seconds, steps, volume in scores.by_key[entry.key].trace.tolist():
            yield csv_line(
                [*_run_cells(campaign, entry), seconds, int(steps), volume, scores.bounds.name, *flag(entry)]
            )


def _unchecked_column(
    store: Store, campaign: Campaign, entries: Sequence[Entry]
) -> tuple[list[str], Callable[[Entry], list[bool]]]:
    """A last column, which a table has only if some front is unchecked: its heading, and a run's cell."""
    keys = unchecked_keys(store, campaign, entries)
    return ["unchecked"] * bool(keys), lambda entry: [entry.key in keys] * bool(keys)


def plan_files(store: Store, campaign: Campaign, entries: Sequence[Entry], folder: Path) -> TextFiles:
    """Each plan as INSTANCE/ALGORITHM/seed-N/plan-NNN.sol."""
    instances, labels = file_names(campaign.instances), file_names(campaign.labels)
    places = [folder / instances[entry.instance] / labels[entry.label] / f"seed-{entry.seed:d}" for entry in entries]
    for entry, place in zip(entries, places, strict=True):
        if (place / f"plan-{len(store.values(entry.key)) + 1:03}.sol").exists():
            raise InputError(f"{place} holds the plans of another front, which would mix with these; use a new folder")
    for entry, place in zip(entries, places, strict=True):
        front = store.run(entry.key).result.front
        for plan, values in enumerate(front.values.tolist()):
            text = sol_text(front.routes(plan), dict(zip(campaign.objectives, values, strict=True)))
            yield place / f"plan-{plan + 1:03}.sol", text


def set_files(store: Store, campaign: Campaign, entries: Sequence[Entry], folder: Path) -> TextFiles:
    """INSTANCE/ALGORITHM.dat, with a set of points for each seed."""
    instances, labels = file_names(campaign.instances), file_names(campaign.labels)
    files, unchecked = defaultdict(list), unchecked_keys(store, campaign, entries)
    for entry in sorted(entries, key=lambda entry: entry.seed):
        if len(store.values(entry.key)):  # the format has no way to write an empty set
            files[folder / instances[entry.instance] / f"{labels[entry.label]}.dat"].append(entry)
    for path, members in files.items():
        lines = [f"# {' '.join(campaign.objectives)}"]
        for entry in members:
            points = (" ".join(map(repr, point)) for point in store.values(entry.key).tolist())
            lines += [f"# seed {entry.seed}" + ", unchecked" * (entry.key in unchecked), *points, ""]
        yield path, "\n".join(lines)


def file_names(names: Iterable[str]) -> dict[str, str]:
    """For each name, one part of a path that is safe on any system, and distinct even where case is ignored."""
    stems: dict[str, str] = {}
    taken = set()
    for name in names:
        stem = re.sub(r"[^A-Za-z0-9_+=.-]+", "_", name)[:80].strip(".-")
        if stem != name or not stem or stem.lower() in taken or _DEVICES.fullmatch(stem):
            stem = f"{stem.replace('.', '_')}~{hashlib.sha256(ascii(name).encode()).hexdigest()[:8]}"
        stems[name] = stem
        taken.add(stem.lower())
    return stems


def _run_cells(campaign: Campaign, entry: Entry) -> tuple[str, str, str, int]:
    return campaign.name, entry.instance, entry.label, entry.seed
