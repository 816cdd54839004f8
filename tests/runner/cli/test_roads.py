"""Days on the roads of a made-up town, with the real programs of OSRM."""

import importlib.util
import json
import shutil
import socket
import subprocess
import sys
import threading
import time
import xml.etree.ElementTree as ET
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from momgrasp.engine import InputError
from momgrasp.engine.model.distances import great_circle
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.travel import maps, osrm, roads
from support import ROOT, invoke

TOWN = ROOT / "examples/roads/town.osm"
ISLAND = "Island Hut,46.4867,-29.9677,1,,5\n"
needs_osrm = pytest.mark.skipif(not importlib.util.find_spec("osrm"), reason="osrm-bindings needs Python 3.12")


@pytest.fixture(scope="module")
def cache(tmp_path_factory):
    """The engine's compiled code stays where it is, and only the roads get a new cache."""
    folder = tmp_path_factory.mktemp("cache")

    def cache_folder(name):
        (folder / name).mkdir(parents=True, exist_ok=True)
        return folder / name

    with pytest.MonkeyPatch.context() as patch:
        for module in (maps, roads):
            patch.setattr(module, "cache_folder", cache_folder)
        yield folder


@pytest.fixture(autouse=True)
def town(cache, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(TOWN.parent, tmp_path / "town"))
    shutil.rmtree(cache / "roads/legs", ignore_errors=True)


