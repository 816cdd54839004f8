"""Commands as algorithms: what they get, what counts, and what their faults cost."""

import json
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from campaigns import Background, alive, wait_until, write_instance
from momgrasp.archive.storage.reader import Store
from momgrasp.runner import run_manifest, solve
from momgrasp.scenarios.experiments.jobs import expand_jobs
from momgrasp.scenarios.manifests.reader import load_manifest
from support import ROOT, installed, momgrasp

pytestmark = pytest.mark.long

RIVALS = ROOT / "examples/rivals"
SCRIPT = """
out=$1
plan() { for stop in 1 2 3 4 5 6 7 8; do echo "Route #$stop: $stop"; done > "$out/plan.sol"; }
spin() { while :; do :; done; }
case $2 in
  good) plan; echo "given $3 $4"; grep EDGE_WEIGHT_TYPE "$5" ;;
  json) echo '{"routes": [[1],[2],[3],[4],[5],[6],[7],[8]]}' > "$out/a.jsonl"; printf '{"rou' >> "$out/a.jsonl" ;;
  overrun) plan; spin & wait ;;
  late) (ulimit -t 3; spin); plan ;;
  flood) plan; yes ;;
  crash) plan; echo "out of luck"; kill -KILL $$ ;;
  sleep) sleep 3600 ;;
  nonsense) echo "Route #1: one two" > "$out/plan.sol"; mkfifo "$out/pipe.sol" ;;
  infeasible) echo "Route #1: 1 2" > "$out/plan.sol" ;;
  huge) dd if=/dev/null of="$out/plan.sol" bs=1000000 seek=3000 ;;
  stay) python -c "import os, time; os.setsid(); print('pids', $$, os.getpid(), '$out', flush=True); time.sleep(600)" ;;
esac
"""
COMMAND = "sh rival.sh {out} {mode} {seconds} {seed} {instance}"


def write_manifest(folder, *modes, command=COMMAND, settings="seconds = 0.2"):
    folder.mkdir(exist_ok=True)
    write_instance(folder / "town.txt", 1)
    (folder / "rival.sh").write_text(SCRIPT)
    lines = ["version = 1", "instances = ['town.txt']", settings]
    for mode in modes:
        lines += ["[[algorithms]]", f"command = {json.dumps(command)}", f"label = '{mode}'"]
        lines += [f"parameters = {{ mode = '{mode}' }}"]
    (folder / "study.toml").write_text("\n".join(lines))
    return folder / "study.toml"


def runs_of(archive):
    with Store(archive) as store:
        return {entry.label: store.run(entry.key) for entry in store.campaign(None).entries if entry.key in store}


def test_each_fault_of_a_command_costs_only_its_own_job(tmp_path):
    causes = {
        "crash": "was killed by SIGKILL; its last line was: out of luck",
        "sleep": "the command hung",
        "nonsense": "plan.sol, line 1: 'one' is not a stop's number",
        "infeasible": "infeasible plan",
        "huge": "more than 50 MB",
    }
    manifest = write_manifest(tmp_path, *causes, "good", "json", "overrun", "flood", "late")
    archive = tmp_path / "a.h5"
    momgrasp("run", manifest, "--archive", archive, "--jobs", 2, code=1)

    runs = runs_of(archive)
    plans = {label: len(run.result.front) for label, run in runs.items()}
    assert plans == {"good": 1, "json": 1, "overrun": 1, "flood": 1, "late": 0}
    assert runs["overrun"].result.seconds >= 0.2
    assert not runs["good"].result.replayable
    log = Path(f"{archive}.log").read_text()
    for text in (*causes.values(), "seed 1] given 0.2 1", "EXPLICIT", "bytes of output are left out", "not JSON"):
        assert text in log
    assert len(log) < 100_000


