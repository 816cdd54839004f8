"""Running, resuming and replaying campaigns, in this process and its workers."""

import json
import shutil
import subprocess
import sys
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from campaigns import fronts, starts, stored, wait_until, write_instance, write_manifest
from momgrasp.archive.scoring.policy import score_campaign
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.storage.spool import spool_folder, spool_run
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import Front, InputError, MomgraspError, evaluate
from momgrasp.runner import run_manifest
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.experiments.jobs import expand_jobs
from momgrasp.scenarios.manifests.reader import load_manifest
from support import ROOT, invoke


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A folder with a finished campaign of twelve jobs, and what its command printed."""
    folder = tmp_path_factory.mktemp("original")
    manifest = write_manifest(folder, "momgrasp", "mmoeasa", {"name": "mine"})
    return folder, invoke("run", manifest, "--archive", folder / "a.h5", "--jobs", 1, "--report")


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original[0], tmp_path / "copy")


def plan(folder, *options):
    return invoke("run", folder / "study.toml", "--archive", folder / "a.h5", "--dry-run", *options).stdout


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_campaign_tells_its_size_first_and_its_ranking_last(original):
    folder, printed = original
    assert printed.stderr.startswith("study: 12 jobs (2 seeds × 2 instances × 3 algorithms) of 30 steps each.")
    assert "on 1 worker" in printed.stderr
    for expected in ("mean hypervolume", "wins", "mean rank", "bounds paper-1", f"Archive: {folder / 'a.h5'}"):
        assert expected in printed.stdout
    assert "\x1b" not in printed.output
    assert "mmoeasa" in (folder / "a.html").read_text()


def test_the_stored_plans_are_feasible_and_have_their_values(folder):
    with Store(folder / "a.h5") as store:
        assert (len(store), store.spooled) == (12, 0)
        for entry in store.campaign().entries:
            problem, run = load_problem(folder / f"{entry.instance}.txt"), store.run(entry.key)
            assert (run.spec.seed, run.result.steps) == (entry.seed, 30)
            checked = evaluate(problem, run.result.front.routes(0))
            assert checked.feasible
            assert run.result.front.values[0] == pytest.approx([checked.objectives[n] for n in run.spec.objectives])


def test_one_worker_with_one_thread_serves_all_jobs(original):
    lines = (original[0] / "mine.starts").read_text().splitlines()
    assert {line.split()[1] for line in lines} == {"1"}
    assert len({line.split()[0] for line in lines[:4]}) == 1


def test_running_again_changes_nothing(folder):
    before = (folder / "a.h5").read_bytes()
    outcome = run_manifest(folder / "study.toml", archive=folder / "a.h5", progress=False)
    assert (outcome.ran, outcome.done, outcome.jobs, outcome.failures) == (0, 12, 12, ())
    assert (folder / "a.h5").read_bytes() == before


def test_only_what_decides_a_result_makes_a_job_new(folder):
    manifest = folder / "study.toml"
    edit(manifest, "['town0.txt', 'town1.txt']", "['town1.txt', 'town0.txt']")
    assert "Nothing is left to run" in plan(folder)
    assert "12 jobs to run" in plan(folder, "--steps", 31)
    edit(manifest, "name = 'momgrasp'", "name = 'momgrasp'\nparameters = { rls = 2 }")
    assert "4 jobs to run" in plan(folder)
    edit(folder / "mine.py", "no luck", "bad luck")
    assert "8 jobs to run" in plan(folder)
    write_instance(folder / "town0.txt", seed=99)
    assert "10 jobs to run" in plan(folder)


def test_more_seeds_extend_the_archive_and_a_damaged_spool_file_is_run_again(folder, capsys):
    before, archive = fronts(folder / "a.h5"), folder / "a.h5"
    job = expand_jobs(load_manifest(folder / "study.toml").experiment(seeds=3))[-1]
    spool_folder(archive).mkdir()
    (spool_folder(archive) / f"{job.key}.run").write_bytes(b"momgrasp-spool 1 0")
    outcome = run_manifest(folder / "study.toml", archive=archive, seeds=3, jobs=1)
    assert (outcome.ran, outcome.done) == (6, 18)
    assert fronts(archive).items() > before.items()
    assert "damaged spool file was set aside" in capsys.readouterr().err


@pytest.mark.long
def test_many_workers_and_merged_shards_give_the_fronts_of_one_worker(folder, monkeypatch):
    monkeypatch.chdir(folder)
    run_manifest("study.toml", archive="many.h5", jobs=2, progress=False)
    assert fronts("many.h5") == fronts("a.h5")
    for shard in ("1/2", "2/2"):
        assert "momgrasp merge" in invoke("run", "study.toml", "--shard", shard, "--jobs", 1).stdout
    shards = sorted(folder.glob("results/study-shard-?-of-2.h5"))
    assert list(map(stored, shards)) == [6, 6]
    invoke("merge", "merged.h5", *shards)
    assert fronts("merged.h5") == fronts("a.h5")


def test_a_thread_can_run_and_stop_a_campaign_whose_instance_is_edited_meanwhile(tmp_path):
    manifest, stop = write_manifest(tmp_path, {"name": "mine", "fault": "wait"}, {"name": "stuck"}), threading.Event()
    edit(
        tmp_path / "mine.py",
        "    print(",
        "    if name == 'stuck' and len(starts.read_text().split()) > 4: time.sleep(3600)\n    print(",
    )
    planned = load_problem(tmp_path / "town1.txt")
    with ThreadPoolExecutor() as threads:
        call = threads.submit(run_manifest, manifest, archive=tmp_path / "a.h5", jobs=1, stop=stop, patience=600)
        try:
            wait_until(lambda: starts(tmp_path, "mine") or call.done())
            write_instance(tmp_path / "town1.txt", seed=99)
            (tmp_path / "cured").touch()
            wait_until(lambda: len(starts(tmp_path, "stuck")) == 3 or call.done())
        finally:
            stop.set()
    assert (call.result().done, call.result().jobs) == (5, 8)
    with Store(tmp_path / "a.h5") as store:
        assert store.spooled == 0
        run = store.run(next(entry.key for entry in store.campaign().entries if entry.instance == "town1"))
    assert run.spec.digest == planned.digest
    assert run.result.front.values[0, 0] == pytest.approx(
        evaluate(planned, run.result.front.routes(0)).objectives["total_time"]
    )


def test_a_dry_run_counts_and_times_the_jobs_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = invoke("run", "D", "--dry-run", "--jobs", 1).stdout
    assert "5,208 jobs (31 seeds × 56 instances × 3 algorithms) of 100 s each, 145 CPU-hours" in printed
    assert "about 6 d on 1 worker" in printed
    monkeypatch.setattr("joblib.cpu_count", lambda: 2)
    printed = invoke("run", "D", "--dry-run", "--jobs", 128).stdout
    assert "about 3 d on the 2 cores here, or about 1 h 8 min on 128 cores" in printed
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--jobs", 0], "jobs must be a whole number from 1"),
        (["--shard", "0/2"], "I from 1 to N"),
        (["--seconds", 1, "--steps", 1], "not both"),
        (["--seeds", 10**6], "the limit is 5,000,000"),
        (["--patience", "nan"], "patience must be above 0"),
        (["--algorithms", "momgrsp"], "did you mean 'momgrasp'"),
        (["--scheduler", ""], "takes an address"),
        (["--scheduler", "tcp://127.0.0.1:1", "--jobs", 2], "not both"),
    ],
)
def test_bad_options_are_refused_before_any_file_is_made(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        invoke("run", "D", "--archive", tmp_path / "a.h5", *options)
    assert not list(tmp_path.iterdir())


def test_calibration_freezes_bounds_from_runs_that_the_scenario_does_not_count(folder):
    options = folder / "study.toml", "--archive", folder / "a.h5"
    assert "Bounds calibration-2" in invoke("calibrate", *options, "--seeds", 2, "--steps", 30, "--jobs", 1).stdout
    shown = " ".join(invoke("run", *options).stdout.split())
    assert "against the bounds calibration-2" in shown
    assert "stats, report and export take --campaign" in shown
    with Store(folder / "a.h5") as store:
        assert {entry.seed for entry in store.campaign("study-calibration").entries} == {1_000_001, 1_000_002}
        assert {entry.seed for entry in store.campaign().entries} == {1, 2}


def test_tuning_ranks_trials_that_cover_every_pair_and_prints_a_usable_winner(tmp_path):
    manifest, values = (
        write_manifest(tmp_path, "lsmovrptw"),
        {"starts": [1, 9], "depth": [1, 4], "epsilon": [0.01, 5.0]},
    )
    options = [manifest, "--archive", tmp_path / "a.h5", "--jobs", 1, "--seeds", 1, "--steps", 5]
    options += [f"--values={name}={','.join(map(str, each))}" for name, each in values.items()]
    tuned = json.loads(invoke("tune", *options, "--json").stdout)
    trials = [trial["parameters"] for trial in tuned["trials"]]
    assert len(trials) < 8
    for first, second in combinations(values, 2):
        assert {(each[first], each[second]) for each in trials} == set(product(values[first], values[second]))
    with Store(tmp_path / "a.h5") as store:
        scores = score_campaign(store, store.campaign(tuned["campaign"])).by_key
        means = [
            np.mean(
                [
                    score.hypervolume
                    for key, score in scores.items()
                    if each.items() <= store.spec(key).parameters.items()
                ]
            )
            for each in trials
        ]
    assert [trial["score"] for trial in tuned["trials"]] == pytest.approx(sorted(means, reverse=True))
    assert tuned["best"]["score"] == pytest.approx(means[0])
    pasted = invoke("tune", *options).stdout.partition("manifest:")[2].partition("Archive:")[0]
    assert tomllib.loads(pasted) == {"algorithms": [{"name": "lsmovrptw", "parameters": trials[0]}]}


def test_replay_confirms_stored_runs_and_runs_stored_code_only_when_told(folder, original):
    archive, before = folder / "a.h5", len(starts(original[0], "mine"))
    everything = invoke("replay", archive, "--all")
    assert everything.stdout.count("confirmed") == 8
    assert "Passed over 4 runs" in everything.stderr
    with pytest.raises(InputError, match="--run-code"):
        invoke("replay", archive, "--algorithm", "mine")
    assert len(starts(original[0], "mine")) == before
    (folder / "mine.py").unlink()
    chosen = invoke("replay", archive, "--algorithm", "mine", "--instance", "TOWN1", "--seed", 2, "--run-code")
    assert "mine on town1, seed 2: confirmed" in chosen.stdout


def test_replay_runs_a_packages_own_function_inside_that_package(tmp_path, monkeypatch):
    (package := tmp_path / "replayed_lab").mkdir()
    (package / "steps.py").write_text("def step(search):\n    search.offer(search.construct())\n")
    (package / "__init__.py").write_text(
        "from .steps import step\ndef walk(search):\n    while True:\n        yield step(search)\n"
    )
    manifest = write_manifest(tmp_path, instances=1, seeds=1)
    manifest.write_text(manifest.read_text() + "[[algorithms]]\nfunction = 'replayed_lab:walk'\n")
    monkeypatch.syspath_prepend(tmp_path)
    invoke("run", manifest, "--archive", tmp_path / "a.h5", "--jobs", 1)
    assert "confirmed" in invoke("replay", tmp_path / "a.h5", "--run-code").stdout


def test_replay_notices_a_front_that_the_run_does_not_give(folder):
    with Store(folder / "a.h5") as store:
        campaign = store.campaign()
        run, problems = store.run(campaign.entries[0].key), list(map(store.problem, store.digests()))
    wrong = Front(run.result.front.values, run.result.front.tours[:, ::-1])
    with Writer(folder / "b.h5") as writer:
        writer.begin(campaign, problems)
        spool_run(writer.path, replace(run, result=replace(run.result, front=wrong)))
    with pytest.raises(MomgraspError, match="1 of 1 replayed run gave another front"):
        invoke("replay", folder / "b.h5", run.spec.key[:8])


@pytest.mark.long
def test_a_script_needs_no_main_guard_and_a_timed_run_replays(tmp_path):
    write_manifest(tmp_path, "momgrasp", {"name": "mine"}, instances=1, seeds=1)
    (tmp_path / "script.py").write_text(
        "import sys\n"
        "from momgrasp.runner import run_manifest, solve\n"
        "assert 'numba' not in sys.modules\n"
        "print(run_manifest('study.toml', seconds=0.05, jobs=1, progress=False).archive)\n"
    )
    done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True, timeout=240)
    assert (done.stdout, done.stderr) == ("results/study.h5\n", "")
    assert "[mine on town0, seed 1] chatter of an algorithm\n" in (tmp_path / "results/study.h5.log").read_text()
    assert "confirmed" in invoke("replay", tmp_path / "results/study.h5").stdout


def test_a_campaign_on_times_since_1970_passes_verify(tmp_path):
    rng, start = np.random.default_rng(1), 1_790_000_000
    rows = [
        f"S{row},{x},{y},{start + 6 * t},{start + 6 * t + 3000},600"
        for row, (x, y, t) in enumerate(rng.integers(500, 3000, (70, 3)))
    ]
    (tmp_path / "stops.csv").write_text(
        "\n".join(["name,x,y,ready,due,service", f"Depot,1500,1500,{start},{start + 30000},0", *rows])
    )
    (tmp_path / "study.toml").write_text("version = 1\ninstances = ['stops.csv']\nalgorithms = ['molns']\nsteps = 200")
    run_manifest(tmp_path / "study.toml", archive=tmp_path / "a.h5", progress=False)
    assert "a.h5 is sound" in invoke("verify", tmp_path / "a.h5").stdout


def test_the_manuals_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec((ROOT / "docs/campaigns.md").read_text().partition("```python")[2].partition("```")[0], {})
    assert capsys.readouterr().out == "6 of 6 jobs are in small.h5\n"
