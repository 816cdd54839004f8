"""Castro's dataset. Downloads come from a server on loopback, and hold made-up instances under the real names."""

import hashlib
import io
import json
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from momgrasp.engine import InputError, MomgraspError
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.experiments.jobs import expand_jobs
from momgrasp.scenarios.instances import castro_download
from momgrasp.scenarios.instances.formats.castro import ENDINGS
from momgrasp.scenarios.manifests.reader import load_manifest
from support import invoke, public_data

NAME = "test50-0-0-0-0.d0.tw1"
TEXTS = (b"NUMBER CAPACITY\n1 9\n0 0 0 0 0 99 0\n7 1 1 5 0 50 2\n", b"0 3\n4 0\n", b"0 30\n40 0\n")
FILES = {
    name + ending: text for name in castro_download.CASTRO_NAMES for ending, text in zip(ENDINGS, TEXTS, strict=True)
}


def zipped(files, prefix="movrptw/"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        for name, content in files.items():
            file.writestr(prefix + name, content)
    return buffer.getvalue()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(self.server.body)))
        self.end_headers()
        self.wfile.write(self.server.body[: self.server.cut])

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def server(tmp_path, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.body, server.status, server.cut, server.requests = zipped(FILES), 200, None, 0
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        (tmp_path / "temp").mkdir()
        monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
        monkeypatch.setenv("MOMGRASP_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(castro_download, "CASTRO_URL", f"http://127.0.0.1:{server.server_port}/instances.zip")
        yield server
        server.shutdown()


@pytest.fixture
def made_up(server, monkeypatch):
    monkeypatch.setattr(castro_download, "CASTRO_SHA256", hashlib.sha256(server.body).hexdigest())
    monkeypatch.setattr(castro_download, "CASTRO_CONTENT_SHA256", castro_download.content_checksum(FILES))


def files_in(folder):
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def test_the_first_use_downloads_and_later_ones_do_not(server, made_up):
    problem = load_problem(NAME.upper())
    assert (problem.name, problem.time.tolist()) == (NAME, [[0, 30], [40, 0]])
    load_problem(castro_download.CASTRO_NAMES[-1])
    assert (server.requests, len(castro_download.castro_present())) == (1, 45)


def test_a_manifest_is_counted_without_a_download(server):
    assert load_manifest("A").experiment().size == 45 * 2 * 31
    assert server.requests == 0


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"cut": 1000}, "the reply was cut short"),
        ({"body": b"<html>Sign in</html>"}, "the file has the wrong SHA-256 checksum"),
        ({"status": 404}, "the server answered 404 Not Found"),
    ],
)
def test_a_failed_download_says_so_and_leaves_nothing(server, made_up, tmp_path, fault, cause):
    vars(server).update(fault)
    with pytest.raises(
        MomgraspError, match=f"download of Castro's instances failed: {cause}.*data add castro"
    ) as caught:
        load_problem(NAME)
    assert not isinstance(caught.value, InputError)
    assert files_in(tmp_path) == []


def test_a_server_that_is_down(server, tmp_path):
    server.shutdown()
    server.server_close()
    with pytest.raises(MomgraspError, match="failed: the server cannot be reached"):
        load_problem(NAME)
    assert files_in(tmp_path) == []


@pytest.mark.parametrize("prefix", ["", "../../", "a\\b\\"])
def test_member_names_never_decide_where_files_go(made_up, tmp_path, prefix):
    (tmp_path / "in.zip").write_bytes(zipped(FILES | {"extra.dat": b"1"}, prefix))
    castro_download.add_castro(tmp_path / "in.zip")
    assert files_in(tmp_path) == [*sorted(f"data/castro/{name}" for name in FILES), "in.zip"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped(FILES)[:5000], "intact zip file"),
        (zipped(FILES).replace(b"0 30\n", b"0 31\n"), "intact zip file"),
        (zipped(dict(list(FILES.items())[1:])), "lacks 1 of the 135 files"),
        (zipped(FILES | {f"{NAME}TimeMatrix.dat": b"0 1\n1 0"}), "not their published content"),
    ],
    ids=["cut", "damaged", "incomplete", "edited"],
)
def test_a_wrong_zip_installs_nothing(made_up, tmp_path, content, message):
    (tmp_path / "in.zip").write_bytes(content)
    with pytest.raises(InputError, match=message):
        castro_download.add_castro(tmp_path / "in.zip")
    assert files_in(tmp_path) == ["in.zip"]


def test_the_commands_add_a_folder_and_list_it(made_up, tmp_path, monkeypatch):
    def data(*arguments):
        return invoke("data", *arguments).stdout

    (folder := tmp_path / "copy" / "movrptw").mkdir(parents=True)
    for name, content in FILES.items():
        (folder / name).write_bytes(content.replace(b"\n", b"\r\n"))
    assert "castro: 0 of 45" in data("list")
    assert str(tmp_path / "data" / "castro") in data("add", "castro", str(folder.parent))
    listed = {name: len(each["instances"]) for name, each in json.loads(data("list", "--json")).items()}
    assert listed == {"solomon": 56, "homberger200": 60, "castro": 45}
    monkeypatch.setenv("MOMGRASP_DATA", str(tmp_path / "odd\x1b[2Jname"))
    for shown in data("add", "castro", str(folder)), data("list"):
        assert "[2Jname" in shown and "\x1b[2J" not in shown


def test_the_real_45_download_and_load(server):
    server.body = public_data("movrptw-instances.zip").read_bytes()
    experiment = load_manifest("A").experiment(seeds=1)
    assert len({job.key for job in expand_jobs(experiment)}) == 90
    for instance in experiment.instances[::8]:
        problem, stem = instance.load(), castro_download.castro_folder() / instance.name
        table = np.loadtxt(f"{stem}Specs.dat", skiprows=9)
        assert problem.name.startswith(f"test{problem.customers}-") and problem.max_delay == 1800
        assert np.array_equal(np.c_[problem.demand, problem.ready, problem.due, problem.service], table[:, 3:])
        assert np.array_equal(problem.distance, np.loadtxt(f"{stem}DistanceMatrix.dat"))
        assert np.array_equal(problem.time, np.loadtxt(f"{stem}TimeMatrix.dat"))
