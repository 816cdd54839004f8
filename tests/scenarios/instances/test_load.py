import shutil
from pathlib import Path

import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.benchmarks import benchmark_file, present


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_benchmarks_are_installed_and_named_in_any_case():
    assert (len(present("solomon")), len(present("homberger200"))) == (56, 60)
    loaded = [load_problem(name) for name in ("rc208", "r1_2_10")]
    assert [(problem.name, problem.customers) for problem in loaded] == [("RC208", 100), ("R1_2_10", 200)]


def test_a_file_goes_before_a_benchmark_of_its_name_and_a_folder_does_not():
    shutil.copy(benchmark_file("C101"), "r101")
    Path("R102").mkdir()
    assert load_problem("r101").digest == load_problem("C101").digest
    assert load_problem("R102").digest == load_problem(benchmark_file("R102")).digest


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("RC1O1", {}, "did you mean 'RC1"),
        ("stops.csv", {}, "there is no file stops.csv"),
        ("~nobody.csv", {}, "there is no file"),
        ("x" * 300, {}, "unknown file or benchmark"),
        (".", {}, "is a folder"),
        ("Solomon", {}, "a set of instances"),
        ("R101", {"max_dealy": 1}, "did you mean 'max_delay'"),
        ("R101", {"rounding": "trunc"}, "did you mean 'trunc1'"),
        ("R101", {"vehicles": 0}, "vehicles must be a whole number"),
        ("R101", {"capacity": 0}, "capacity must be above 0"),
        ("R101", {"speed": float("nan")}, "speed must be above 0"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_wrong_sources_and_options(source, options, message):
    with pytest.raises(InputError, match=message):
        load_problem(source, **options)
