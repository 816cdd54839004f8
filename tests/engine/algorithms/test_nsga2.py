from itertools import islice, pairwise

import moocore
import numpy as np

from momgrasp.engine.algorithms import nsga2
from momgrasp.engine.algorithms.nsga2 import _tournament
from momgrasp.engine.jit import entry_point
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.parameters import Nsga2
from momgrasp.scenarios import load_problem
from support import random_problem
from workbench import context_of


@entry_point
def count_winners(state, counts):
    for _ in range(32_000):
        counts[_tournament(state, len(counts))] += 1


def test_the_fitter_of_two_parents_wins_a_tournament():
    count_winners(context_of(random_problem(0), ["distance"]).state, counts := np.zeros(4))
    np.testing.assert_allclose(counts / 32_000, np.array([7, 5, 3, 1]) / 16, atol=0.01)


def test_the_best_of_parents_and_children_survive(monkeypatch):
    breed, generations = nsga2.breed, []

    def watched(state, archive, tours, points, *others):
        if (count := breed(state, archive, tours, points, *others)) == len(points):
            generations.append(points.copy())
        return count

    monkeypatch.setattr(nsga2, "breed", watched)
    list(islice(nsga2.search(context_of(load_problem("R201"), OBJECTIVE_SETS["B"], 1, 0), Nsga2(population=20)), 40))
    assert len(generations) > 10
    for before, after in pairwise(generations):
        best = {tuple(point) for point in before[moocore.is_nondominated(before)]}
        assert len(best & {tuple(point) for point in after[:20]}) == min(len(best), 20)
