"""How the archive's costs grow from one scenario D (5,208 runs) to ten, on made-up runs of full size.

Each step is a process of its own, so its time includes starting Python, and its peak memory is its own. The larger
archive needs about 5 GB of temporary space.
"""

import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil

from momgrasp.archive.records.runs import Run
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.serialise import pack
from momgrasp.archive.storage.spool import spool_run
from momgrasp.archive.writing.freezing import finalise
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import Front, Result
from momgrasp.engine.model.result import Snapshot
from momgrasp.runner.campaign.workload import Workload
from momgrasp.runner.execution.tasks import Task
from momgrasp.scenarios.manifests.reader import load_manifest

COMMAND = Path(sys.executable).with_name("momgrasp")
PLANS, SNAPSHOTS, INITIAL = 100, 12, 50


def synthetic_run(spec, customers):
    """The largest that a run of scenario D gets: full fronts, none alike, and numbers that do not compress."""
    rng, width = np.random.default_rng(int(spec.key[:12], 16)), len(spec.objectives)
    handicap = 1 + 0.02 * (sum(spec.algorithm.encode()) % 5) + rng.uniform(0, 0.03)

    def points(count, distance):
        directions = abs(rng.normal(size=(count, width)))
        directions /= np.linalg.norm(directions, axis=1, keepdims=True)
        return np.unique(1000 * handicap * (distance - directions), axis=0)

    shares = np.geomspace(2**-11, 1, SNAPSHOTS)
    snapshots = tuple(Snapshot(100 * share, int(1e5 * share), points(PLANS, 2 * share**-0.05)) for share in shares)
    tour = np.r_[1 : customers + 1, np.zeros(15, int)].astype(np.int32)
    result = Result(
        objectives=spec.objectives,
        front=Front(snapshots[-1].values, rng.permuted(np.tile(tour, (PLANS, 1)), axis=1)),
        steps=100_000,
        seconds=100.0,
        initial=points(INITIAL, 3.5),
        snapshots=snapshots,
    )
    return Run(spec, result)


def instance_names(count):
    return [instance.name for instance in load_manifest("D").experiment().instances[:count]]


def fill(path, instances, seeds):
    """Stores all runs of scenario D's first instances. An eleventh is in the spool: more than 128 workers leave."""
    manifest = load_manifest("D")
    workload = Workload.of(manifest, manifest.experiment(seeds=seeds, instances=instance_names(instances)), path)
    problems = {problem.digest: problem for problem in (each.load() for each in workload.experiment.instances)}
    tasks = [Task(job, problems[job.digest], 0) for job in workload.jobs]
    stored = len(tasks) * 10 // 11
    with Writer(path) as writer:
        writer.begin(workload.campaign(), problems.values())
        writer.commit(Update(runs=(pack(synthetic_run(task.spec, task.problem.customers)) for task in tasks[:stored])))
        for task in tasks[stored:]:
            spool_run(writer.path, synthetic_run(task.spec, task.problem.customers))


def checkpoint(path):
    with Writer(path) as writer:
        start = time.process_time()
        writer.checkpoint()
        print(f", {(time.process_time() - start) / writer.interval:.1%} of a core, every {writer.interval:.0f} s")


def finish(path):
    with Writer(path) as writer:
        finalise(writer, writer.store.campaign())


def synthetic_archive(path, instances, seeds):
    """A finished, scored scenario D."""
    fill(path, instances, seeds)
    finish(path)


def measure(*line):
    """The seconds and the peak megabytes of a process, and what it printed."""
    start, peak = time.perf_counter(), 0
    with tempfile.TemporaryFile("w+") as output:
        process = psutil.Popen(list(map(str, line)), stdout=output, stderr=subprocess.STDOUT)
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max(peak, process.memory_info().rss)
            time.sleep(0.005)
        output.seek(0)
        if process.returncode:
            raise RuntimeError(output.read())
        return time.perf_counter() - start, peak / 1e6, output.read()


def steps(path, instances, seeds):
    """Each step's name, aim and command, in the order in which a campaign meets them."""
    run = [COMMAND, "run", "D", "--archive", path, "--seeds", seeds, "--instances", ",".join(instance_names(instances))]
    here = [sys.executable, __file__]
    return [
        ("make up and store the runs", "", [*here, "fill", path, instances, seeds]),
        ("status, with a full spool", "1 s", [COMMAND, "status", path]),
        ("run --dry-run, with a full spool", "5 s", [*run, "--dry-run"]),
        ("checkpoint", "500 MB, 2%", [*here, "checkpoint", path]),
        ("freeze bounds and score", "500 MB", [*here, "finish", path]),
        ("status", "1 s", [COMMAND, "status", path]),
        ("run --dry-run", "5 s", [*run, "--dry-run"]),
        ("resume, up to the final table", "500 MB", run),
    ]


def main(instances=56, seeds=(31, 310)):
    for count in seeds:
        print(f"An archive of {3 * instances * count:,} runs, each with {PLANS} plans and {SNAPSHOTS} snapshots")
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "D.h5")
            for name, aim, line in steps(path, instances, count):
                seconds, megabytes, printed = measure(*line)
                figures = f"{seconds:8.2f} s{megabytes:6.0f} MB" + (printed.strip() if name == "checkpoint" else "")
                print(f"  {name:34}{figures}" + (aim and f"   (aim: {aim})"), flush=True)
            print(f"  the file takes {path.stat().st_size / 1e6:,.0f} MB (aim: 500 MB for 5,208 runs)")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        globals()[sys.argv[1]](sys.argv[2], *map(int, sys.argv[3:]))
    else:
        main()