@contextmanager
def serving(mode):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    program = Path(importlib.util.find_spec("osrm").origin).with_name("bin") / "osrm-routed"
    command = [program, "--ip", "127.0.0.1", "--port", str(port), "--threads", "1", maps.prepared_map(TOWN, mode)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as server:
        try:
            while server.poll() is None:
                with socket.socket() as client:
                    if not client.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.kill()


@pytest.fixture(scope="module")
def servers(cache):
    with serving("car") as car, serving("bicycle") as bicycle:
        yield {"car": car, "bicycle": bicycle}


def streets(mode):
    """The town's corners, and the length of each stretch that can be driven, read from the map without OSRM."""
    root = ET.parse(TOWN).getroot()
    corners = np.array([[float(node.get("lon")), float(node.get("lat"))] for node in root.iter("node")])
    straight = great_circle(corners)
    km = np.zeros_like(straight)
    for way in root.iter("way"):
        tags = {tag.get("k"): tag.get("v") for tag in way.iter("tag")}
        for a, b in pairwise(int(each.get("ref")) - 1 for each in way.iter("nd")):
            if mode == "bicycle" or tags["highway"] != "cycleway":
                km[a, b] = straight[a, b]
                km[b, a] = 0 if "oneway" in tags and mode == "car" else straight[a, b]  # A bicycle can be pushed.
    return corners, km


def list_of(points):
    rows = (f"{'Depot' if not at else f'S{at}'},{lat},{lon}\n" for at, (lon, lat) in enumerate(points))
    Path("corners.csv").write_text("name,lat,lon\n" + "".join(rows))
    return "corners.csv"


@needs_osrm
@pytest.mark.parametrize("mode", ["car", "bicycle"])
def test_legs_are_those_of_the_streets(mode):
    corners, km = streets(mode)
    on_streets = np.flatnonzero(km.any(axis=1))
    problem = load_problem(list_of(corners[on_streets]), roads={mode: "town.osm"}, allow_unserved=True)
    shortest = dijkstra(km)[np.ix_(on_streets, on_streets)]
    assert np.array_equal(np.isinf(problem.distance), np.isinf(shortest)) and np.isinf(shortest).any()
    drivable = np.isfinite(shortest) & (shortest > 0)
    ratios = problem.distance[drivable] / shortest[drivable]  # The fastest way may be longer than the shortest.
    assert ratios.min() > 0.99 and np.median(ratios) < 1.05
    speeds = 60 * problem.distance[drivable] / problem.time[drivable]
    assert (20 < np.median(speeds) < 60) if mode == "car" else (10 < np.median(speeds) < 20)


@needs_osrm
def test_a_server_gives_what_the_map_gives_for_more_places_than_it_takes(servers):
    corners = streets("car")[0][:70]
    points = np.vstack([corners, corners[:60] + 2e-4])
    local, remote = (load_problem(list_of(points), roads=each) for each in ("town.osm", servers["car"]))
    assert np.allclose(local.distance, remote.distance, atol=1e-3) and np.allclose(local.time, remote.time, atol=1e-2)


@needs_osrm
def test_each_type_takes_its_own_roads(servers):
    for source in ("town.osm", servers):
        problem = load_problem("stops.csv", fleet="fleet.csv", roads=source)
        van, bike = (problem.legs_of(each).distance[0, 1] for each in problem.fleet)
        assert van > 6 and bike < 2.2  # Quay Cafe is just across the bridge for bicycles.


@needs_osrm
def test_a_server_has_one_profile(servers):
    with pytest.raises(InputError, match=r"cell C3 .* add --roads bicycle=URL"):
        load_problem("stops.csv", fleet="fleet.csv", roads=servers["car"])
    with pytest.raises(InputError, match="is for driving, and not for bicycles"):
        load_problem("stops.csv", fleet="fleet.csv", roads=dict.fromkeys(servers, servers["car"]))
    with pytest.raises(InputError, match="is for cycling, and not for cars"):
        load_problem("stops.csv", roads=servers["bicycle"])


@needs_osrm
@pytest.mark.parametrize(
    ("row", "message", "remedy"),
    [
        (ISLAND, "no road leads from the depot to Island Hut and back", {"allow_unserved": True}),
        ("Far Buoy,46.54,-29.99,1,,5\n", r"'Far Buoy' is 1,\d\d\d m from the nearest road", {"accept": "off-road"}),
    ],
)
def test_a_stop_that_cannot_be_driven_to_is_named(row, message, remedy):
    Path("more.csv").write_text(Path("stops.csv").read_text() + row)
    with pytest.raises(InputError, match=message):
        load_problem("more.csv", roads="town.osm")
    assert load_problem("more.csv", roads="town.osm", **remedy).customers == 13


@needs_osrm
def test_one_command_gives_sheets_that_follow_the_roads():
    options = "--fleet", "fleet.csv", "--roads", "town.osm"
    invoke("solve", "stops.csv", *options, "--objectives", "cost", "--steps", 20, "--out", "plans")
    plan = json.loads(Path("plans/least-cost/routes.geojson").read_text())
    lines = [each for each in plan["features"] if each["geometry"]["type"] == "LineString"]
    for line in lines:
        drawn = np.diagonal(great_circle(np.array(line["geometry"]["coordinates"])), 1).sum()
        assert 0 < drawn - line["properties"]["distance"] + 0.05 < 0.4  # The rest leads from the kerbs to the doors.
    assert lines and "OpenStreetMap contributors" in plan["attribution"]
    assert "OpenStreetMap contributors" in Path("plans/index.html").read_text("utf-8")
    invoke("evaluate", "stops.csv", "plans/least-cost", *options)


@needs_osrm
def test_the_map_is_prepared_once_and_the_legs_are_cached(capfd, monkeypatch):
    Path("town.osm").write_text(TOWN.read_text() + "\n")
    first = load_problem("stops.csv", roads="town.osm")
    assert "Preparing town.osm for cars" in capfd.readouterr().err
    load_problem(list_of(streets("car")[0][:3]), roads="town.osm")
    monkeypatch.delattr(osrm.Router, "table")
    assert load_problem("stops.csv", roads="town.osm").digest == first.digest
    assert capfd.readouterr() == ("", "")


@needs_osrm
def test_written_matrices_give_the_same_problem():
    Path("stops.csv").write_text(Path("stops.csv").read_text() + ISLAND)
    for _ in range(2):
        invoke("matrices", "stops.csv", "--roads", "town.osm", "--out", "legs")
    written = load_problem("stops.csv", distances="legs/distances.csv", times="legs/times.csv", allow_unserved=True)
    assert written.digest == load_problem("stops.csv", roads="town.osm", allow_unserved=True).digest
    with pytest.raises(InputError, match="has other content"):
        invoke("matrices", "stops.csv", "--speed", 20, "--out", "legs")


@needs_osrm
def test_a_campaign_goes_on_without_its_map():
    instance = '{ source = "stops.csv", roads = "town.osm" }'
    Path("study.toml").write_text(
        f'version = 1\ninstances = [{instance}]\nalgorithms = ["molns"]\nobjectives = "D"\nseeds = 2\nsteps = 3'
    )
    invoke("run", "study.toml", "--archive", "study.h5", "--shard", "1/2")
    Path("town.osm").unlink()
    invoke("resume", "study.h5")
    invoke("verify", "study.h5")


@needs_osrm
def test_a_server_that_goes_away_costs_only_the_drawing():
    with serving("car") as address:
        load_problem("stops.csv", roads=address)
    done = invoke("solve", "stops.csv", "--roads", address, "--steps", 3, "--out", "plans")
    assert "drawn as straight lines" in done.stderr and Path("plans/index.html").exists()


@needs_osrm
def test_a_damaged_map_is_refused(cache):
    Path("bad.osm.pbf").write_bytes(b"no map")
    with pytest.raises(InputError, match=r"bad\.osm\.pbf could not be prepared"):
        load_problem("stops.csv", roads="bad.osm.pbf")


def test_without_osrm_the_other_way_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "osrm", None)
    with pytest.raises(InputError, match=r"reading a map needs .* --roads http://HOST:PORT"):
        load_problem("stops.csv", roads="town.osm")


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (200, "<html>", "is no OSRM server"),
        (302, "", "answers with HTTP 302"),
        (400, '{"code": "TooBig", "message": "Too many"}', "--max-table-size 100"),
        (200, '{"code": "Ok", "durations": [[0]]}', "does not answer as OSRM"),
    ],
)
def test_a_server_that_answers_otherwise_is_refused(status, body, message):
    class Answer(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(body.encode())

    with HTTPServer(("127.0.0.1", 0), Answer) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        with pytest.raises(InputError, match=message):
            load_problem("stops.csv", roads=f"http://127.0.0.1:{server.server_port}")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"roads": "nowhere.osm.pbf"}, "there is no file"),
        ({"roads": {"horse": "town.osm"}}, "unknown mode of travel 'horse'"),
        ({"roads": "http://ana:secret@127.0.0.1:1"}, "with no password"),
        ({"roads": "town.osm", "times": "fleet.csv"}, "not both"),
    ],
)
def test_a_mistake_is_named(options, message):
    with pytest.raises(InputError, match=message):
        load_problem("stops.csv", **options)


def test_a_bicycle_is_not_sent_along_the_roads_of_cars_unasked():
    Path("fleet.csv").write_text("name\nVan\nCargo bike")
    with pytest.raises(InputError, match="'Cargo bike' would drive as a car does"):
        load_problem("stops.csv", fleet="fleet.csv", roads="town.osm")
