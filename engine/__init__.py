"""How a front is found: problems, plans and their values. Importing this does not import numba."""

from momgrasp.engine.errors import InputError, MomgraspError
from momgrasp.engine.evaluation import Evaluation, evaluate
from momgrasp.engine.objectives import OBJECTIVES
from momgrasp.engine.problem import Problem
from momgrasp.engine.result import Front, Result
from momgrasp.engine.toolkit import Search

__all__ = [
    "OBJECTIVES",
    "Evaluation",
    "Front",
    "InputError",
    "MomgraspError",
    "Problem",
    "Result",
    "Search",
    "evaluate",
]
