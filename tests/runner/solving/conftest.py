"""A day that is small enough to work out by hand, and has a reload, a shipment, a release and a second window."""

import numpy as np
import pytest

from momgrasp.engine import Problem, VehicleType
from momgrasp.runner.solving.representatives import LabelledPlan


@pytest.fixture
def day_with_trips():
    """The problem and its plan. Every leg takes ten minutes, and none leads from the inn to the mill."""
    legs = 10 * (1 - np.eye(5))
    legs[1, 4] = np.inf
    problem = Problem(
        stop_names=("Yard", "Inn", "<b>Farm", "Shop", "Mill"),
        distance=legs,
        time=legs,
        demand=[0, 6, 3, 3, 8],
        collect=[0, 2, 0, 0, 0],
        deliver_to=[0, 0, 3, 0, 0],
        release=[0, 0, 0, 0, 600],
        ready=[420, 0, 0, 0, 0],
        due=[np.inf] * 5,
        windows=[[], [(420, 430)], [], [], [(420, 450), (620, np.inf)]],
        service=[0, 5, 5, 5, 5],
        fleet=[VehicleType(name="Van", capacity=10, reload=20)],
        drivers=("Ana",),
        vehicles=None,
        capacity=None,
        clock_times=True,
    )
    return problem, LabelledPlan.of(problem, [[1, 2, 3, 0, 4]], (), ["your plan"])
