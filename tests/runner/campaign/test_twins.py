"""Runs on latitudes and longitudes that version 1.0.0 made, on two kinds of processor."""

import numpy as np
import pytest

from campaigns import fronts
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.model import problem
from momgrasp.runner import run_manifest
from support import invoke


def haversine(points):
    lon, lat = np.radians(points).T
    sines = np.sin(np.subtract.outer(lon, lon) / 2) ** 2 * np.outer(np.cos(lat), np.cos(lat))
    return 2 * 6371.0088 * np.arcsin(np.sqrt(sines + np.sin(np.subtract.outer(lat, lat) / 2) ** 2))


KINDS = {"one": haversine, "other": lambda points: np.nextafter(haversine(points), 0)}


@pytest.fixture
def manifest(tmp_path):
    rows = (
        f"S{row},{48 + lat:.5f},{2 * lon:.5f}" for row, (lat, lon) in enumerate(np.random.default_rng(1).random((9, 2)))
    )
    (tmp_path / "stops.csv").write_text("\n".join(["name,lat,lon", *rows]))
    settings = "instances = [{ source = 'stops.csv', speed = 50 }]\nalgorithms = ['momgrasp']\nsteps = 5\nseeds = 4"
    (tmp_path / "study.toml").write_text(f"version = 1\n{settings}\n")
    return tmp_path / "study.toml"


def run_as(kind, manifest, archive, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(problem, "great_circle", KINDS[kind])
        run_manifest(manifest, archive=archive, jobs=1, progress=False, **options)


def test_they_count_as_done_and_their_campaign_is_extended(manifest, tmp_path):
    run_as("other", manifest, archive := tmp_path / "a.h5")
    before = archive.read_bytes()
    assert run_manifest(manifest, archive=archive, progress=False).ran == 0
    assert archive.read_bytes() == before
    assert run_manifest(manifest, archive=archive, seeds=5, jobs=1, progress=False).ran == 1
    with Store(archive) as store:
        assert (store.campaign_names(), len(store.digests()), len(store)) == (["study"], 1, 5)
    manifest.write_text(manifest.read_text().replace("speed = 50", "speed = 50.001"))
    assert "4 jobs to run" in invoke("run", manifest, "--archive", archive, "--dry-run").stdout


@pytest.mark.parametrize("command", ["run", "resume"])
def test_shards_from_both_kinds_become_one_whole_campaign(manifest, tmp_path, command):
    for number, kind in enumerate(KINDS, 1):
        run_as(kind, manifest, tmp_path / f"{kind}.h5", shard=(number, 2))
    invoke("merge", archive := tmp_path / "a.h5", *(tmp_path / f"{kind}.h5" for kind in KINDS))
    before = fronts(archive)
    printed = invoke(*(["resume"] if command == "resume" else ["run", manifest, "--archive"]), archive)
    assert "Nothing is left to run" in printed.stderr and "with 4 seeds" in printed.stdout
    assert fronts(archive).items() > before.items() and all(
        each in before.values() for each in fronts(archive).values()
    )
    invoke("verify", archive)
