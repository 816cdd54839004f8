import math
import tomllib
from itertools import combinations, product

import numpy as np
import pytest

from momgrasp.engine import InputError
from momgrasp.scenarios.experiments.covering_array import covering_array
from momgrasp.scenarios.experiments.jobs import expand_jobs
from momgrasp.scenarios.experiments.tuning import parse_values, toml_value
from momgrasp.scenarios.manifests.reader import load_manifest


def assert_covers(rows, levels):
    assert [set(column) for column in zip(*rows, strict=True)] == [set(each) for each in levels]
    for i, j in combinations(range(len(levels)), 2):
        assert {(row[i], row[j]) for row in rows} == set(product(levels[i], levels[j]))


def test_up_to_three_parameters_take_the_fewest_rows_possible():
    for counts in (counts for length in (1, 2, 3) for counts in product(range(1, 7), repeat=length)):
        rows = covering_array(counts)
        assert_covers(rows, [range(count) for count in counts])
        assert len(rows) == math.prod(sorted(counts)[-2:])


@pytest.mark.parametrize(("counts", "rows"), [([4] * 3, 16), ([4] * 5, 16), ([3] * 4, 9), ([5] * 6, 25)])
def test_known_optima(counts, rows):
    assert len(covering_array(counts)) == rows
    assert_covers(covering_array(counts), [range(count) for count in counts])


def test_any_mix_of_counts_has_every_pair_in_few_rows():
    rng = np.random.default_rng(1)
    for _ in range(100):
        counts = rng.integers(1, 8, rng.integers(4, 12)).tolist()
        rows = covering_array(counts)
        assert_covers(rows, [range(count) for count in counts])
        assert len(rows) <= 2 * math.prod(sorted(counts)[-2:])


def test_scenario_d_tunes_the_papers_values_as_ordinary_jobs():
    experiment = load_manifest("D").experiment("tuning")
    assert {tuple(entry.trial) for entry in experiment.configs} == {("pl", "rls", "fcr")}
    assert all(entry.parameters == {**experiment.tuned.parameters, **entry.trial} for entry in experiment.configs)
    rows = [tuple(entry.trial.values()) for entry in experiment.configs]
    assert_covers(rows, [(0.3, 0.4, 0.5, 0.6), (3, 4, 5, 6), (1.42, 1.66, 2, 2.5)])
    assert [instance.name[:-3] for instance in experiment.instances] == ["C", "C", "R", "R", "RC", "RC"]
    assert len({job.key for job in expand_jobs(experiment)}) == 16 * 6 * 3


def test_other_algorithms_and_values():
    manifest = load_manifest("D")
    assert set(manifest.experiment("tuning", algorithms=["mmoeasa"]).configs[0].trial) == {"cooling", "reheat_at"}
    chosen = manifest.experiment("tuning", values=parse_values(["rebuild=True, false", "operators=mmoeasa"]))
    labels = [f"momgrasp rebuild={value} operators=mmoeasa" for value in ("true", "false")]
    assert [entry.label for entry in chosen.configs] == labels


@pytest.mark.parametrize(
    ("algorithms", "values", "message"),
    [
        (["molns"], [], "no values to try for molns"),
        (["momgrasp", "mmoeasa"], [], "one algorithm at a time"),
        (["mmoeasa"], ["coling=0.9"], "did you mean 'cooling'"),
        (None, ["fcr=2,2.0"], "listed twice"),
        (None, ["fcr=1,2"], "fcr must be above 1"),
        (None, ["fcr"], "NAME=a,b,c"),
        (None, ["fcr=2,rls=3"], "NAME=a,b,c"),
        (None, ["rls=" + ",".join(map(str, range(1, 99)))], "1 to 20 values"),
    ],
)
def test_wrong_requests(algorithms, values, message):
    with pytest.raises(InputError, match=message):
        load_manifest("D").experiment("tuning", algorithms=algorithms, values=parse_values(values))


def test_values_are_written_as_toml():
    values = {"a": 1e-7, "b": True, "c d": 'say "é"\n', "e": [1, {"f": math.inf}]}
    assert tomllib.loads(f"parameters = {toml_value(values)}") == {"parameters": values}
