"""The sets that ship."""

import hashlib
from pathlib import Path

import moocore
import numpy as np
import pytest

from momgrasp.archive.best_known.fronts import packaged_sets, read_fronts
from momgrasp.archive.scoring.indicators import score
from momgrasp.engine.model.parameters import ALGORITHMS
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.benchmarks import BENCHMARK_SETS
from support import ROOT
from workbench import solve


@pytest.fixture(scope="module")
def fronts():
    return {(each.letter, each.instance): each for each in read_fronts(packaged_sets()["best-known"])}


def test_a_version_never_changes():
    """Better fronts ship as a new version, beside these."""
    digests = {name: hashlib.sha256(path.read_bytes()).hexdigest()[:16] for name, path in packaged_sets().items()}
    assert digests == {
        "best-known-1": "ad65f3f766a746da",
        "best-known-2": "2b55a5e1aa56ff92",
        "best-known": "2b55a5e1aa56ff92",
    }
    assert packaged_sets()["best-known"].stat().st_size < 4e6


def drive(problem, tours):
    """Follows all tours at once, checks every rule, and returns each objective's values."""
    assert (np.sort(tours)[:, -100:] == np.arange(1, 101)).all() and (np.count_nonzero(tours, axis=1) == 100).all()
    here, (clock, length, load, waiting) = np.zeros(len(tours), int), np.zeros((4, len(tours)))
    ends = []
    for stop in np.pad(tours, ((0, 0), (0, 1))).T:
        leg = np.hypot(*(problem.coordinates[here] - problem.coordinates[stop]).T)
        clock, length, load = clock + leg, length + leg, load + problem.demand[stop]
        assert (clock <= problem.due[stop] + 1e-7).all() and (load <= problem.capacity).all()
        waiting = waiting + np.maximum(0, problem.ready[stop] - clock)
        clock = np.maximum(clock, problem.ready[stop]) + problem.service[stop]
        ends.append(np.where((stop == 0) & (here != 0), [clock, length, load], np.nan))
        here, (clock, length, load) = stop, np.array([clock, length, load]) * (stop != 0)
    durations, lengths, loads = np.ma.masked_invalid(np.transpose(ends, (1, 0, 2)))
    assert durations.count(axis=0).max() <= problem.vehicles
    return {
        "total_time": durations.sum(axis=0),
        "waiting": waiting,
        "time_variance": durations.var(axis=0),
        "distance": lengths.sum(axis=0),
        "distance_imbalance": lengths.max(axis=0) - lengths.min(axis=0),
        "load_imbalance": loads.max(axis=0) - loads.min(axis=0),
    }


def test_every_point_has_a_feasible_plan_with_its_values(fronts):
    assert len(fronts) == 3 * 56
    for name in BENCHMARK_SETS["solomon"]:
        problem = load_problem(name)
        for front in (fronts[letter, name] for letter in "BCD"):
            values = drive(problem, front.tours)
            np.testing.assert_allclose(front.values.T, [values[each] for each in front.objectives], rtol=0, atol=1e-6)
            assert front.digest == problem.digest and moocore.is_nondominated(front.values).all()
            assert (front.values < front.upper).all()


def test_the_shortest_plans_are_the_published_optima_of_the_clustered_instances(fronts):
    optima = {"C101": 828.94, "C103": 828.06, "C104": 824.78, "C105": 828.94}
    for letter in "BC":
        assert {name: round(fronts[letter, name].values[0, 0], 2) for name in optima} == optima


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_short_run_scores_above_0(fronts, algorithm):
    for name in ("C102", "C206", "R101", "R208", "RC104", "RC202"):
        problem = load_problem(name)
        for front in (fronts[letter, name] for letter in "BCD"):
            box, run = front.box(front.objectives), solve(problem, algorithm, objectives=front.objectives, steps=40)
            assert score(box, run.front.values).hypervolume > 0


def test_the_example_of_the_docs(monkeypatch):
    monkeypatch.chdir(ROOT)
    exec(Path("docs/best-known.md").read_text("utf-8").partition("```python")[2].partition("```")[0], found := {})
    assert len(list(filter(None, found["routes"]))) == 10
