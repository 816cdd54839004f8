"""Rechecks an archive from its own instances, with the evaluator that shares no code with the search."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from momgrasp.archive.maintenance.status import progress_of
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.records.runs import Run
from momgrasp.archive.storage.own_rules import StoredRules
from momgrasp.archive.storage.parallel import in_shares, map_shares, processes_for
from momgrasp.archive.storage.reader import DamagedArchive, Store
from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.common.wording import count
from momgrasp.engine.model.evaluator.evaluation import score_plan, timetable_rule
from momgrasp.engine.model.evaluator.timetables import TOLERANCE, TimetableRule, tolerance
from momgrasp.engine.model.objectives import resolve_objectives
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import nondominated

_CHECKING_SECONDS = 0.01  # Checking a run takes roughly this long.


@dataclass
class Audit:
    """How much was checked, and a sentence for each fault."""

    runs: int = 0
    plans: int = 0
    unchecked: int = 0  # These runs were imported without routes, and are not counted in `runs`.
    faults: list[str] = field(default_factory=list)
    skipped: Counter[str] = field(default_factory=Counter)  # Each check that needs code counts the runs that lack it.

    def add(self, other: "Audit") -> None:
        self.runs += other.runs
        self.plans += other.plans
        self.unchecked += other.unchecked
        self.faults += other.faults
        self.skipped += other.skipped


def check_structure(store: Store) -> Audit:
    """Checks the checksums, and that each campaign's entries lead to the runs that they name."""
    faults = [f"the spool file {path} is damaged" for path in store.spool.damaged]
    try:
        if not store.check_file():
            faults.append(f"{store.path} lacks its final checksum: it was cut short, or changed by another program")
        for campaign in store.campaigns:
            for label, instance, seed, key in campaign.entries:
                row = store.row(key) if key in store else None
                if row and (row.digest, row.seed) != (campaign.instances[instance], seed):
                    faults.append(f"{label} on {instance}, seed {seed}, of {campaign.name} leads to another job's run")
    except DamagedArchive as error:
        faults.append(str(error))
    return Audit(faults=faults)


def describe_gaps(store: Store) -> list[str]:
    """If some jobs have no run, a sentence for each campaign, and one on where the runs may be."""
    gaps = {campaign.name: _gap(store, campaign) for campaign in store.campaigns}
    if not any(gaps.values()):
        return []
    sentences = [gap or f"Campaign {name} is whole." for name, gap in gaps.items()]
    latest = progress_of(store, store.campaigns[-1])  # The start of a campaign empties the spool of the one before.
    if latest["done"] + latest["failed"] < latest["jobs"] and not store.spooled:
        sentences.append("If this file is a copy, finished runs may have been left behind in the original's spool.")
    return sentences


def _gap(store: Store, campaign: Campaign) -> str:
    counts = progress_of(store, campaign)
    jobs = len(campaign.entries)
    missing = jobs - counts["done"]
    if not missing:
        return ""
    gap = f"{store.path} is incomplete: in campaign {campaign.name}, {missing:,} of {count(jobs, 'job')} have no run"
    gap += f", of which {counts['failed']:,} failed." if counts["failed"] else "."
    if campaign.shard:
        index, shards = campaign.shard
        gap += f" It is shard {index}/{shards}, and {jobs - counts['jobs']:,} of those fall to other shards."
    return gap


def audit_plans(store: Store, processes: int | None = None, *, run_code: bool = False) -> Iterator[Audit]:
    """Checks a share of one instance's runs at a time. By default, a large archive gets all cores."""
    by_digest = defaultdict(list)
    for key in store.keys():  # noqa: SIM118
        by_digest[store.row(key).digest].append(key)
    shares = [(share, run_code) for keys in by_digest.values() for share in in_shares(keys, _CHECKING_SECONDS)]
    return map_shares(store, _check_plans, shares, processes or processes_for(len(store) * _CHECKING_SECONDS))


def _check_plans(store: Store, keys: list[str], run_code: bool) -> Audit:
    """Re-evaluates every plan of one share."""
    first = store.row(keys[0])
    audit = Audit()
    try:
        problem = store.problem(first.digest, run_code=run_code)
    except MomgraspError as error:
        return Audit(faults=[f"the instance {first.instance} cannot be read: {error}"])
    if problem.digest != first.digest:
        return Audit(faults=[f"the stored instance {first.instance} is not the one that its runs solved"])
    rules = store.own_rules(first.digest)
    if not run_code:
        problem = problem.without_code()
    for key in keys:
        try:
            run = store.run(key)
            if run.unchecked:
                audit.unchecked += 1
                continue
            faults = list(_faults(problem, run, run.spec.functions if run_code else ()))
            if not run_code:
                audit.skipped.update(_checks_by_code(run, rules))
            audit.plans += len(run.result.front)
        except (MomgraspError, ValueError) as error:
            faults = [str(error)]
        row = store.row(key)
        audit.runs += 1
        audit.faults += [f"{row.algorithm} on {row.instance}, seed {row.seed}: {fault}" for fault in faults]
    return audit


def _checks_by_code(run: Run, rules: StoredRules) -> list[str]:
    """What can be checked only by running a user's code."""
    return [
        *(f"the values of {code.function}" for code in run.spec.functions),
        *(f"the constraint {code.function}" for code in rules.constraints),
        *(f"the limit on {code.function}" for code in rules.limited_functions),
    ]


def _faults(problem: Problem, run: Run, functions: Sequence[UserCode]) -> Iterator[str]:
    front = run.result.front
    own_objectives = resolve_objectives(functions)
    rule = _timetable_rule_of(run)
    for index, values in enumerate(front.values.tolist()):
        evaluation = score_plan(problem, front.routes(index), own_objectives, rule)
        if not evaluation.feasible:
            yield f"plan {index + 1} is infeasible: {evaluation.violations[0]}"
        for name, stored in zip(run.spec.objectives, values, strict=True):
            value = evaluation.objectives.get(name, stored)  # A function that is not run keeps its stored value.
            if not math.isclose(stored, value, rel_tol=TOLERANCE, abs_tol=tolerance(problem)):
                yield f"plan {index + 1} has {name} {value:.9g}, and {stored:.9g} is stored"
                return
    if len(front) and (extra := len(front) - len(nondominated(front.values))):
        yield f"{extra} of the front's {len(front)} points are dominated or repeated"


def _timetable_rule_of(run: Run) -> TimetableRule:
    """The rule by which the version that made a run chose among a route's timetables."""
    if run.provenance.packages.get("momgrasp", "").startswith(("1.", "2.")):
        return TimetableRule(before_version_3=True)
    return timetable_rule(run.spec.objectives, {})
