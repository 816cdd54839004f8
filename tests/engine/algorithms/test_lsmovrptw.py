import math

import numpy as np
import pytest

from momgrasp.engine.algorithms.lsmovrptw import DESCENT, local_searches
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.operators.sets import LSMOVRPTW
from momgrasp.engine.pareto.archive import new_archive
from momgrasp.engine.solution.giant_tour import new_tours
from momgrasp.engine.solution.state import new_record
from momgrasp.scenarios import load_problem
from workbench import routes_of, solve, state_of, values_of


@pytest.mark.parametrize("axis", range(3))
def test_a_descent_keeps_exactly_the_neighbours_that_improve_its_objective(axis):
    """The archive is offered every neighbour and keeps each objective's best, so the descent must be there too."""
    problem, objectives = load_problem("RC202"), OBJECTIVE_SETS["D"]
    state, descent = state_of(problem, objectives=objectives), new_record(DESCENT)
    archive, corners, trail = new_archive(state, 5000), np.zeros((5000, 3)), [state.point[:3].copy()]
    descent.operators, descent.axis, descent.left, descent.value = LSMOVRPTW, axis, 10**9, trail[0][axis]
    descent.grid["side"] = math.log(1.05)
    for _ in range(20):
        local_searches(state, archive, corners, descent, new_tours(state, 1)[0])
        trail.append(values_of(problem, routes_of(state), objectives))
        assert trail[-1][axis] == pytest.approx(archive.points[: archive.size[0], axis].min(), abs=1e-6)
    assert trail[-1][axis] < trail[0][axis] and (np.diff(trail, axis=0) > 1e-6).any()  # whatever the others lose


def test_every_objective_gets_its_descents():
    result = solve(load_problem("R201"), "lsmovrptw", objectives=("vehicles", "distance", "waiting"), steps=100)
    assert (result.front.values.min(axis=0) < result.initial.min(axis=0) * (1, 0.9, 0.1)).all()
