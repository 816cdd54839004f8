"""A manifest's constraints, limits, data and operators, and manifests that are given in Python."""

import importlib
import sys
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from momgrasp.archive import open_archive
from momgrasp.engine import InputError, Problem
from momgrasp.runner import run_manifest
from momgrasp.runner.campaign.workload import Workload
from momgrasp.scenarios.manifests.reader import load_manifest

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

OWN = """
SPARE = 0.0


def charge(route, data):
    return max(0.0, data.energy[route.rows].sum() + SPARE - data.battery)


def length(route):
    return route.leg.sum()


def stops(route):
    return len(route.rows) - 2


def nearby(plan, seed, data):
    return plan.neighbours[seed, : data.size]


def one_each(search):
    search.offer([[row] for row in search.problem.customer_rows])
"""
STOPS = "name,x,y,opens,closes,Energy,Phone,Floor\nDepot,0,0,8:00,18:00,,,\n"
STOPS += "A,3,4,9:00,12:00,4,5551234,1\nB,6,8,,,5,5551235,2\n"
MANIFEST = """
version = 1
instances = ["stops.csv"]
objectives = ["distance", "code/own.py:length"]
constraints = ["code/own.py:charge"]
algorithms = ["nsga2", { name = "molns", grid = { ruins = ["molns", ["molns", "code/own.py:nearby"]] } }]
steps = 5
rules = { data = "van.npz" }
at_most = { makespan = "8h", finish = "16:30", stops = 7 }
tuning = { values = { nsga2 = { population = [10, 20] } } }
presets.loose = { constraints = [], at_most = { makespan = 500, stops = false } }
"""
TOWN = Problem.from_coordinates([(0, 0), (3, 4), (6, 8)], name="town", data={"energy": [0, 4, 5], "battery": 6})


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "code").mkdir()
    (tmp_path / "code/own.py").write_text(OWN)
    (tmp_path / "stops.csv").write_text(STOPS)
    (tmp_path / "m.toml").write_text(MANIFEST)
    np.savez(tmp_path / "van.npz", battery=9.0, size=2, price=3)
    return tmp_path


@pytest.fixture
def own(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder / "code")
    yield importlib.import_module("own")
    del sys.modules["own"]


def planned(folder, preset=None, role="scenario", **selection):
    manifest = load_manifest(folder / "m.toml", preset)
    workload = Workload.of(manifest, manifest.experiment(role, **selection))
    return next(workload.problems({"stops"})), {job.config.label: job.key for job in workload.jobs}


def limits_of(problem):
    return {each.name: most for each, most in problem.own_rules.limits.items()}


def test_an_instance_gets_the_rules_and_only_the_data_that_are_read(folder):
    problem, _ = planned(folder)
    assert limits_of(problem) == {"makespan": 480, "finish": 990, "stops": 7}
    assert set(problem.data) == {"energy", "battery", "size"} and not problem.stop_details
    for selection in ({"algorithms": ["nsga2"]}, {"role": "calibration"}, {"role": "tuning"}):
        assert planned(folder, **selection)[0].digest == problem.digest
    loose, _ = planned(folder, "loose")
    assert limits_of(loose) == {"makespan": 500, "finish": 990} and not loose.constraints


def test_keys_follow_what_is_read_and_not_where_it_is(folder):
    _, keys = planned(folder)
    assert list(keys) == ["nsga2", "molns ruins=molns", "molns ruins=molns+own.py:nearby"]
    (folder / "stops.csv").write_text(STOPS.replace("555", "666"))
    (folder / "ruins.py").write_text(OWN)
    (folder / "m.toml").write_text(MANIFEST.replace("code/own.py:nearby", "ruins.py:nearby"))
    assert list(planned(folder)[1].values()) == list(keys.values())
    (folder / "ruins.py").write_text(OWN + "# edited")
    assert [key in keys.values() for key in planned(folder)[1].values()] == [True, True, False]
    np.savez(folder / "van.npz", battery=8.0, size=2)
    assert not set(planned(folder)[1].values()) & set(keys.values())


@pytest.mark.long
def test_a_dict_with_problems_and_imported_functions_is_run_and_stored(folder, own):
    study = {
        "instances": [replace(TOWN, constraints=[own.charge])],
        "objectives": ("distance", own.length),
        "at_most": {own.stops: np.int64(2)},
        "algorithms": ["molns", own.one_each],
        "steps": 5,
    }
    outcome = run_manifest(study, archive=folder / "a.h5", jobs=1, progress=False)
    assert (outcome.done, outcome.failures) == (2, ())
    with open_archive(folder / "a.h5") as archive:
        runs = {(run.instance, run.algorithm): run.values.tolist() for run in archive.select()}
    assert runs == {("town", "molns"): [[30, 30]], ("town", "one_each"): [[30, 30]]}  # One route would be 20 long.
    assert tomllib.loads(load_manifest(study).text)["instances"] == ["<Problem town>"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"instances": [TOWN, replace(TOWN)]}, r"instances\[2\]: two problems are called 'town'"),
        ({"instances": [{"source": TOWN}]}, "stands by itself"),
        ({"instances": [object()]}, r"instances\[1\]: a manifest cannot hold"),
        ({"rules": {"max_delay": 5}}, "sets max_delay to 5"),
        ({"rules": {"data": {"a": np.ones(2)}}}, r"Problem\(data=...\)"),
        ({"constraints": [lambda route: 0]}, r"constraints\[1\]: .* FILE.py:NAME"),
        ({"instances": [replace(TOWN, constraints=[lambda route: 0])]}, "FILE.py:NAME"),
        ({"constraints": "charge"}, "constraints: name the file too"),
        ({"at_most": {"makespam": 1}}, "at_most: .* did you mean 'makespan'"),
        ({"at_most": {"makespan": True}}, "at_most.makespan: a limit is a number"),
        ({"at_most": {"makespan": "8h"}}, "at_most, for town: .* no unit of time"),
        ({"at_most": {"constraints": ["own.py:charge"]}}, "at_most.constraints: .* at the top of the file"),
        ({"operators": "momgrasp+nowhere.py:move"}, "operators: cannot read .*nowhere.py"),
    ],
)
def test_a_wrong_dict_is_refused_before_any_file_is_made(tmp_path, changes, message):
    study = {"instances": [TOWN], "algorithms": ["molns"], "steps": 5} | changes
    with pytest.raises(InputError, match=message):
        run_manifest(study, archive=tmp_path / "a.h5", jobs=1, progress=False)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ('operators = "momgrasp+code/own.py:nearby"', "operators: no algorithm here would use nearby"),
        ("[at_most]\ncode/own.py:stops = 3", 'put a key such as "FILE.py:FUNCTION" in quotes'),
    ],
)
def test_a_slip_in_a_manifest_is_named(folder, line, message):
    (folder / "slip.toml").write_text(f'version = 1\ninstances = ["C101"]\nalgorithms = ["molns"]\nsteps = 1\n{line}\n')
    with pytest.raises(InputError, match=message):
        load_manifest(folder / "slip.toml")


def test_a_function_that_differs_from_its_file_is_refused(own):
    study = {"instances": [TOWN], "algorithms": ["molns"], "steps": 5, "constraints": [own.charge]}
    own.SPARE = 1.0
    with pytest.raises(InputError, match="has other values now"):
        load_manifest(study)
    own.SPARE = 0.0
    Path(own.__file__).write_text(OWN.replace("+ SPARE", "- SPARE"))
    with pytest.raises(InputError, match="has been edited"):
        load_manifest(study)
