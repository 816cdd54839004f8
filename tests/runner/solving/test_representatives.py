import numpy as np
import pytest

from momgrasp.engine import OBJECTIVES
from momgrasp.engine.model.objectives import OBJECTIVE_SETS, resolve_objectives
from momgrasp.runner.solving.representatives import COMPROMISE, label_front


def test_the_usual_four():
    values = np.array([[0, 90, 9000], [2, 20, 2000], [5, 0, 8000], [9, 95, 0], [1, 80, 8500]])
    assert label_front(values, resolve_objectives(OBJECTIVE_SETS["D"])) == {
        0: ["least time"],
        2: ["least waiting"],
        3: ["most even"],
        1: [COMPROMISE],
    }


def test_an_objective_that_never_varies_adds_no_plan():
    labels = label_front(
        np.array([[0, 9, 0], [3, 3, 0], [9, 0, 0.0]]), resolve_objectives(["distance", "waiting", "delay"])
    )
    assert labels == {0: ["least distance"], 2: ["least waiting"], 1: ["least delay", COMPROMISE]}


@pytest.mark.parametrize("balance", ["distance_imbalance", "load_imbalance", "time_variance"])
def test_most_even_is_the_knee_in_any_units(balance):
    objectives = resolve_objectives(["distance", balance])
    values = np.array([[100, 40], [103, 10], [112, 1], [130, 0.5], [160, 0]]) ** [1, 1 + (balance == "time_variance")]
    for units in ([1, 1], [1000, 1 / 60]):
        assert objectives[1].best in label_front(values * units, objectives)[2]


def test_most_even_is_the_extreme_where_evenness_never_gets_dear():
    values = np.c_[np.arange(9.0), np.arange(9.0)[::-1]]
    assert label_front(values, resolve_objectives(OBJECTIVE_SETS["B"]))[8] == ["most even distances"]


@pytest.mark.parametrize("count", range(2, 10))
def test_any_objectives_give_three_to_five_truthful_labels(count):
    rng = np.random.default_rng(count)
    for size in (1, 2, 3, 4, 50):
        objectives, values = rng.permutation(OBJECTIVES)[:count].tolist(), rng.dirichlet(np.ones(count), size)
        labels = label_front(values, objectives := resolve_objectives(objectives))
        assert min(3, size) <= len(labels) <= 5
        assert sum(COMPROMISE in names for names in labels.values()) == 1
        for row, names in labels.items():
            for column, objective in enumerate(objectives):
                rivals = list(labels) if objective.is_balance else range(size)
                assert objective.best not in names or values[row, column] == values[rivals, column].min()
