"""An archive and a manifest that version 0.1.0 made. Every later version must open them, so never make them anew."""

import shutil
from pathlib import Path

import pytest
from made_up import command

from momgrasp.archive import open_archive
from momgrasp.scenarios.manifest import load_manifest

FOLDER = Path(__file__).with_name("format_1")


def test_the_archive_is_read_checked_and_added_to(tmp_path):
    path = shutil.copy(FOLDER / "campaign.h5", tmp_path)
    command("bounds", "freeze", path, "--rule", "front")
    assert "all 15 plans of 4 runs" in command("verify", path).stdout
    with open_archive(path) as archive:
        runs = archive.select(bounds="paper-1")
        assert runs.column("hypervolume") == pytest.approx([0.765515, 0.767237, 0.766622, 0.767237], abs=1e-6)
        assert runs[0].front.routes(0) == [[1, 7, 2, 6], [3, 4, 5]]
        assert archive.problem("stops").stop_names[1] == "Bakery"


def test_the_manifest_still_means_the_same_instance():
    (instance,) = load_manifest(FOLDER / "campaign.toml").experiment().instances
    with open_archive(FOLDER / "campaign.h5") as archive:
        assert instance.load().digest == archive.problem("stops").digest
