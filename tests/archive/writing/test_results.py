"""The labelled arrays, as xarray and h5py see them."""

import csv
import shutil

import h5py
import numpy as np
import pytest
import xarray

from analysed import stats, store_campaign, without_plans
from made_up import plan_campaign, run_campaign
from momgrasp.archive import open_archive
from momgrasp.archive.storage.spool import spool_run
from momgrasp.archive.writing.writer import Writer
from support import ROOT, invoke


def results(path, campaign="T"):
    return xarray.load_dataset(path, group=f"results/{campaign}", engine="h5netcdf")


def assert_agrees_with_export(path, campaign="T"):
    found = results(path, campaign)
    rows = list(csv.DictReader(invoke("export", path, "--format", "runs", "--campaign", campaign).stdout.splitlines()))
    assert len(rows) == found.hypervolume.count() and {row["bounds"] for row in rows} == {found.bounds}
    for row in rows:
        cell = found.sel(instance=row["instance"], algorithm=row["algorithm"], seed=int(row["seed"]))
        for name in ("hypervolume", "igd_plus", "igd", "epsilon", "spread", "plans", "outside", "seconds", "steps"):
            assert float(cell[name]) == float(row[name]), name
        assert cell.trace[-1] == cell.hypervolume
        assert len(cell.front.dropna("plan")) == int(row["plans"])
    return found


def test_the_arrays_agree_with_stats_and_the_fronts(tmp_path, monkeypatch):
    for size in ("CHUNK_SEEDS", "CHUNK_PLANS"):
        monkeypatch.setattr(f"momgrasp.archive.storage.results_group.{size}", 2)
    runs = store_campaign(path := tmp_path / "a.h5", labels=("a", "señal 路"), seeds=(1, 2, 5))
    found = assert_agrees_with_export(path)
    assert found.trace.dims == ("instance", "algorithm", "seed", "time") and not found.provisional
    assert found.algorithm.values.tolist() == ["a", "señal 路"] and found.origin.values.tolist() == ["run", "run"]
    assert found.hypervolume.mean("seed").to_pandas().T.to_dict()["P2"] == pytest.approx(stats(path)["instances"]["P2"])
    halfway = found.trace.sel(time=5).mean(["instance", "seed"]).to_pandas().to_dict()
    assert halfway == pytest.approx(stats(path, "--at", "5steps")["means"]) and found.time.units == "steps"
    for run in runs:
        best = found.best.sel(instance=run.spec.instance, algorithm=run.spec.algorithm, seed=run.spec.seed)
        assert best.values.tolist() == run.result.front.values.min(axis=0).tolist()
        front = found.front.sel(instance=run.spec.instance, algorithm=run.spec.algorithm, seed=run.spec.seed)
        assert front.dropna("plan").values.tolist() == run.result.front.values.tolist()
    assert "group='results/T'" in xarray.load_dataset(path, engine="h5netcdf").attrs["results"]
    with open_archive(path) as archive:
        for name in ("igd", "spread"):
            by_seed = found[name].transpose("seed", "instance", "algorithm")
            assert archive.select().column(name).tolist() == by_seed.values.ravel().tolist()


def test_a_missing_run_is_nan_and_one_with_no_plan_is_not(tmp_path):
    def change(run):
        return {("a", 1): None, ("a", 2): without_plans(run)}.get((run.spec.algorithm, run.spec.seed), run)

    store_campaign(path := tmp_path / "a.h5", change)
    found = assert_agrees_with_export(path)
    assert (found.bounds, found.provisional) == ("provisional", 1)
    assert all(array.sel(algorithm="a", seed=1).isnull().all() for array in found.data_vars.values())
    empty = found.sel(algorithm="a", seed=2, instance="P1")
    assert (empty.hypervolume, empty.plans, empty.igd, empty.best[0]) == (0, 0, np.inf, np.inf)


def test_each_checkpoint_renews_them_under_frozen_bounds_and_drops_stale_provisional_ones(tmp_path):
    run_campaign(path := tmp_path / "a.h5", seeds=(2, 4))
    campaign, problems, runs = plan_campaign(labels="cab", seeds=(1, 2, 3, 4))  # every run moves to another cell
    *_, other_runs = plan_campaign(steps=8, name="U")
    with Writer(path) as writer:
        writer.begin(campaign, problems)
        for run in runs[:5]:
            spool_run(path, run)
        writer.checkpoint()
    assert assert_agrees_with_export(path).hypervolume.count() == 8 + 5
    run_campaign(path, share=slice(3), steps=8, name="U")
    assert assert_agrees_with_export(path, "U").hypervolume.count() == 3
    with Writer(path) as writer:
        spool_run(path, other_runs[3])
        writer.checkpoint()
        assert list(writer.store.file["results"]) == ["T"]
    invoke("upgrade", path)
    assert assert_agrees_with_export(path, "U").hypervolume.count() == 4
    invoke("bounds", "freeze", path, "--rule", "front", "--name", "wide", "--campaign", "T")
    assert assert_agrees_with_export(path).bounds == "wide"


def test_an_archive_of_the_first_release_gains_them_by_one_command_and_not_by_reading(tmp_path):
    shutil.copytree(ROOT / "tests/archive/format_1", tmp_path, dirs_exist_ok=True)
    path, before = tmp_path / "campaign.h5", (tmp_path / "campaign.h5").read_bytes()
    told = stats(path)
    for command in ("status", "verify", "export"):
        invoke(command, path)
    assert path.read_bytes() == before
    invoke("upgrade", path)
    assert stats(path) == told and "sound" in invoke("verify", path).stdout
    with open_archive(path) as archive:
        for name in archive.campaigns:
            assert_agrees_with_export(path, name)
    with h5py.File(path) as file:
        paths = []
        file.visit(paths.append)
        datasets = [file[each] for each in paths if isinstance(file[each], h5py.Dataset)]
        assert len(datasets) > 100
        assert [each.name for each in datasets if not {"meaning", "units", "columns"} <= set(each.attrs)] == []
