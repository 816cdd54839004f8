import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from momgrasp.engine import InputError
from momgrasp.engine.model.objectives import OBJECTIVE_SETS
from momgrasp.engine.model.parameters import READINGS
from momgrasp.engine.model.result import Budget
from momgrasp.scenarios.instances.benchmarks import benchmark_file
from momgrasp.scenarios.manifests.reader import load_manifest
from support import ROOT

STUDY = """version = 1
instances = ["r101", { source = "C101", name = "tight", vehicles = 10 }]
objectives = ["distance", "waiting"]
operators = "mmoeasa"
seeds = 3
seconds = 1.5

[rules]
max_delay = 10

[[algorithms]]
name = "momgrasp"
label = "greedy"
parameters = { rls = 1 }

[[algorithms]]
name = "molns"

[tuning]
instances = ["tight", "R102"]
values.greedy.pl = [0, 1]

[presets.quick]
steps = 20
rules.rounding = "trunc1"
calibration.seeds = 2
"""


@pytest.fixture
def load(tmp_path):
    def load(text=STUDY, preset=None):
        (tmp_path / "study.toml").write_text(text, encoding="utf-8")
        return load_manifest(tmp_path / "study.toml", preset)

    return load


def names(experiment):
    return [each.name for each in experiment.instances], [each.label for each in experiment.configs]


@pytest.mark.parametrize(
    ("letter", "jobs", "operators", "pl", "rls"),
    [
        ("A", 45 * 2 * 31, "lsmovrptw", 0.3, 5),
        ("B", 56 * 2 * 31, "mmoeasa", 0.6, 3),
        ("C", 56 * 2 * 31, "mmoeasa", 0.6, 3),
        ("D", 5208, "momgrasp", 0.6, 3),
        ("E", 56 * 6 * 31, "momgrasp", 0.6, 3),
    ],
)
def test_packaged_scenarios_follow_the_paper(letter, jobs, operators, pl, rls):
    manifest, quick = load_manifest(letter.lower()), load_manifest(letter, "quick")
    full, calibration, short = manifest.experiment(), manifest.experiment("calibration"), quick.experiment()
    assert (full.size, full.budget, full.objectives) == (jobs, Budget(100), OBJECTIVE_SETS[letter.replace("E", "D")])
    assert [full.configs[0].parameters[name] for name in ("pl", "rls", "fcr")] == [pl, rls, 1.66]
    assert {entry.parameters.get("operators", operators) for entry in full.configs + calibration.configs} == {operators}
    assert names(calibration)[1][:3] == ["momgrasp", "lsmovrptw", "mmoeasa"]
    assert (calibration.seed_count, calibration.budget) == (30, Budget(100))
    assert manifest.scoring == ("front" if letter == "E" else "paper")
    assert manifest.experiment("tuning").size == 16 * 6 * 3
    assert names(short) == names(full) and short.seed_count >= 2 and short.size * short.budget.seconds <= 200
    assert quick.default_archive == Path(f"results/{letter}-quick.h5")


def test_a_manifest_says_what_to_run(load):
    experiment = load().experiment()
    assert names(experiment) == (["R101", "tight"], ["greedy", "molns"])
    assert (experiment.objectives, experiment.budget) == (("distance", "waiting"), Budget(1.5))
    assert experiment.configs[0].parameters.items() >= {"rls": 1, "operators": "mmoeasa"}.items()
    problems = [instance.load() for instance in experiment.instances]
    assert [(each.name, each.vehicles, each.max_delay) for each in problems] == [("R101", 25, 10), ("tight", 10, 10)]


def test_each_role_has_its_own_seeds(load):
    seeds = [load().experiment(role).seeds for role in ("scenario", "calibration", "tuning")]
    assert seeds == [range(1, 4), range(1_000_001, 1_000_031), range(2_000_001, 2_000_004)]


def test_a_preset_merges_tables_and_displaces_the_budget(load):
    manifest = load(preset="quick")
    assert (manifest.experiment().budget, manifest.experiment().seed_count) == (Budget(steps=20), 3)
    assert (manifest.rules.max_delay, manifest.rules.rounding) == (10, "trunc1")
    assert manifest.experiment("calibration").seed_count == 2
    with pytest.raises(InputError, match="unknown preset 'quik'; did you mean 'quick'"):
        load(preset="quik")


def test_a_preset_picks_from_what_the_manifest_defines(load):
    manifest = load(STUDY + 'instances = "tight"\nalgorithms = ["greedy", "nsga2"]', "quick")
    assert names(manifest.experiment()) == (["tight"], ["greedy", "nsga2"])
    assert manifest.experiment().instances[0].options.vehicles == 10
    assert manifest.experiment().configs[0].parameters["rls"] == 1
    without = load(STUDY + 'instances = "R101"\nalgorithms = "molns"', "quick")
    assert names(without.experiment("tuning")) == (["tight", "R102"], ["greedy pl=0.0", "greedy pl=1.0"])
    chosen = without.experiment(instances=["tight"], algorithms=["greedy"])
    assert (chosen.instances, chosen.configs) == (manifest.experiment().instances, manifest.experiment().configs[:1])


