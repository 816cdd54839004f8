"""Campaigns on a real Dask scheduler and workers, all on loopback."""

import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import dask
import numpy as np
import psutil
import pytest

from analysed import stats
from campaigns import Background, alive, fronts, starts, stored, wait_until, write_manifest
from momgrasp.archive.storage.reader import Store
from momgrasp.engine import MomgraspError
from momgrasp.runner import run_manifest
from support import ROOT, installed

pytestmark = pytest.mark.long

LOOPBACK = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"

OWN = """
def hauled(route):
    return (route.leg * route.load).sum()


def few_stops(route, data):
    return max(0, len(route.rows) - 2 - data.most[1, 2])


def turn(plan, seed):
    number = plan.route_of[seed]
    return [(number, plan.route(number)[::-1].copy())]
"""


class Dask:
    """A scheduler. It and its workers run in a folder of their own."""

    def __init__(self, folder, stack, protocol="tcp", **environment):
        self.folder, self.stack = folder / "cluster", stack
        self.folder.mkdir()
        self.environment = os.environ | {"DASK_TEMPORARY_DIRECTORY": str(self.folder)} | environment
        file = self.folder / "scheduler.json"
        self.scheduler = self.start(
            "scheduler", "scheduler", "--port", 0, "--protocol", protocol, "--scheduler-file", file
        )
        self.scheduler.until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start(self, name, *arguments, **environment):
        options = {"command": (sys.executable, "-m", "dask"), "cwd": self.folder, "env": self.environment | environment}
        return self.stack.enter_context(Background(self.folder / name, *arguments, *LOOPBACK, **options))

    def worker(self, name, *options, **environment):
        worker = self.start(name, "worker", self.address, "--name", name, "--nthreads", 1, *options, **environment)
        worker.until(lambda: "Registered to" in worker.output)
        return worker


@pytest.fixture
def stack():
    with ExitStack() as stack:
        yield stack


def other_code(folder):
    """A path on which momgrasp has the same engine, and one more comment elsewhere."""
    for name in ("engine", "scenarios", "archive", "runner"):
        shutil.copytree(ROOT / name, folder / "momgrasp" / name, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "momgrasp/__init__.py").touch()
    with (folder / "momgrasp/archive/storage/spool.py").open("a") as file:
        file.write("# changed\n")
    return str(folder)


def test_workers_are_refused_join_and_die_and_the_fronts_are_those_of_one_worker(tmp_path, stack):
    manifest = write_manifest(tmp_path, "momgrasp", {"name": "mine", "fault": "wait", "after": 1})
    (tmp_path / "own.py").write_text(OWN)
    np.savez(tmp_path / "own.npz", most=np.full((2, 3), 3))
    head = 'objectives = ["distance", "own.py:hauled"]\nconstraints = ["own.py:few_stops"]\n'
    own_move = 'name = "momgrasp"\nparameters = { operators = "momgrasp+own.py:turn" }'
    text = manifest.read_text().replace("name = 'momgrasp'", own_move)
    manifest.write_text(head + text + '[rules]\ndata = "own.npz"\n')
    archive, cluster = tmp_path / "a.h5", Dask(tmp_path, stack)
    cluster.worker("outdated", "--no-nanny", PYTHONPATH=other_code(tmp_path / "old"))
    with pytest.raises(MomgraspError, match=r"every worker of .* was refused"):
        run_manifest(manifest, archive=archive, scheduler=cluster.address)

    first = cluster.worker("first", "--no-nanny")
    options = "--archive", archive, "--scheduler", cluster.address, "--patience", 600
    with Background(tmp_path / "log", "run", manifest, *options) as command:
        command.until(lambda: len(starts(tmp_path, "mine")) == 2)
        assert not [each for each in psutil.Process(command.pid).net_connections() if each.status == "LISTEN"]
        away = [path.rename(f"{path}.away") for path in (tmp_path / "mine.py", *tmp_path.glob("*own*"))]
        first.process.kill()
        wait_until(lambda: not alive(starts(tmp_path, "mine")[-1]), seconds=10)
        (tmp_path / "cured").touch()
        cluster.worker("second")
        printed = command.ends_with(0)
    assert re.search("Refused worker outdated .*: its momgrasp has other code", printed)
    assert "[mine on town1, seed 2] chatter of an algorithm" in (tmp_path / "a.h5.log").read_text()
    assert "Worker first" in printed
    assert "mean hypervolume" in printed
    assert len(starts(tmp_path, "mine")) == 5

    for path in away:
        path.rename(path.with_suffix(""))
    run_manifest(manifest, archive=tmp_path / "local.h5", jobs=1)
    assert len(fronts(archive)) == 8
    assert fronts(archive) == fronts(tmp_path / "local.h5")
    assert max(len(route) for _, plans in fronts(archive).values() for plan in plans for route in plan) == 3
    assert stats(archive)["operators"]["momgrasp"]["turn"]["calls"] > 0


