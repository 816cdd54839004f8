import pickle
import sys
import traceback

import pytest

from momgrasp.engine import InputError, MomgraspError
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.scenarios.experiments.jobs import expand_jobs
from momgrasp.scenarios.manifests.reader import load_manifest

CODE = """from dataclasses import dataclass

@dataclass
class Tally:
    runs: int = 0

tally = Tally()

def walk(search, tries=1):
    tally.runs += 1
    yield tally.runs, 6 / tries
"""


@pytest.fixture
def plan(tmp_path):
    """The jobs of MOLNS and of one more entry."""

    def plan(entry='file = "mine.py"', code=CODE):
        (tmp_path / "mine.py").write_text(code)
        text = f'version = 1\nsteps = 1\ninstances = "R101"\nalgorithms = ["molns", {{ {entry} }}]'
        (tmp_path / "m.toml").write_text(text)
        return expand_jobs(load_manifest(tmp_path / "m.toml").experiment())

    return plan


def test_the_code_travels_with_the_job_and_starts_afresh_each_time(plan, tmp_path):
    sent = pickle.dumps(plan('file = "mine.py", parameters.tries = 3')[1])
    (tmp_path / "mine.py").unlink()
    entry = pickle.loads(sent).config
    assert (entry.label, entry.algorithm) == ("mine", "mine.py:walk")
    assert [next(entry.runnable()(None, **entry.parameters)) for _ in range(2)] == [(1, 2), (1, 2)]
    with pytest.raises(ZeroDivisionError) as caught:
        next(entry.runnable()(None, 0))
    assert "yield tally.runs, 6 / tries" in "".join(traceback.format_exception(caught.value))


def test_an_edit_changes_only_its_own_keys(plan):
    before, after = plan(), plan(code=CODE.replace("6", "7"))
    assert [old.key == new.key for old, new in zip(before, after, strict=True)] == [True, False]
    assert plan(code=CODE.replace("\n", "\r\n"))[1].key == plan('function = "mine:walk"')[1].key == before[1].key
    assert plan('file = "mine.py", parameters.tries = 2')[1].key != before[1].key


def test_planning_runs_no_code(plan):
    job = plan(code="raise SystemExit('ran')\n" + CODE)[1]
    with pytest.raises(MomgraspError, match=r"mine\.py failed to load: SystemExit: ran"):
        job.config.runnable()


def test_a_function_of_an_installed_package_is_found_without_importing_it(plan, tmp_path, monkeypatch):
    (package := tmp_path / "site" / "some_lab").mkdir(parents=True)
    (package / "__init__.py").write_text("ANSWER = 42\nfrom some_lab.walks import walk")
    (package / "walks.py").write_text("from . import ANSWER\ndef walk(search):\n    yield ANSWER")
    monkeypatch.syspath_prepend(package.parent)
    entry = plan('function = "some_lab.walks:walk"')[1].config
    assert "some_lab" not in sys.modules
    with pytest.raises(InputError, match="must itself define the function"):
        plan('function = "some_lab:walk"')
    assert next(entry.runnable()(None)) == 42


def test_a_missing_import_says_what_workers_have():
    with pytest.raises(MomgraspError, match="what it imports must be installed"):
        UserCode("import my_helpers_beside_it", "walk").load()


@pytest.mark.parametrize(
    ("entry", "code", "message"),
    [
        ('file = "other.py"', CODE, r"cannot read .*other\.py"),
        ('file = "mine.py"', "x = 1\ndef walk(:", r"mine\.py, line 2"),
        ('file = "mine.py"', CODE + "def run(search): yield", "several: walk, run"),
        ('file = "mine.py", function = "wlak"', CODE, "did you mean 'walk'"),
        ('file = "mine.py", parameters.trys = 1', CODE, "did you mean 'tries'"),
        ('file = "mine.py", parameters.tries = 2024-01-02', CODE, "must be a number, text"),
        ('file = "mine.py"', CODE.replace("tries=1", "tries"), "needs a value for its parameter 'tries'"),
        ('file = "mine.py"', "def walk(): yield", "must take the search"),
        ('function = "mine.walk"', CODE, "package.module:function"),
        ('function = "mine.inner:walk"', CODE, "there is no module mine.inner"),
    ],
    ids=lambda value: value[:30],
)
def test_mistakes(plan, entry, code, message):
    with pytest.raises(InputError, match=rf"m\.toml: algorithms\[2\].*{message}"):
        plan(entry, code)