def test_overrides(load):
    manifest = load()
    chosen = manifest.experiment(steps=5, seeds=7, instances=["TIGHT", "rc20[12]", "tight"], algorithms=["MMOEASA"])
    assert names(chosen) == (["tight", "RC201", "RC202"], ["mmoeasa"])
    assert (chosen.budget, chosen.size, chosen.instances[1].options.max_delay) == (Budget(steps=5), 21, 10)
    assert len(load_manifest("D").experiment(instances=["R1*"]).instances) == 12


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"instances": ["tigth"]}, "did you mean 'tight'"),
        ({"algorithms": ["gredy"]}, "did you mean 'greedy'"),
        ({"seconds": 1, "steps": 1}, "not both"),
        ({"seconds": 0}, "above 0"),
        ({"seeds": 0}, "seeds must be a count"),
        ({"seeds": 1_000_001}, "seeds must be a count"),
        ({"seeds": 10**12}, "4,000,000,000,000 jobs, and the limit is 5,000,000"),
    ],
)
def test_wrong_overrides(load, overrides, message):
    with pytest.raises(InputError, match=message):
        load().experiment(**overrides)


def test_paths_are_relative_to_the_manifest(load, tmp_path):
    (tmp_path / "set").mkdir()
    shutil.copy(benchmark_file("C101"), tmp_path / "set" / "b.txt")
    shutil.copy(benchmark_file("R101"), tmp_path / "set" / "a.txt")
    (tmp_path / "stops.csv").write_text("name,x,y,boxes\nShop,3,4,2\nYard,0,0,0\n")
    (tmp_path / "km.csv").write_text(",Yard,Shop\nYard,0,7\nShop,8,0\n")
    stops = '{ source = "stops.csv", depot = "Yard", distances = "km.csv", capacity = 9, columns.demand = "boxes" }'
    manifest = load(f'version = 1\nsteps = 1\nalgorithms = "molns"\ninstances = ["set/*.txt", {stops}]')
    assert names(manifest.experiment())[0] == ["a", "b", "stops"]
    problem = manifest.experiment().instances[2].load()
    assert (problem.distance.tolist(), problem.demand.tolist(), problem.capacity) == ([[0, 7], [8, 0]], [0, 2], 9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("seeds = 3", "seed = 3", "seed: unknown key 'seed'; did you mean 'seeds'?"),
        ("version", "verison", "did you mean 'version'?"),
        ("max_delay", "maxdelay", "rules.maxdelay: unknown key 'maxdelay'; did you mean 'max_delay'?"),
        ("vehicles", "vehicle", "instances[2].vehicle: unknown key 'vehicle'; did you mean 'vehicles'?"),
        ("calibration.seeds", "calibration.sedes", "presets.quick.calibration.sedes: unknown key 'sedes'; did you"),
        ("rls", "rsl", "algorithms[1]: unknown momgrasp parameter 'rsl'; did you mean 'rls'?"),
        ('"molns"', '"mlons"', "algorithms[2]: unknown algorithm 'mlons'; did you mean 'molns'?"),
        ('"waiting"', '"wait"', "objectives: unknown objective 'wait'; did you mean 'waiting'?"),
        ('"mmoeasa"', '"moeasa"', "operators: unknown value of operators 'moeasa'; did you mean 'mmoeasa'?"),
        ('"trunc1"', '"trunc"', "presets.quick.rules: unknown rounding 'trunc'"),
        ('"r101"', '"solomn"', "did you mean 'solomon'?"),
        ('"r101"', '"none/*.vrp"', "instances[1]: no file or benchmark matches"),
        ("values.greedy", "values.gredy", "tuning.values.gredy: unknown algorithm 'gredy'; did you mean 'greedy'?"),
        ("[0, 1]", "[0, 2]", "tuning.values.greedy: pl must be at least 0 and at most 1"),
        ("max_delay = 10", "max_delay = nan", "max_delay must be between"),
        ("parameters = { rls = 1 }", "rls = 1", "algorithms[1].rls: a parameter is written parameters = { rls = ... }"),
        ('name = "molns"', 'name = "molns"\nseeds = 2', "seeds belongs at the top of the file"),
        ("seeds = 3", "max_delay = 3", "max_delay belongs under [rules]"),
        ('name = "molns"', 'label = "x"', "algorithms[2]: give either the name"),
        ('name = "molns"', 'name = "mine.py"', 'your own algorithm is written file = "mine.py"'),
        ('label = "greedy"', 'label = "MOLNS"', "algorithms: 2 algorithms are called 'molns'"),
        ('"greedy"', '"a,b"', "label must be 1 to 100 printable characters"),
        ('name = "tight"', 'name = "R101"', "instances: 2 instances are called 'r101'"),
        ("seeds = 3", "seeds = true", "seeds must be a whole number"),
        ("seeds = 3", "seeds = 0", "seeds must be greater than or equal to 1"),
        ("seeds = 3", "steps = 3", "give seconds or steps, not both"),
        ("seeds = 3", 'name = "../up"', "names the default archive"),
        ("seconds = 1.5", "seconds = inf", "seconds must be a finite number"),
        ("version = 1", "version = 2\nnew = 1", "not 2; upgrade momgrasp"),
        ("version = 1", "", "version is missing"),
        ("1.5", "1,5", "(at line 6, column 12); write decimals with a point"),
        ('"mmoeasa"', "“mmoeasa”", "use straight quotes"),
        ('"mmoeasa"', "mmoeasa", "put text in quotes"),
        ('"r101"', r'"C:\data\x.txt"', "write a path with /"),
    ],
)
def test_mistakes_name_the_file_the_key_and_the_cure(load, old, new, message):
    with pytest.raises(InputError, match=rf"study\.toml: .*{re.escape(message)}"):
        load(STUDY.replace(old, new, 1), "quick")


