"""Counts of evaluations, from the spool to tables, exports and labelled arrays."""

import csv
import json
import shlex
import sys
from dataclasses import replace

import numpy as np
import pytest
import xarray

from analysed import stats, store_campaign, without_plans
from made_up import assert_same_run
from momgrasp.archive import open_archive
from momgrasp.archive.storage.spool import decode_run, encode_run
from momgrasp.engine.model.result import Budget
from momgrasp.scenarios.experiments.commands import read_command
from support import invoke


def counted(run):
    """The snapshots come after 1, 4 and 8 steps, and each step takes 16 evaluations."""
    snapshots = tuple(each._replace(evaluations=16 * each.steps) for each in run.result.snapshots)
    return replace(run, result=replace(run.result, evaluations=16 * run.result.steps, snapshots=snapshots))


def exported(path, form):
    return list(csv.DictReader(invoke("export", path, "--format", form).stdout.splitlines()))


def test_counts_are_stored_and_a_run_without_one_is_unknown(tmp_path):
    command = read_command(f"{shlex.quote(sys.executable)} {{instance}} {{out}}", tmp_path)

    def change(run):
        if run.spec.algorithm == "a":
            return counted(run)
        if run.spec.seed == 1:
            return replace(counted(run), spec=replace(run.spec, source=command.source))
        return without_plans(run)

    runs = store_campaign(path := tmp_path / "a.h5", change, steps=8, instances=[1])
    assert_same_run(decode_run(encode_run(runs[0])), runs[0])
    with open_archive(path) as archive:
        known, unknown = archive.select(seed=1)
        assert (known.evaluations, known.result.evaluations, unknown.evaluations) == (128, 128, None)
        assert known.trace.evaluations.tolist() == [16, 64, 128] and np.isnan(unknown.trace.evaluations).all()
        np.testing.assert_equal(archive.select(seed=1).column("evaluations"), [128, np.nan])
        first, second, last = known.score.trace[:, 2]
    assert [row["evaluations"] for row in exported(path, "runs")] == ["128", "", "128", ""]
    assert [row["evaluations"] for row in exported(path, "traces")][:4] == ["16", "64", "128", ""]
    assert [json.loads(line)["evaluations"] for line in invoke("export", path).stdout.splitlines()] == [128, None] * 2
    found = xarray.load_dataset(path, group="results/T", engine="h5netcdf").sel(instance="P1")
    np.testing.assert_equal(found.evaluations.values, [[128, 128], [np.nan, np.nan]])
    trace = found.trace_by_evaluations.sel(algorithm="a", seed=1, evaluated=[8, 16, 64, 128])
    np.testing.assert_equal(trace.values, [np.nan, first, second, last])
    assert found.trace_by_evaluations.sel(algorithm="b").isnull().all()


def test_a_budget_of_evaluations_is_read_in_evaluations(tmp_path):
    def change(run):
        return replace(counted(run), spec=replace(run.spec, budget=Budget(evaluations=128)))

    store_campaign(path := tmp_path / "a.h5", change, steps=8)
    with open_archive(path) as archive:
        halfway = np.mean([run.score.trace[1, 2] for run in archive.select(algorithm="a")])
    for at in ("64evaluations", "50%"):
        told = stats(path, "--at", at)
        assert (told["at"], told["means"]["a"]) == ("50% of the budget (64 evaluations)", pytest.approx(halfway))
    found = xarray.load_dataset(path, group="results/T", engine="h5netcdf")
    assert found.time.units == "evaluations"
    assert found.trace.sel(algorithm="a", time=64).mean() == pytest.approx(halfway)
