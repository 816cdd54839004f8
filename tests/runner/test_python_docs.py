import re

import pytest

from momgrasp.archive import open_archive
from momgrasp.runner import run_manifest
from support import ROOT, invoke


@pytest.mark.long
def test_the_examples_of_the_docs(capsys):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8"), re.DOTALL)
    for example in examples:
        exec(example, {})
    printed = capsys.readouterr().out
    assert len(examples) == 11
    assert all(each in printed for each in ("plans; the shortest has", "least haulage is", "another solver would get"))


def test_the_example_algorithm_climbs(tmp_path):
    options = {"instances": ["R101"], "algorithms": ["climber"], "seeds": 1, "steps": 300, "jobs": 1, "progress": False}
    assert not run_manifest(ROOT / "examples/climber.toml", archive=tmp_path / "a.h5", **options).failures
    with open_archive(tmp_path / "a.h5") as archive:
        (run,) = archive.select()
        assert run.result.replayable and run.score.trace[-1, 2] > run.score.trace[0, 2]
        assert (run.values.min(axis=0) < run.result.initial[0] * 0.95).all()


@pytest.mark.parametrize(
    ("study", "operator"),
    [("electric", None), ("equity", None), ("ruin", "costly_neighbours"), ("move", "reverse_segment")],
)
@pytest.mark.long
def test_an_example_study_runs_and_its_plans_stand(tmp_path, study, operator):
    path = tmp_path / "a.h5"
    options = {"instances": ["RC205"], "seeds": 1, "steps": 60, "jobs": 1, "progress": False}
    assert not run_manifest(ROOT / f"examples/{study}.toml", archive=path, **options).failures
    invoke("verify", path, "--run-code")
    with open_archive(path) as archive:
        results = [run.result for run in archive.select()]
    assert len(results) == 3 and all(len(result.front) for result in results)
    assert (
        not operator
        or sum(result.operators[operator].accepted > 0 for result in results if operator in result.operators) >= 2
    )
