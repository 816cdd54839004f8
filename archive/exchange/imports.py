"""Adds another program's fronts to a campaign. Where they have routes, only those are believed."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from momgrasp.archive.exchange.front_files import ForeignRun
from momgrasp.archive.exchange.possible_values import PossibleRange, possible_ranges, why_impossible
from momgrasp.archive.maintenance.launches import launch_of
from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.filters import spelling
from momgrasp.archive.records.runs import Provenance, Run, RunSpec
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.serialise import pack
from momgrasp.archive.writing.freezing import finalise
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.common.errors import InputError, errors_at
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.evaluator.evaluation import evaluate, is_over, rounded_value
from momgrasp.engine.model.objectives import BUILT_IN, choices_of, resolve_objectives
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Result, Routes, Snapshot, nondominated

MAX_LABEL = 64

_Groups = dict[str, dict[int, list[ForeignRun]]]  # The keys are an instance, and then a seed.


def import_fronts(
    writer: Writer,
    campaign: Campaign,
    label: str,
    foreign_runs: Iterable[ForeignRun],
    *,
    skip_infeasible: bool = False,
    run_code: bool = False,
) -> list[str]:
    """Makes a run of the plans of each instance and seed, and rescores the campaign. After a fault, it adds none.

    To evaluate routes, this runs the functions among the campaign's objectives. Those of its instances' constraints
    and limits need `run_code`.
    """
    _check_label(campaign, label)
    runs: list[Run] = []
    skipped: list[str] = []
    offered = 0
    launch = launch_of(writer.store, campaign)
    front_size = launch.front_size if launch else 0  # A size of 0 keeps every plan.
    surpluses: list[int] = []  # Each front that is cut loses so many plans.
    groups, unknown_instances = _grouped(campaign, foreign_runs)
    for instance, by_seed in groups.items():
        problem = replace(writer.store.problem(campaign.instances[instance], run_code=run_code), name=instance)
        ranges = possible_ranges(problem)
        for seed, group in sorted(by_seed.items()):
            if any(each.points for each in group):
                front = _unchecked_front(problem, campaign, group, ranges, skipped)
            else:
                front = _front(problem, campaign, group, skipped)
            if 0 < front_size < len(front):
                surpluses.append(len(front) - front_size)
                front = _cut(problem, front, front_size)
            seconds = max(each.seconds or 0 for each in group)
            runs.append(_run(problem, campaign, label, seed, front, seconds))
            offered += sum(len(each.plans) + len(each.points) for each in group)
        if skipped and not skip_infeasible:
            raise InputError(f"{skipped[0]}. Nothing was imported; --skip-infeasible leaves such plans out")
    kept = sum(len(run.result.front) for run in runs)
    notes = [f"Imported {count(kept, 'plan')} in {count(len(runs), 'run')} as {label}, into campaign {campaign.name}."]
    if any(run.unchecked for run in runs):
        notes.append(f"With no routes to evaluate, {label} is marked as unchecked wherever it appears.")
    if unknown_instances:
        notes.append(f"Left out, as on no instance of the campaign: {listed(unknown_instances)}.")
    if skipped:
        notes.append(f"Infeasible plans left out: {len(skipped):,}. The first: {skipped[0]}.")
    if dominated := offered - len(skipped) - sum(surpluses) - kept:
        notes.append(f"Dominated or repeated plans left out: {dominated:,}.")
    if surpluses:
        notes.append(
            f"Cut {count(len(surpluses), 'front')} of up to {front_size + max(surpluses):,} plans to the campaign's "
            f"front size of {front_size:,}, keeping the plans that give most hypervolume."
        )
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


def _grouped(campaign: Campaign, foreign_runs: Iterable[ForeignRun]) -> tuple[_Groups, list[str]]:
    """The runs by instance and seed, and the names of the unknown instances whose optional runs are left out."""
    groups: _Groups = defaultdict(lambda: defaultdict(list))
    unknown_instances: dict[str, None] = {}
    first_fault = None
    for each in foreign_runs:
        try:
            instance = _instance_of(campaign, each)
        except InputError as error:
            if not each.optional:
                raise
            unknown_instances[each.instance or each.place] = None
            first_fault = first_fault or error
            continue
        seed = 1 if each.seed is None else each.seed
        groups[instance][seed].append(each)
    if not groups:
        raise first_fault or InputError("the files hold no plans")
    return groups, list(unknown_instances)


def _instance_of(campaign: Campaign, foreign_run: ForeignRun) -> str:
    if foreign_run.instance is None:
        raise InputError(
            f"{foreign_run.place} names none of the instances of campaign {campaign.name}; give --instance"
        )
    with errors_at(foreign_run.place):
        return spelling("instance", foreign_run.instance, campaign.instances)


def _unchecked_front(
    problem: Problem,
    campaign: Campaign,
    group: list[ForeignRun],
    ranges: dict[str, PossibleRange],
    infeasible: list[str],
) -> Front:
    """The non-dominated points, with the objectives in the campaign's order.

    Appends a sentence to `infeasible` for each point that is over a limit.
    """
    choices = zip(campaign.objectives, choices_of(campaign.objectives, campaign.functions), strict=True)
    limits = {name: problem.at_most[choice] for name, choice in choices if choice in problem.at_most}
    points = []
    for each in group:
        columns = list(each.objectives or campaign.objectives)
        if each.plans:
            raise InputError(f"{each.place} has routes, and other plans of its run have none; give them other seeds")
        if missing := [name for name in campaign.objectives if name not in columns]:
            raise InputError(f"{each.place} has no values of {listed(missing)}, and no routes to compute them from")
        for number, point in enumerate(each.points, 1):
            if len(point) != len(columns):
                raise InputError(f"{each.place}: a point has {count(len(point), 'value')}, for {listed(columns, 20)}")
            by_name = {name: point[columns.index(name)] for name in campaign.objectives}
            place = each.place + (f", plan {number}" if len(each.points) > 1 else "")
            for name, value in by_name.items():
                if name in ranges and (reason := why_impossible(name, value, ranges[name])):
                    raise InputError(f"{place}: {name} is {value:g} on {problem.name}, but {reason}")
                if name in BUILT_IN and not rounded_value(problem, BUILT_IN[name], value):
                    by_name[name] = 0.0  # Beside a 0, scoring cannot tell a rounding error from a tiny value.
            over = next((name for name, most in limits.items() if is_over(by_name[name], most)), None)
            if over:
                violation = f"{over} is {by_name[over]:g}, over the limit of {limits[over]:g}"
                infeasible.append(f"{place} is infeasible on {problem.name}: {violation}")
            else:
                points.append(list(by_name.values()))
    values = np.array(points).reshape(-1, len(campaign.objectives))
    values = values[nondominated(values)]
    return Front.from_routes(values, [[]] * len(values))


def _front(problem: Problem, campaign: Campaign, group: list[ForeignRun], infeasible: list[str]) -> Front:
    """The non-dominated feasible plans. Appends a sentence to `infeasible` for each of the others."""
    objectives = resolve_objectives(choices_of(campaign.objectives, campaign.functions))
    plans: dict[tuple[float, ...], Routes] = {}
    for each in group:
        for number, plan in enumerate(each.plans, 1):
            place = each.place + (f", plan {number}" if len(each.plans) > 1 else "")
            with errors_at(place):
                evaluation = evaluate(problem, plan.placed(problem), objectives)
            if evaluation.feasible:
                point = tuple(rounded_value(problem, each, evaluation.objectives[each.name]) for each in objectives)
                plans.setdefault(point, evaluation.plan)
            else:
                infeasible.append(f"{place} is infeasible on {problem.name}: {evaluation.violations[0]}")
    values = np.array(sorted(plans)).reshape(-1, len(objectives))
    values = values[np.sort(nondominated(values))]
    best = [plans[tuple(point)] for point in values.tolist()]
    return Front.from_routes(values, best, fleet=bool(problem.fleet), depots=problem.depots)


def _run(problem: Problem, campaign: Campaign, label: str, seed: int, front: Front, seconds: float) -> Run:
    plans = front.tours if front.tours.size else front.values
    plans = plans if front.vehicles is None else np.hstack([plans, front.vehicles])
    content = repr((problem.digest, campaign.axes, label, seed, float(seconds), plans.tolist()))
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
    entries = {entry.name: entry for entry in campaign.entries}
    for spec in (run.spec for run in runs):
        entries[label, spec.instance, spec.seed] = Entry(label, spec.instance, spec.seed, spec.key)
    return replace(
        campaign, entries=tuple(entries.values()), imported=tuple(dict.fromkeys((*campaign.imported, label)))
    )


def _cut(problem: Problem, front: Front, size: int) -> Front:
    """Cuts a front to the campaign's size, since a larger one would score better by its size alone."""
    from momgrasp.engine.pareto.truncation import by_hypervolume  # numba is slow to import.

    rows = np.sort(by_hypervolume(front.values, size))
    plans = list(map(front.routes, rows))
    return Front.from_routes(front.values[rows], plans, fleet=front.vehicles is not None, depots=problem.depots)
