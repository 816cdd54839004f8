import pickle
from collections import Counter
from dataclasses import replace

import pytest

from momgrasp.archive.records.campaigns import parse_shard, shard_jobs
from momgrasp.engine import InputError, MomgraspError
from momgrasp.engine.model.result import Budget
from momgrasp.runner.campaign.workload import Workload
from momgrasp.scenarios.experiments.experiment import Instance
from momgrasp.scenarios.experiments.jobs import expand_jobs
from momgrasp.scenarios.instances.benchmarks import benchmark_file
from momgrasp.scenarios.instances.options import ReadOptions
from momgrasp.scenarios.manifests.reader import load_manifest


@pytest.fixture
def experiment():
    return load_manifest("D").experiment(seeds=4, instances=["C101", "R101"])


def keys(experiment, **changes):
    return {job.key for job in expand_jobs(replace(experiment, **changes))}


def test_another_version_of_the_engine_makes_other_keys(experiment, monkeypatch):
    before = keys(experiment)
    monkeypatch.setattr("momgrasp.scenarios.experiments.jobs.engine_version", lambda: "another")
    assert len(before) == 24 and before.isdisjoint(keys(experiment))


def test_a_budget_is_the_same_as_a_whole_number_and_as_a_decimal(experiment):
    assert keys(experiment, budget=Budget(100)) == keys(experiment, budget=Budget(100.0))


def test_jobs_come_seed_by_seed_and_survive_pickling(experiment):
    jobs = expand_jobs(experiment)
    assert [job.seed for job in jobs] == [seed for seed in (1, 2, 3, 4) for _ in range(6)]
    assert len({job.key for job in jobs}) == len({(job.seed, job.instance, job.config) for job in jobs}) == 24
    assert pickle.loads(pickle.dumps(jobs)) == jobs


def test_whatever_decides_a_result_changes_its_key(experiment):
    changes = [{"budget": Budget(99)}, {"budget": Budget(steps=100)}, {"front_size": 0}, {"role": "tuning"}]
    changes += [{"objectives": experiment.objectives[::-1]}]
    changes += [{"configs": (experiment.configs[0].with_parameters({"pl": 0.61}),)}]
    rules = {"max_delay": 1, "rounding": "trunc1", "depart": "latest", "vehicles": 24, "capacity": 9, "speed": 2}
    changes += [{"instances": (Instance("C101", "C101", ReadOptions(**{k: v})),)} for k, v in rules.items()]
    found = [keys(experiment, **change) for change in [{}, *changes]]
    assert len(set().union(*found)) == sum(map(len, found))


def test_names_order_and_more_seeds_change_no_key(experiment, tmp_path):
    (tmp_path / "copy").write_text(benchmark_file("C101").read_text().replace(" ", "  "))
    instances = (experiment.instances[1], Instance("other", tmp_path / "copy", ReadOptions(vehicles=25)))
    entries = tuple(replace(entry, label=entry.label[::-1]) for entry in experiment.configs[::-1])
    assert keys(experiment, instances=instances, configs=entries) == keys(experiment) < keys(experiment, seed_count=5)


def test_a_file_edited_after_planning_is_noticed(experiment, tmp_path):
    (path := tmp_path / "day.txt").write_text(benchmark_file("C101").read_text())
    experiment = replace(experiment, instances=(Instance("day", path, ReadOptions()),))
    workload = Workload.of(load_manifest("D"), experiment, tmp_path / "a.h5")
    job = workload.jobs[0]
    assert [problem.name for problem in workload.problems({"day"})] == ["day"]
    path.write_text(path.read_text().replace("1236", "1237"))
    assert job.key not in keys(experiment)
    with pytest.raises(MomgraspError, match="day has changed"):
        list(workload.problems({"day"}))


def test_jobs_with_one_key_stay_in_one_shard(experiment):
    jobs = expand_jobs(
        replace(experiment, configs=(experiment.configs[0], replace(experiment.configs[0], label="twin")))
    )
    assert list(Counter(job.key for job in shard_jobs(jobs, 2, 2)).values()) == [2] * 4


def test_shards_count_from_one():
    assert parse_shard("2/8") == (2, 8)
    for text in ("0/2", "3/2", "1/0", "2", "-1/2", "a/b"):
        with pytest.raises(InputError, match="I/N"):
            parse_shard(text)
