"""The public API, and the examples of docs/archive.md."""

import re
import shutil
import sys
from collections import Counter
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from made_up import open_problem, plan_campaign, random_search, run_campaign, spec_for
from momgrasp.archive import open_archive
from momgrasp.archive.records.campaigns import Entry
from momgrasp.archive.storage.spool import spool_run
from momgrasp.archive.writing.freezing import finalise
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import InputError, MomgraspError
from momgrasp.runner.campaign.workload import Workload
from momgrasp.scenarios.manifests.reader import load_manifest
from support import ROOT, invoke


@pytest.fixture
def runs(tmp_path):
    return run_campaign(tmp_path / "T.h5", share=slice(7))[1]


def test_selecting_from_a_copy_of_the_file_alone(tmp_path, runs):
    with open_archive(shutil.copy(tmp_path / "T.h5", tmp_path / "copy.h5")) as archive:
        assert (len(archive), archive.campaigns, archive.bounds) == (7, ["T"], [])
        assert archive.problem("p2").digest == open_problem(2).digest
        chosen = archive.select(instance="p1", algorithm=["A", "b"], seed=np.int64(2))
        assert [run.key for run in chosen] == [run.spec.key for run in runs[4:6]]
        assert chosen[1].front.routes(0) == runs[5].result.front.routes(0)
        assert chosen[1].parameters == {"pl": 0.6}
        assert chosen.points().tolist() == [point for run in runs[4:6] for point in run.result.front.values.tolist()]
        assert (chosen[:1].bounds, len(chosen[:1])) == ("provisional", 1)
        assert archive.select(instance="P2", algorithm="b", seed=2).points().shape == (0, 2)
        for wrong in ({"instance": "P3"}, {"algorithm": "z"}, {"seed": 3}, {"campaign": "U"}, {"bounds": "paper-1"}):
            with pytest.raises(InputError):
                archive.select(**wrong)
    with pytest.raises(MomgraspError, match="has been closed"):
        chosen.points()


def test_a_dataframe_has_a_row_for_each_run(tmp_path, runs, monkeypatch):
    pytest.importorskip("pandas")
    with open_archive(tmp_path / "T.h5") as archive:
        chosen = archive.select()
        frame = chosen.to_dataframe()
        assert frame["plans"].tolist() == [len(run.result.front) for run in runs[:7]]
        assert frame["hypervolume"].tolist() == [run.score.hypervolume for run in chosen]
        assert frame.iloc[6][["instance", "algorithm", "seed", "steps"]].tolist() == ["P2", "a", 2, 10]
        monkeypatch.setitem(sys.modules, "pandas", None)
        with pytest.raises(MomgraspError, match="needs pandas"):
            chosen.to_dataframe()


def test_the_examples_of_the_docs(tmp_path, monkeypatch, capsys):
    pytest.importorskip("pandas")
    monkeypatch.chdir(tmp_path)
    problem = replace(open_problem(1), name="R101")
    runs = [random_search(problem, spec_for(problem, "momgrasp", seed)) for seed in (1, 2)]
    entries = tuple(Entry("momgrasp", "R101", run.spec.seed, run.spec.key) for run in runs)
    with Writer("results/D-quick.h5") as writer:
        name = Workload.of(manifest := load_manifest("D", "quick"), manifest.experiment(), None).name
        campaign = replace(plan_campaign()[0], name=name, instances={"R101": problem.digest}, entries=entries)
        campaign = writer.begin(campaign, [problem])
        for run in runs:
            spool_run(writer.path, run)
        finalise(writer, campaign)
        stored = writer.store.scores("paper-1")
    invoke("export", "results/D-quick.h5", "--format", "points", "-o", "points.csv")
    manual = (ROOT / "docs/archive.md").read_text("utf-8")
    *recipes, with_api, drawing = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    exec(with_api, {})
    assert str(runs[0].result.front.routes(0)) in capsys.readouterr().out
    monkeypatch.setenv("MPLBACKEND", "agg")
    exec(drawing, {})
    pyplot = import_module("matplotlib.pyplot")
    assert len(pyplot.get_fignums()) == 3
    pyplot.close("all")
    names, kinds, mean = {}, Counter(), np.mean([score.hypervolume for score in stored.values()])
    for recipe in recipes:
        assert len(recipe.splitlines()) <= 3 and "momgrasp." not in recipe
        exec(recipe, names)
        if printed := capsys.readouterr().out:
            assert f"{mean:.8f}"[:6] in printed
            kinds["table"] += 1
        elif "front" in names:
            np.testing.assert_allclose(
                np.asarray(names.pop("front"))[:, -2:].astype(float), runs[0].result.front.values
            )
            kinds["front"] += 1
        elif "trace" in recipe:
            assert pyplot.gca().lines[0].get_ydata()[-1] == pytest.approx(mean)
            pyplot.close("all")
            kinds["plot"] += 1
    assert kinds == {"table": 3, "front": 3, "plot": 3}