def test_a_key_has_the_files_content_and_no_folder(tmp_path):
    def job_in(folder, edit=""):
        manifest = write_manifest(folder, "good", command=f"sh {folder}/rival.sh {{out}} {{mode}} --in=town.txt")
        (folder / "rival.sh").write_text(SCRIPT + edit)
        return expand_jobs(load_manifest(manifest).experiment())[0]

    first = job_in(tmp_path / "a")
    assert first.key == job_in(tmp_path / "b").key != job_in(tmp_path / "c", "# edited").key
    assert str(tmp_path) not in first.config.code.source + first.config.algorithm


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"command": "sh rival.sh {out} {mode} {sed}"}, "did you mean 'seed'"),
        ({"command": "sh rival.sh {out}"}, "does not use the parameter mode"),
        ({"command": "sh rival.sh {mode}"}, "it needs {out}"),
        ({"command": "sh rival.sh {mode} > {out}/plan.sol"}, "no shell"),
        ({"command": "sh 'rival.sh {out} {mode}"}, "no closing quotation"),
        ({"command": "./rival.sh {out} {mode}"}, "not executable"),
        ({"command": "./rivals {out} {mode}"}, "there is no file ./rivals"),
        ({"command": "no-such-rival {out} {mode}"}, "there is no program"),
        ({"settings": "steps = 5"}, "steps cannot be counted"),
        ({"settings": "evaluations = 5"}, "evaluations cannot be counted"),
        ({"settings": "seconds = 1\nrules = { max_delay = 5 }"}, "which VRPLIB cannot state"),
    ],
)
def test_refusals_at_planning(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        run_manifest(write_manifest(tmp_path, "good", **options), archive=tmp_path / "a.h5")


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM])
def test_a_command_leaves_nothing_behind_its_campaign(tmp_path, number):
    archive = tmp_path / "a.h5"
    log = Path(f"{archive}.log")
    manifest = write_manifest(tmp_path, "stay", settings="seconds = 500")
    with Background(tmp_path / "output", "run", manifest, "--archive", archive) as campaign:
        campaign.until(lambda: log.exists() and "] pids " in log.read_text())
        *pids, out = log.read_text().partition("] pids ")[2].split()[:3]
        os.kill(campaign.pid, number)
        wait_until(lambda: not any(alive(int(pid)) for pid in pids) and not Path(out).parent.exists(), 60)


def test_a_stored_command_runs_only_with_leave_and_unchanged(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_manifest(tmp_path, "good")
    (tmp_path / "rival.sh").write_text(script := f"test -e '{tmp_path}/cured' || exit 3{SCRIPT}")
    momgrasp("run", "study.toml", "--archive", "a.h5", code=1)
    (tmp_path / "cured").touch()
    momgrasp("resume", "a.h5", code=2)
    (tmp_path / "rival.sh").write_text(SCRIPT)
    momgrasp("resume", "a.h5", "--run-code", code=1)
    assert "rival.sh has changed" in Path("a.h5.log").read_text()
    (tmp_path / "rival.sh").write_text(script)
    momgrasp("resume", "a.h5", "--run-code")
    assert len(runs_of(Path("a.h5"))["good"].result.front) == 1


def test_the_example_in_c(tmp_path):
    subprocess.run([installed("cc"), "-o", tmp_path / "restarts", RIVALS / "restarts.c"], check=True)
    shutil.copytree(RIVALS, tmp_path, dirs_exist_ok=True, ignore=shutil.ignore_patterns("restarts"))
    options = {"instances": ["R203"], "algorithms": ["restarts"], "seeds": 1, "seconds": 0.2}
    run_manifest(tmp_path / "rivals.toml", preset="restarts", archive=tmp_path / "a.h5", **options)
    assert len(runs_of(tmp_path / "a.h5")["restarts"].result.front)


def test_the_example_of_pyvrp_records_its_version(tmp_path):
    pytest.importorskip("pyvrp", reason="PyVRP is not installed")
    write_instance(tmp_path / "town.txt", 1)
    options = {"instances": [tmp_path / "town.txt"], "algorithms": ["pyvrp"], "seeds": 1, "seconds": 2}
    run_manifest(RIVALS / "rivals.toml", preset="distance", archive=tmp_path / "a.h5", **options)
    run = runs_of(tmp_path / "a.h5")["pyvrp"]
    assert len(run.result.front) == 1
    assert "pyvrp" in run.provenance.packages


@pytest.mark.parametrize("name", ["nsga2", "nsga3", "moead"])
def test_the_examples_of_pymoo_keep_to_a_budget_of_evaluations_and_repeat(name):
    pytest.importorskip("pymoo", reason="pymoo is not installed")
    options = {"algorithm": f"{RIVALS}/with_pymoo.py:{name}", "parameters": {"population": 10}, "evaluations": 100}
    first, second = (solve("R101", jobs=1, **options) for _ in range(2))
    assert first.evaluations == 100
    assert first.front.values.tolist() == second.front.values.tolist() != []
