"""Data for users' functions, from .npz files and from a stop list's other columns."""

import pickle
import zipfile

import numpy as np
import pytest

from momgrasp.engine import InputError
from momgrasp.runner import solve
from momgrasp.scenarios import load_problem

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

STOPS = """name;x;y;demand;Battery use (kWh);Class;Notes;Floor;floor
A;3;4;1;1,5;2;7;1;2
Depot;0;0;;;;;;
B;6;8;1;;3;ring twice;1;2
"""


@pytest.fixture
def stops(tmp_path):
    (tmp_path / "stops.csv").write_text(STOPS)
    return tmp_path / "stops.csv"


def test_columns_of_numbers_are_data_by_row(stops, tmp_path):
    problem = load_problem(stops, depot="Depot")
    assert set(problem.data) == {"battery_use_kwh", "class_"}
    np.testing.assert_array_equal(problem.data["battery_use_kwh"], [0, 1.5, np.nan])
    assert problem.data["class_"].tolist() == [0, 2, 3] and problem.data["class_"].dtype == np.int64
    (tmp_path / "bare.csv").write_text("\n".join(";".join(line.split(";")[:4]) for line in STOPS.splitlines()))
    assert load_problem(tmp_path / "bare.csv", depot="Depot").digest == problem.digest


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("label", "holds text"),
        ("objects", "only pickle could read"),
        ("huge", "would take 8,388,608 MB"),
        ("class_", "the column 'Class' and .*d.npz give it different values"),
        ("notes", "'ring twice' at B is not a number"),
        ("floor", "share that name"),
    ],
)
def test_what_cannot_be_data_is_an_error_only_when_it_is_read(stops, tmp_path, name, cause):
    path = tmp_path / "d.npz"
    np.savez(path, label="van", objects=np.array([{}]), class_=[1, 1, 1], battery_use_kwh=[0, 1.5, np.nan], reach=9)
    with zipfile.ZipFile(path, "a") as file, file.open("huge.npy", "w") as entry:
        np.lib.format.write_array_header_1_0(entry, {"descr": "<f8", "fortran_order": False, "shape": (2**40,)})
    problem = load_problem(stops, depot="Depot", data=path)
    assert set(problem.data) == {"battery_use_kwh", "reach"}
    (tmp_path / "own.py").write_text(f"def rule(route, data):\n    return data.{name}[0]\n")
    with pytest.raises(InputError, match=f"own.py, line 1: .*'{name}' was set aside, since .*{cause}"):
        solve(problem, constraints=f"{tmp_path}/own.py:rule")


def test_a_wrong_file_is_refused(tmp_path):
    path = tmp_path / "d.npz"
    np.savez_compressed(path, amounts=np.arange(1000))
    whole = path.read_bytes()
    np.save(tmp_path / "one.npy", [1])
    np.savez(tmp_path / "objects.npz", table=np.array([{}]))
    contents = {
        whole[:-30]: "is damaged",
        whole[:200] + bytes(50) + whole[250:]: "is damaged",
        pickle.dumps({"a": 1}): "is a pickle",
        b"a,b\n": "is not a .npz file",
        (tmp_path / "one.npy").read_bytes(): "holds one array without a name",
        (tmp_path / "objects.npz").read_bytes(): "has no array that can be used: 'table' .* pickle",
    }
    for content, cause in contents.items():
        path.write_bytes(content)
        with pytest.raises(InputError, match=f"d.npz {cause}"):
            load_problem("R101", data=path)
