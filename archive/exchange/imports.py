"""Adds another program's fronts to a campaign. Only their routes are believed."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from momgrasp.archive.exchange.front_files import ForeignRun
from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.filters import spelling
from momgrasp.archive.records.runs import Provenance, Run, RunSpec
from momgrasp.archive.scoring.policy import finalise
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.serialise import pack
from momgrasp.archive.storage.writer import Writer
from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.common.wording import count
from momgrasp.engine.model.evaluation import evaluate
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Result, Routes, Snapshot, nondominated

MAX_LABEL = 64


def import_fronts(
    writer: Writer, campaign: Campaign, label: str, foreign_runs: Iterable[ForeignRun], *, skip_infeasible: bool = False
) -> list[str]:
    """Makes a run of the plans of each instance and seed, and rescores the campaign. After a fault, it adds none.

    This runs the functions among the campaign's objectives.
    """
    _check_label(campaign, label)
    runs, offered, skipped = [], 0, list[str]()
    for instance, by_seed in _grouped(campaign, foreign_runs).items():
        problem = replace(writer.store.problem(campaign.instances[instance]), name=instance)
        for seed, group in sorted(by_seed.items()):
            front = _front(problem, campaign, group, skipped)
            runs.append(_run(problem, campaign, label, seed, front, max(each.seconds or 0 for each in group)))
            offered += sum(len(each.plans) for each in group)
        if skipped and not skip_infeasible:
            raise InputError(f"{skipped[0]}. Nothing was imported; --skip-infeasible leaves such plans out")
    kept = sum(len(run.result.front) for run in runs)
    notes = [f"Imported {count(kept, 'plan')} in {count(len(runs), 'run')} as {label}, into campaign {campaign.name}."]
    if skipped:
        notes.append(f"Infeasible plans left out: {len(skipped):,}. The first: {skipped[0]}.")
    if dominated := offered - len(skipped) - kept:
        notes.append(f"Dominated or repeated plans left out: {dominated:,}.")
    notes += _larger_fronts(writer.store, campaign, runs)
    joined = _joined(campaign, label, runs)
    if replaced := len(set(campaign.entries) - set(joined.entries)):
        notes.append(f"Earlier runs of {label} that these replace: {replaced:,}.")
    if joined != campaign:
        campaigns = [joined if each.name == campaign.name else each for each in writer.store.campaigns]
        writer.commit(Update(runs=map(pack, runs), campaigns=campaigns))
    return notes + finalise(writer, joined)


def _check_label(campaign: Campaign, label: str) -> None:
    if not (0 < len(label) <= MAX_LABEL and label.isprintable() and label == label.strip() and "," not in label):
        raise InputError(f"a label has 1 to {MAX_LABEL} printable characters and no comma, unlike {label!r}")
    for other in campaign.labels:
        if other.casefold() == label.casefold() and not (other == label and other in campaign.imported):
            raise InputError(f"campaign {campaign.name} already has an algorithm called {other}; choose another label")


def _grouped(campaign: Campaign, foreign_runs: Iterable[ForeignRun]) -> dict[str, dict[int, list[ForeignRun]]]:
    groups: dict[str, dict[int, list[ForeignRun]]] = defaultdict(lambda: defaultdict(list))
    algorithms = set()
    for each in foreign_runs:
        if each.instance is None and len(campaign.instances) > 1:
            raise InputError(f"{each.place} names none of the instances of campaign {campaign.name}; give --instance")
        with errors_at(each.place):
            instance = spelling("instance", each.instance or next(iter(campaign.instances)), campaign.instances)
        algorithms |= {each.algorithm} - {None}
        if len(algorithms) > 1:
            names = " and ".join(sorted(map(repr, algorithms)))
            raise InputError(f"{each.place}: one label cannot stand for both {names}; import them separately")
        groups[instance][1 if each.seed is None else each.seed].append(each)
    if not groups:
        raise InputError("the files hold no plans")
    return groups


def _front(problem: Problem, campaign: Campaign, group: list[ForeignRun], infeasible: list[str]) -> Front:
    """The non-dominated feasible plans. Appends a sentence to `infeasible` for each of the others."""
    objectives, plans = campaign.objectives, dict[tuple[float, ...], Routes]()
    for each in group:
        for number, routes in enumerate(each.plans, 1):
            place = each.place + (f", plan {number}" if len(each.plans) > 1 else "")
            with errors_at(place):
                evaluation = evaluate(problem, routes, campaign.functions)
            if evaluation.feasible:
                plans.setdefault(tuple(evaluation.objectives[name] for name in objectives), routes)
            else:
                infeasible.append(f"{place} is infeasible on {problem.name}: {evaluation.violations[0]}")
    values = np.array(sorted(plans)).reshape(-1, len(objectives))
    values = values[np.sort(nondominated(values.round(9)))]  # the same routes in another order round otherwise
    return Front.from_routes(values, [plans[tuple(point)] for point in values.tolist()])


def _run(problem: Problem, campaign: Campaign, label: str, seed: int, front: Front, seconds: float) -> Run:
    content = repr((problem.digest, campaign.axes, label, seed, float(seconds), front.tours.tolist()))
    spec = RunSpec(
        key=hashlib.sha256(content.encode()).hexdigest()[:32],
        instance=problem.name,
        digest=problem.digest,
        objectives=campaign.objectives,
        functions=campaign.functions,
        algorithm=label,
        parameters={},
        front_size=0,
        budget=None,
        seed=seed,
    )
    result = Result(
        objectives=campaign.objectives,
        front=front,
        steps=0,
        seconds=seconds,
        initial=front.values[:0],
        snapshots=(Snapshot(seconds, 0, front.values),) if seconds else (),
        replayable=False,
    )
    return Run(spec, result, Provenance.here(imported=True))


def _joined(campaign: Campaign, label: str, runs: list[Run]) -> Campaign:
    entries = {entry[:3]: entry for entry in campaign.entries}
    for spec in (run.spec for run in runs):
        entries[label, spec.instance, spec.seed] = Entry(label, spec.instance, spec.seed, spec.key)
    return replace(
        campaign, entries=tuple(entries.values()), imported=tuple(dict.fromkeys((*campaign.imported, label)))
    )


def _larger_fronts(store: Store, campaign: Campaign, runs: list[Run]) -> list[str]:
    own = (entry.key for entry in campaign.entries if entry.key in store and entry.label not in campaign.imported)
    limit = next((store.spec(key).front_size for key in own), 0)
    largest = max(len(run.result.front) for run in runs)
    if 0 < limit < largest:
        return [f"These fronts hold up to {largest:,} plans and the campaign's own {limit:,}, which favours them."]
    return []
