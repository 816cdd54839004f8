import math

import numpy as np
import pytest

from momgrasp.engine.algorithms.lsmovrptw import DESCENT, local_searches
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.operators.moves import new_operator_set
from momgrasp.engine.pareto.archive import new_archive
from momgrasp.engine.solution.giant_tour import new_tours
from momgrasp.engine.solution.records import fill, new_record
from momgrasp.scenarios import load_problem
from workbench import holding, routes_of, solve, values_of


@pytest.mark.parametrize("axis", range(3))
def test_a_descent_keeps_exactly_the_neighbours_that_improve_its_objective(axis):
    """The archive is offered every neighbour and keeps each objective's best, so the descent must be there too."""
    problem, objectives = load_problem("RC202"), OBJECTIVE_SETS["D"]
    context, descent = holding(problem, objectives=objectives), new_record(DESCENT)
    archive, corners, trail = new_archive(problem, 3, 5000), np.zeros((5000, 3)), [context.values()]
    fill(descent, operators=new_operator_set(problem, "lsmovrptw"), axis=axis, left=10**9, value=trail[0][axis])
    descent["grid"]["side"] = math.log(1.05)
    for _ in range(20):
        local_searches(context.state, archive, corners, descent, new_tours(problem, 1)[0])
        trail.append(values_of(problem, routes_of(context), objectives))
        assert trail[-1][axis] == pytest.approx(archive.points[: archive.size[0], axis].min(), abs=1e-6)
    assert trail[-1][axis] < trail[0][axis] and (np.diff(trail, axis=0) > 1e-6).any()  # whatever the others lose


def test_every_objective_gets_its_descents():
    result = solve(load_problem("R201"), "lsmovrptw", objectives=("vehicles", "distance", "waiting"), steps=100)
    assert (result.front.values.min(axis=0) < result.initial.min(axis=0) * (1, 0.9, 0.1)).all()
