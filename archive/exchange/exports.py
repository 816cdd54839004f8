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
from momgrasp.archive.records.results import WITH_NO_PLAN
from momgrasp.archive.scoring.batches import group_by_box, measure_runs
from momgrasp.archive.scoring.policy import Scores
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.serialise import pack_budget
from momgrasp.archive.tables.table import csv_line
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.model.problem import STOP_RULES

TextFiles = Iterator[tuple[Path, str]]

_RUN_COLUMNS = ("campaign", "instance", "algorithm", "seed")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # Windows reserves these names.


def json_lines(store: Store, campaign: Campaign, entries: Iterable[Entry]) -> Iterator[str]:
    """A line for each run, with its whole front."""

    @cache
    def rules(digest: str) -> dict[str, Any]:
        problem = store.problem(digest)
        added = {name: rule for name, rule in problem.added_rules.items() if name not in STOP_RULES}
        usual = {name: getattr(problem, name) for name in ("max_delay", "rounding", "depart")}
        return usual | added | store.own_rules(digest).by_name

    for entry in entries:
        run = store.run(entry.key)
        spec = run.spec
        result = run.result
        if run.unchecked:
            front = [{"values": row} for row in result.front.values.tolist()]
        else:
            front = front_json(result.front, vehicles=result.front.vehicles is not None)
        line = {
            "instance": entry.instance,
            "algorithm": entry.label,
            "objectives": result.objectives,
            "seed": entry.seed,
            "steps": result.steps,
            "seconds": result.seconds,
            "evaluations": store.evaluations(entry.key),
            "campaign": campaign.name,
            "role": campaign.role,
            "key": entry.key,
            "engine": store.row(entry.key).engine or None,
            "implementation": spec.algorithm,
            "parameters": dict(spec.parameters),
            "budget": spec.budget and pack_budget(spec.budget),
            "rules": rules(spec.digest),
            "imported": entry.label in campaign.imported,
            "unchecked": run.unchecked,
            "operators": {name: counts._asdict() for name, counts in result.operators.items()},
            "front": front,
        }
        yield json.dumps(line) + "\n"


def unchecked_keys(store: Store, campaign: Campaign, entries: Iterable[Entry]) -> set[str]:
    return {entry.key for entry in entries if entry.label in campaign.imported and store.is_unchecked(entry.key)}


def run_rows(store: Store, campaign: Campaign, entries: Sequence[Entry], scores: Scores) -> Iterator[str]:
    """CSV with a row for each run. A job that failed is a run with no plan, so that no mean gains by it."""
    finished = [entry for entry in entries if entry.key in store]
    measures = measure_runs(store, scores.bounds, group_by_box(store, (entry.key for entry in finished)))
    last = _last_columns(store, campaign, finished, with_engine=True)
    effort = ["seconds", "steps", "plans"]
    stored = ["hypervolume", "igd_plus", "epsilon", "outside"]
    measured = ["igd", "spread"]
    yield csv_line(
        [*_RUN_COLUMNS, "imported", *effort, *stored, "bounds", "parameters", "key", *measured, "evaluations", *last]
    )
    for entry in entries:
        cells: list[Any] = [*_run_cells(campaign, entry), entry.label in campaign.imported]
        if entry.key in store:
            spec = store.spec(entry.key)
            row = store.row(entry.key)
            score = scores.by_key[entry.key]
            measure = measures[entry.key]
            cells += [row.seconds, row.steps, measure.plans, *(getattr(score, name) for name in stored)]
            further: list[object] = [measure.igd, measure.spread, store.evaluations(entry.key)]
            further += [cell(entry) for cell in last.values()]
        else:
            spec = store.failures[entry.key].spec
            cells += [WITH_NO_PLAN[name] for name in (*effort, *stored)]
            further = [*(WITH_NO_PLAN[name] for name in measured), None, *[None] * len(last)]
        yield csv_line([*cells, scores.bounds.name, json.dumps(dict(spec.parameters)), entry.key, *further])


def point_rows(store: Store, campaign: Campaign, entries: Sequence[Entry]) -> Iterator[str]:
    """CSV with a row for each plan of each front."""
    last = _last_columns(store, campaign, entries)
    yield csv_line([*_RUN_COLUMNS, "plan", *campaign.objectives, *last])
    for entry in entries:
        run = csv_line(_run_cells(campaign, entry))[:-1]
        ending = "".join(f",{cell(entry)}" for cell in last.values())
        for plan, values in enumerate(store.values(entry.key).tolist(), 1):
            yield f"{run},{plan},{','.join(map(repr, values))}{ending}\n"


def trace_rows(store: Store, campaign: Campaign, entries: Sequence[Entry], scores: Scores) -> Iterator[str]:
    """CSV with a row for each snapshot of each run."""
    last = _last_columns(store, campaign, entries)
    yield csv_line([*_RUN_COLUMNS, "seconds", "steps", "hypervolume", "bounds", "evaluations", *last])
    for entry in entries:
        run = _run_cells(campaign, entry)
        ending = [cell(entry) for cell in last.values()]
        counts = store.snapshot_evaluations(entry.key)
        for place, (seconds, steps, volume) in enumerate(scores.by_key[entry.key].trace.tolist()):
            evaluations = counts[place] if counts else None
            yield csv_line([*run, seconds, int(steps), volume, scores.bounds.name, evaluations, *ending])


def _last_columns(
    store: Store, campaign: Campaign, entries: Sequence[Entry], *, with_engine: bool = False
) -> dict[str, Callable[[Entry], object]]:
    """The columns that a table has only where its runs differ in them, each with what gives a run's cell."""
    columns: dict[str, Callable[[Entry], object]] = {}
    if with_engine or len(set().union(*store.engines_by_label(entries).values())) > 1:
        columns["engine"] = lambda entry: store.row(entry.key).engine
    if unchecked := unchecked_keys(store, campaign, entries):
        columns["unchecked"] = lambda entry: entry.key in unchecked
    return columns


def plan_files(store: Store, campaign: Campaign, entries: Sequence[Entry], folder: Path) -> TextFiles:
    """A file for each plan, as INSTANCE/ALGORITHM/seed-N/plan-NNN.sol."""
    instances = file_names(campaign.instances)
    labels = file_names(campaign.labels)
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
    """The files INSTANCE/ALGORITHM.dat, each with a set of points for each seed."""
    instances = file_names(campaign.instances)
    labels = file_names(campaign.labels)
    unchecked = unchecked_keys(store, campaign, entries)
    files = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: entry.seed):
        if len(store.values(entry.key)):  # The format has no way to write an empty set.
            files[folder / instances[entry.instance] / f"{labels[entry.label]}.dat"].append(entry)
    for path, members in files.items():
        lines = [f"# {' '.join(campaign.objectives)}"]
        for entry in members:
            points = (" ".join(map(repr, point)) for point in store.values(entry.key).tolist())
            remark = ", unchecked" if entry.key in unchecked else ""
            lines += [f"# seed {entry.seed}{remark}", *points, ""]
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