def test_over_tls_a_job_fails_alone_and_losing_either_end_loses_no_run(tmp_path, stack):
    key = tmp_path / "key.pem"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost -days 2"
    subprocess.run(
        [installed("openssl"), *request.split(), "-keyout", key, "-out", key], check=True, capture_output=True
    )
    names = ["TLS__CA_FILE", *(f"TLS__{role}__CERT" for role in ("SCHEDULER", "WORKER", "CLIENT"))]
    tls = {f"DASK_DISTRIBUTED__COMM__{name}": str(key) for name in names}
    cluster = Dask(tmp_path, stack, "tls", **tls)
    worker = cluster.worker("only", "--no-nanny")
    faults = {"name": "raise", "fault": "raise"}, {"name": "stuck", "fault": "sleep"}
    manifest, archive = write_manifest(tmp_path, "momgrasp", *faults, instances=1, seeds=1), tmp_path / "a.h5"
    options = "--archive", archive, "--scheduler", cluster.address, "--patience", 600

    with Background(tmp_path / "log", "run", manifest, *options, env=os.environ | tls) as command:
        command.until(lambda: starts(tmp_path, "stuck") and "no luck" in command.output)
        command.signal_all(signal.SIGKILL)
    wait_until(lambda: not alive(starts(tmp_path, "stuck")[0]), seconds=20)
    assert alive(worker.pid)
    with Store(archive) as store:
        assert (len(store), [failure.attempts for failure in store.failures.values()]) == (1, [3])
        assert 'raise ValueError("no luck")' in next(iter(store.failures.values())).traceback

    with (
        dask.config.set({"distributed.comm.tls.ca-file": str(key), "distributed.comm.tls.client.cert": str(key)}),
        ThreadPoolExecutor() as threads,
    ):
        call = threads.submit(run_manifest, manifest, archive=archive, scheduler=cluster.address, patience=600)
        try:
            wait_until(lambda: len(starts(tmp_path, "stuck")) == 2 or call.done())
        finally:
            cluster.scheduler.process.kill()
        with pytest.raises(MomgraspError, match="lost the scheduler"):
            call.result()
    with Store(archive) as store:
        assert (len(store), store.spool.files) == (1, [])
    assert "error: lost the scheduler" in (tmp_path / "a.h5.log").read_text()


def test_a_worker_that_cannot_write_is_dropped_and_blames_no_job(tmp_path, stack):
    manifest, cluster = write_manifest(tmp_path, {"name": "mine", "fault": "fill"}), Dask(tmp_path, stack)
    cluster.worker("full", "--no-nanny")
    options = "--archive", tmp_path / "a.h5", "--scheduler", cluster.address
    with Background(tmp_path / "log", "run", manifest, *options) as command:
        command.until(lambda: "waiting for one to join" in command.output)
        command.signal_all(signal.SIGINT)
        printed = command.ends_with(130)
    assert "Refused worker full" in printed
    assert "File too large" in printed
    with Store(tmp_path / "a.h5") as store:
        assert not store.failures


def test_a_frozen_worker_holds_up_no_other(tmp_path, stack):
    cluster = Dask(tmp_path, stack)
    cluster.worker("frozen", "--no-nanny").signal_all(signal.SIGSTOP)
    cluster.worker("sound", "--no-nanny")
    options = "--archive", tmp_path / "a.h5", "--scheduler", cluster.address
    with Background(tmp_path / "log", "run", write_manifest(tmp_path, "momgrasp"), *options) as command:
        assert "Refused" not in command.ends_with(0)
    assert stored(tmp_path / "a.h5") == 4


def test_an_unreachable_scheduler_is_an_error_and_leaves_no_archive(tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(MomgraspError, match="cannot reach a Dask scheduler at tcp://127"):
            run_manifest("D", archive=tmp_path / "a.h5", scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
    assert not list(tmp_path.iterdir())
