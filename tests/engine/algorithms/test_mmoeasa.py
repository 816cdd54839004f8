from itertools import islice

import numpy as np
import pytest

from momgrasp.engine.algorithms import mmoeasa
from momgrasp.engine.algorithms.mmoeasa import _accepts, change_scales
from momgrasp.engine.jit import entry_point
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.parameters import Mmoeasa
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import context_of, holding


def test_mmoeasa_scales_changes_as_its_authors_do_and_other_sets_alike():
    assert change_scales(OBJECTIVE_SETS["B"], np.array([2000.0, 100]), 2000).tolist() == [1000, 50]
    one_percent = change_scales(OBJECTIVE_SETS["D"], np.array([5000.0, 0, 300]), 2000) * [50, 1, 3]
    assert one_percent.tolist() == pytest.approx([20 * 1000] * 3)


@entry_point
def share_accepted(state, parent, scales, temperature):
    accepted = 0
    for _ in range(20_000):
        accepted += _accepts(state, parent, scales, temperature)
    return accepted / 20_000


@pytest.mark.parametrize(
    ("change", "temperature", "expected"),
    [
        ((-3, -2), 1e-3, 1),
        ((0, -2), 1e-3, 1),
        ((3, 2), 2, np.exp(-5 / 4)),  # scaled, the change is (3, 4)
        ((-3, 2), 2, np.exp(-5 / 4)),
        ((3, 2), 4, np.exp(-5 / 16)),
        ((3, 2), 1e-3, 0),
    ],
)
def test_a_child_that_does_not_dominate_is_accepted_by_the_size_of_its_change(change, temperature, expected):
    state, parent = holding(random_problem(0), objectives=OBJECTIVE_SETS["B"]).state, np.array([100.0, 10])
    state["plan"]["point"][:2] = parent + change
    assert share_accepted(state, parent, np.array([1.0, 2]), float(temperature)) == pytest.approx(expected, abs=0.015)


@pytest.fixture
def evolved(monkeypatch):
    """A short run's starting point, its last population, and each change of an individual from step to step."""

    def evolved(**parameters):
        evolve, context, seen = mmoeasa.evolve, context_of(load_problem("R201"), OBJECTIVE_SETS["B"], 1, 0), []

        def watched(state, archive, population, *others):
            seen.append((population, population.points.copy()))
            return evolve(state, archive, population, *others)

        monkeypatch.setattr(mmoeasa, "evolve", watched)
        list(islice(mmoeasa.search(context, Mmoeasa(population=10, **parameters)), 20))
        return context.initial[0], seen[-1][0], np.diff([points for _, points in seen], axis=0)

    return evolved


def test_cold_individuals_only_improve_and_hot_ones_wander(evolved):
    cold, hot = (evolved(hottest=heat, coolest=heat)[2] for heat in (1e-3, 1e9))
    assert cold.min() < 0 == cold.max() and hot.max() > 10


def test_a_run_judges_changes_by_its_scales(evolved):
    # At this temperature, changes of a few units would mostly pass. Scaled by half of the start, none does.
    start, population, changes = evolved(hottest=3, coolest=3)
    assert population.scales.tolist() == pytest.approx(start / 2)
    assert changes.max() < 0.5


def test_each_individual_cools_and_is_reheated(evolved):
    temperatures = evolved(cooling=0.9, reheat_at=30)[1].temperatures
    coolings = np.log(temperatures / np.linspace(100, 50, 10)) / np.log(0.9)
    assert coolings == pytest.approx(coolings.round()) and coolings.max() > 0 and temperatures.min() >= 30


def test_individuals_can_cool_so_as_to_be_reheated_together():
    temperatures = np.linspace(100, 50, 10)
    rates = mmoeasa.cooling_rates(temperatures, Mmoeasa(cooling=0.9, reheat="together"))
    generations = {next(n for n in range(99) if t * rate**n < 30) for t, rate in zip(temperatures, rates, strict=True)}
    assert generations == {12}  # 100 × 0.9¹² = 28
    assert mmoeasa.cooling_rates(temperatures, Mmoeasa(reheat_at=200, reheat="together")).tolist() == [0.995] * 10
