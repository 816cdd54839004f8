"""How a front is found: problems, plans and their values. Importing this does not import numba."""

from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.model.evaluator.evaluation import Evaluation, evaluate
from momgrasp.engine.model.fleet import VehicleType
from momgrasp.engine.model.objectives import OBJECTIVES, constraint, objective
from momgrasp.engine.model.own_code.own_operators import Plan
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Front, Result
from momgrasp.engine.model.route import Route
from momgrasp.engine.search.solution import Solution
from momgrasp.engine.search.user_api import Search

__all__ = [
    "OBJECTIVES",
    "Evaluation",
    "Front",
    "InputError",
    "MomgraspError",
    "Plan",
    "Problem",
    "Result",
    "Route",
    "Search",
    "Solution",
    "VehicleType",
    "constraint",
    "evaluate",
    "objective",
]