def test_damaged_manifests_are_read_or_refused_by_name(load):
    lines, rng, refused = STUDY.split("\n"), np.random.default_rng(1), 0
    values = ["0", "-1", "1e999", "nan", "true", '""', '"*"', '"."', "[]", "[[]]", "{}", "[{}]", "2024-01-02", "9" * 30]
    for _ in range(400):
        damaged, place = lines.copy(), rng.integers(len(lines))
        key = damaged.pop(place).partition("=")[0]
        damaged.insert(rng.choice([place, rng.integers(len(lines))]), f"{key.strip('[]')} = {rng.choice(values)}")
        try:
            manifest = load("\n".join(damaged), "quick")
        except InputError as error:
            refused += 1
            assert "study.toml: " in str(error)
        else:
            assert all(stage.instances and stage.configs and stage.seeds > 0 for stage in manifest.stages.values())
    assert 200 < refused < 400


def test_the_manuals_first_example(load):
    example = re.search(r"```toml\n(.*?)```", (ROOT / "docs/manifests.md").read_text("utf-8"), re.DOTALL)[1]
    assert (load(example).experiment().size, load(example, "quick").experiment().size) == (300, 12)


GRID = 'version = 1\ninstances = "R101"\nsteps = 5\n[[algorithms]]\nname = "momgrasp"\n'


def test_a_grid_makes_the_jobs_that_entries_written_out_would(tmp_path):
    (tmp_path / "m.toml").write_text(
        GRID + "parameters = { pl = 0.5 }\ngrid = { rls = [1, 3], rebuild = [false, true] }\n"
        '[[algorithms]]\nname = "momgrasp"\nlabel = "x"\nparameters = { pl = 0.5, rls = 3, rebuild = false }\n'
        '[presets.few]\nalgorithms = ["momgrasp"]\n'
    )
    *entries, written_out = (manifest := load_manifest(tmp_path / "m.toml")).experiment().configs
    assert [each.label for each in entries] == [
        f"momgrasp rls={a} rebuild={b}" for a in (1, 3) for b in ("false", "true")
    ]
    assert entries[2].parameters == written_out.parameters
    assert list(manifest.experiment(algorithms=["momgrasp"]).configs) == entries
    assert list(load_manifest(tmp_path / "m.toml", "few").experiment().configs) == entries


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("grid = { rsl = [1] }", r"algorithms\[1\]: .*'rsl'; did you mean 'rls'"),
        ("grid = { rls = [1, 0] }", r"algorithms\[1\]: grid: .*rls"),
        ("grid = { rls = [1, 1] }", "listed twice"),
        ("grid = { rls = [] }", r"grid.rls must not be empty"),
        ("grid = { rls = [1] }\nparameters = { rls = 2 }", "both among the parameters and in the grid"),
        (f"grid = {{ rls = {list(range(1, 41))}, population = {list(range(1, 41))} }}", "1,600 combinations"),
    ],
)
def test_a_faulty_grid_is_named(tmp_path, lines, message):
    (tmp_path / "m.toml").write_text(GRID + lines)
    with pytest.raises(InputError, match=message):
        load_manifest(tmp_path / "m.toml")


def test_the_closest_presets_change_only_readings_and_the_same_ones_in_every_scenario():
    readings = set()
    for name, preset, usual in ((s, *p) for s in "ABCD" for p in [("closest", None), ("closest-quick", "quick")]):
        closest, literal = (load_manifest(name, each).experiment() for each in (preset, usual))
        assert vars(closest) | {"configs": ()} == vars(literal) | {"configs": ()}
        for one, other in zip(closest.configs, literal.configs, strict=True):
            changed = one.parameters.items() - other.parameters.items()
            assert one.label == other.label and changed and dict(changed).keys() <= set(READINGS)
            readings.add((one.label, frozenset(changed)))
    assert len(readings) == 3
