"""Which edits compile the kernels again, and where compiled code is kept."""

import ast
import hashlib
import os
import pkgutil
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numba
import pytest
from numba.core.dispatcher import Dispatcher

from momgrasp import engine
from momgrasp.engine import version
from support import ROOT

pytestmark = pytest.mark.long

# `rank_sorted` is a small kernel that calls `covers`, of another package.
COMPILE = """
import numpy as np
from momgrasp.engine.algorithms.nsga2 import rank_sorted
from momgrasp.engine.kernel_cache import kernel_folder

rank_sorted(np.zeros((2, 1)), ranks := np.zeros(2, np.int64))
print(kernel_folder(), "compiled" if rank_sorted.stats.cache_misses else "loaded", ranks[1], sep="\\n")
"""


def run_a_kernel(home, **environment):
    environment = os.environ | {"MOMGRASP_CACHE": str(home)} | environment
    folder, *outcome = subprocess.check_output([sys.executable, "-c", COMPILE], env=environment, text=True).splitlines()
    return Path(folder), *outcome


@pytest.fixture
def copy(tmp_path):
    shutil.copytree(ROOT / "engine", tmp_path / "momgrasp/engine", ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "momgrasp/__init__.py").touch()
    return tmp_path / "momgrasp/engine"


def edit(file, old, new):
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new), "utf-8")


def test_an_edited_message_compiles_nothing_and_an_edited_callee_does(tmp_path, copy):
    def outcome():
        return run_a_kernel(tmp_path / "cache", PYTHONPATH=str(tmp_path))[1:]

    assert outcome() == ("compiled", "1")
    edit(copy / "common/errors.py", "did you mean", "perhaps you meant")
    edit(copy / "model/validation.py", "must be above 0", "has to be positive")
    edit(copy / "model/objectives.py", "is named twice", "is there twice")
    edit(copy / "search/plan_editor.py", "gave an infeasible plan", "broke a rule")
    assert outcome() == ("loaded", "1")
    edit(copy / "pareto/archive.py", "one[axis] <= other[axis]", "one[axis] < other[axis] - 1")
    assert outcome() == ("compiled", "0")
    edit(copy / "model/validation.py", "MAX_STOPS = 5000", "MAX_STOPS = 50000")
    assert outcome() == ("compiled", "0")


def test_all_that_any_kernel_is_made_of_counts_in_their_version(copy, monkeypatch):
    monkeypatch.setattr(version, "__file__", str(copy / "version.py"))

    def counts(module):
        before, file = version.kernel_version(), copy / Path(module.__file__).relative_to(engine.__path__[0])
        file.write_bytes(file.read_bytes() + b"#")
        return version.kernel_version() != before

    with_kernels = 0
    for module in (import_module(each.name) for each in pkgutil.walk_packages(engine.__path__, "momgrasp.engine.")):
        compiled = [each for each in vars(module).values() if isinstance(each, Dispatcher)]
        if module.__name__.startswith("momgrasp.engine.functions"):  # These are compiled anew with a user's function.
            assert all(each.stats.cache_path is None for each in compiled)
            continue
        kernels = [each.py_func for each in compiled]
        if used := {name for each in kernels if each.__module__ == module.__name__ for name in each.__code__.co_names}:
            with_kernels += 1
            assert counts(module), module
            for line in ast.parse(Path(module.__file__).read_text("utf-8")).body:
                if isinstance(line, ast.ImportFrom) and line.module.startswith("momgrasp"):
                    taken = used & {each.name for each in line.names} - set(version.KERNEL_CONSTANTS)
                    assert not taken or counts(import_module(line.module)), (module, taken)
    assert with_kernels > 20


@pytest.fixture(scope="module")
def filled_cache(tmp_path_factory):
    return run_a_kernel(tmp_path_factory.mktemp("cache"))[0]


def test_two_installations_share_compiled_code_and_two_processors_do_not(tmp_path, filled_cache, copy):
    home = shutil.copytree(filled_cache.parents[1], tmp_path / "cache")
    usual = home / version.kernel_version() / filled_cache.name
    assert f"numba-{numba.__version__}" in usual.name
    for file in copy.rglob("*.py"):
        os.utime(file, (1e9, 1e9))
    assert run_a_kernel(home, PYTHONPATH=str(tmp_path)) == (usual, "loaded", "1")
    folder, outcome, _ = run_a_kernel(home, NUMBA_CPU_NAME="generic")
    assert folder != usual and outcome == "compiled" and len(list(usual.iterdir())) == 1


@pytest.mark.parametrize(
    ("file", "old", "new", "counts"),
    [
        ("pareto/archive.py", "one[axis] <= other[axis]", "one[axis] < other[axis]", True),
        ("model/parameters.py", "Probability = 0.6", "Probability = 0.7", True),
        ("model/parameters.py", '"ready"] = "due"', '"ready"] = "ready"', True),
        ("search/driver.py", "SNAPSHOTS = 12", "SNAPSHOTS = 13", True),
        ("search/driver.py", "SNAPSHOTS = 12", "\n\nSNAPSHOTS = (  # a comment\n12)", False),
        ("pareto/archive.py", "Whether a point dominates", "If a point dominates", False),
        ("model/validation.py", "must be above 0", "has to be positive", False),
        ("model/evaluator/evaluation.py", "and the fleet is", "but the fleet is", False),
        ("model/evaluator/evaluation.py", "\n", "\r\n", False),
    ],
)
def test_the_engines_version_follows_its_code_and_not_its_prose(copy, monkeypatch, file, old, new, counts):
    before = version.engine_version()
    edit(copy / file, old, new)
    monkeypatch.setattr(version, "__file__", str(copy / "version.py"))
    monkeypatch.setenv("MOMGRASP_CACHE", str(copy / "cache"))
    assert (version.engine_version.__wrapped__() != before) == counts


def test_every_python_outlines_code_alike():
    """The digest was the same under Python 3.11 to 3.14, whose own dumps of this text differ."""
    source = "class A:\n  def f(self, a=(), *, b=None):\n    return [f'{a:>{b}}x', -1.5, 'é', not a[1:], {**b}]\n"
    assert hashlib.sha256(version._code_alone(source.encode())).hexdigest()[:12] == "a29f8a7eefc2"


def test_a_cache_that_cannot_be_written_is_replaced_by_a_passing_one(tmp_path):
    (tmp_path / "file").touch()
    folder, outcome, _ = run_a_kernel(tmp_path / "file")
    assert outcome == "compiled" and tmp_path not in folder.parents and not folder.parents[1].exists()


@pytest.mark.parametrize(
    ("pattern", "spoil"),
    [
        ("*.nbc", lambda data: b""),
        ("*.nbc", lambda data: data[:900] + bytes(600) + data[1500:]),
    ],
    ids=["an empty file", "a hole in the code"],
)
def test_a_damaged_cache_is_compiled_again_and_mended(tmp_path, filled_cache, pattern, spoil):
    (file,) = shutil.copytree(filled_cache.parents[1], tmp_path, dirs_exist_ok=True).rglob(pattern)
    file.write_bytes(spoil(file.read_bytes()))
    assert [run_a_kernel(tmp_path)[1:] for _ in range(2)] == [("compiled", "1"), ("loaded", "1")]
