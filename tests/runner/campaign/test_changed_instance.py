import shutil

import pytest

from momgrasp.archive.storage.reader import Store
from momgrasp.runner import run_manifest
from momgrasp.runner.campaign import run
from support import ROOT


@pytest.mark.filterwarnings("error::UserWarning")
def test_run_says_that_an_instance_reads_differently_and_keeps_the_old_runs(tmp_path, monkeypatch, capsys):
    folder = shutil.copytree(ROOT / "tests/archive/format_1", tmp_path / "kept")
    monkeypatch.setattr(run, "tasks_for", lambda *_: [])
    with Store(folder / "campaign.h5") as store:
        before = set(store.keys())

    def said():
        run_manifest(folder / "campaign.toml", archive=folder / "campaign.h5", algorithms=["nsga2"], seeds=3)
        return capsys.readouterr().err

    assert "other figures" not in said()
    (folder / "stops.csv").write_text("name,x,y,demand\nDepot,0,0,4\nAsh,1,2,4\n")
    text = said()
    assert "note: town now gives other figures than in the archive" in text
    assert text.count("'4' is not used") == 1
    with Store(folder / "campaign.h5") as store:
        assert set(store.keys()) == before
