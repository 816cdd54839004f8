"""Which values count in an objective's key, and which functions are refused at their trial."""

import random
import sys

import numpy as np
import pytest

from momgrasp.engine import InputError, Problem
from momgrasp.engine.model.objectives import load_objective, resolve_objectives
from momgrasp.engine.model.own_code.user_code import UserCode, with_frozen_values
from momgrasp.engine.search.faults import try_functions

READ = "import os\nimport numpy as np\nX = float(os.environ['RATE'])\n"
USES = {
    "a number": "def f(route): return X",
    "an array": "A = np.full(5000, 1.0)\nA[2500] = X\ndef f(route): return A[route.rows].sum()",
    "a tuple": "T = (1, (2, X))\ndef f(route): return T[1][1]",
    "a default": "def f(route, rate=X): return rate",
    "a helper": "def g(): return X\ndef f(route): return g()",
    "a compiled helper": "import numba\n@numba.njit\ndef g(): return X\ndef f(route): return g()",
    "a closure": "def make(rate): return lambda route: rate\nf = make(X)",
    "an inner function": "def f(route):\n    def g(): return X\n    return g()",
    "a module": "import types\nM = types.ModuleType('settings')\nM.rate = X\ndef f(route): return M.rate",
    "a choice of helper": "def g(): return 1\ndef h(): return 2\nk = g if X == 1 else h\ndef f(route): return k()",
    "an overridden constant": "R = 1.0\nif X > 1:\n    R = X\ndef f(route): return R",
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_any_value_that_a_function_can_reach_counts(use, monkeypatch):
    digests = []
    for rate in ("1", "2", "1"):
        monkeypatch.setenv("RATE", rate)
        digests.append(with_frozen_values(UserCode(READ + use, "f")).digest)
    assert digests[0] == digests[2] != digests[1]


def test_the_text_of_a_helper_in_another_file_counts(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    digests = set()
    for body in ("1", "22"):
        (tmp_path / "helpers_of_f.py").write_text(f"def g():\n    return {body}\n")
        digests.add(with_frozen_values(UserCode("from helpers_of_f import g\ndef f(route): return g()", "f")).digest)
        del sys.modules["helpers_of_f"]
    assert len(digests) == 2


def test_what_the_text_states_and_what_is_unused_leave_the_key_that_of_the_text(monkeypatch):
    monkeypatch.setenv("RATE", "1")
    source = READ + "G = 9.81 * 2\nA = np.array([1, G])\ndef g(x=0.5): return x\ndef f(route): return A[0] * g() + np.e"
    assert with_frozen_values(code := UserCode(source, "f")).digest == code.digest


def test_values_that_differ_at_each_load_are_refused():
    code = with_frozen_values(UserCode("import random\nX = random.random()\ndef f(route): return X", "f"))
    with pytest.raises(InputError, match="draws random numbers with no seed"):
        load_objective(code)


def noisy(route):
    return route.leg.sum() * np.random.random()


def seldom_noisy(route):
    return route.leg.sum() + (random.random() < 1e-12)


def seeded(route):
    np.random.seed(len(route.rows))
    return route.leg.sum() * np.random.random()


def test_a_function_must_give_one_value_for_one_route():
    problem = Problem.from_coordinates([(0, 0), (3, 0), (3, 4)])
    for function, cause in {noisy: "gave two different values", seldom_noisy: "draws new random numbers"}.items():
        with pytest.raises(InputError, match=f"{function.__name__} {cause}"):
            try_functions([problem], resolve_objectives([function]))
    try_functions([problem], resolve_objectives([seeded]))
