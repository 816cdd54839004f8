"""Campaigns of random feasible plans, so that archives can be tested without running a search."""

import copy
import hashlib
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.runs import Run, RunSpec
from momgrasp.archive.storage.spool import spool_run
from momgrasp.archive.writing.freezing import finalise
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import Front, Problem, Result, evaluate
from momgrasp.engine.model.result import Budget, Snapshot

OBJECTIVES = ("distance", "makespan")


def open_problem(number, customers=6):
    """An instance on which any plan of up to three routes is feasible."""
    points = np.random.default_rng(number).uniform(0, 100, (customers + 1, 2))
    return Problem.from_coordinates(points, name=f"P{number}", vehicles=3)


def random_plan(problem, rng):
    order = rng.permutation(problem.customers) + 1
    return [route.tolist() for route in np.array_split(order, rng.integers(1, 4))]


def spec_for(problem, label, seed, objectives=OBJECTIVES, steps=10):
    key = hashlib.sha256(repr((problem.digest, label, seed, objectives, steps)).encode()).hexdigest()[:32]
    return RunSpec(
        key=key,
        instance=problem.name,
        digest=problem.digest,
        objectives=objectives,
        algorithm=label,
        parameters={"pl": 0.6},
        front_size=100,
        budget=Budget(steps=steps),
        seed=seed,
    )


def random_search(problem, spec):
    """A run that keeps the best of as many random plans as it has steps."""
    rng, steps = np.random.default_rng(int(spec.key, 16)), spec.budget.steps
    plans = [random_plan(problem, rng) for _ in range(steps)]
    scored = [evaluate(problem, plan).objectives for plan in plans]
    values = np.array([[each[name] for name in spec.objectives] for each in scored])

    def front_of(count):
        points, rows = np.unique(values[:count].round(9), axis=0, return_index=True)
        rows = [row for point, row in zip(points, rows, strict=True) if (points <= point).all(axis=1).sum() == 1]
        return Front.from_routes(values[rows], [plans[row] for row in rows])

    snapshots = tuple(Snapshot(count / 100, count, front_of(count).values) for count in (1, steps // 2, steps))
    result = Result(
        objectives=spec.objectives,
        front=front_of(steps),
        steps=steps,
        seconds=steps / 100,
        initial=values[:5],
        snapshots=snapshots,
    )
    return Run(spec, result)


def plan_campaign(instances=(1, 2), labels=("a", "b"), seeds=(1, 2), objectives=OBJECTIVES, steps=10, **fields):
    """A campaign, its instances, and the runs that would complete it."""
    problems = [open_problem(number) for number in instances]
    runs = [
        random_search(problem, spec_for(problem, label, seed, objectives, steps))
        for seed in seeds
        for problem in problems
        for label in labels
    ]
    campaign = Campaign(
        **{"name": "T"} | fields,
        objectives=objectives,
        instances={problem.name: problem.digest for problem in problems},
        entries=tuple(Entry(run.spec.algorithm, run.spec.instance, run.spec.seed, run.spec.key) for run in runs),
    )
    return campaign, problems, runs


def run_campaign(path, share=slice(None), **options):
    """Stores a share of a campaign's runs as the runner would. Returns the campaign, all its runs, and the notes."""
    if options or share != slice(None) or any(path.parent.glob(f"{path.name}*")):
        return _run_campaign(path, share, **options)
    content, outcome = _usual_campaign()
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    return copy.deepcopy(outcome)


@cache
def _usual_campaign():
    """Many tests start from it, and copying is faster."""
    with tempfile.TemporaryDirectory() as folder:
        outcome = _run_campaign(path := Path(folder, "T.h5"), slice(None))
        return path.read_bytes(), outcome


def _run_campaign(path, share, **options):
    campaign, problems, runs = plan_campaign(**options)
    with Writer(path) as writer:
        campaign = writer.begin(campaign, problems)
        for run in runs[share]:
            if run.spec.key not in writer.store:
                spool_run(writer.path, run)
        return campaign, runs, finalise(writer, campaign)


def assert_same_run(found, expected):
    assert (found.spec, found.provenance) == (expected.spec, expected.provenance)
    flat = [
        vars(result) | {"front": vars(result.front), "snapshots": [tuple(each) for each in result.snapshots]}
        for result in (found.result, expected.result)
    ]
    np.testing.assert_equal(*flat)
