import csv
import json
import random
from types import SimpleNamespace

import moocore
import pytest

from made_up import OBJECTIVES, open_problem, run_campaign
from momgrasp.archive import open_archive
from momgrasp.archive.exchange.front_files import parse_json_lines
from momgrasp.archive.exchange.imports import _unchecked_front
from momgrasp.engine import InputError, Problem, evaluate
from support import invoke

ONE_ROUTE, THREE_ROUTES = [[1, 2, 3, 4, 5, 6]], [[1, 2], [3, 4], [5, 6]]


@pytest.fixture
def path(tmp_path):
    run_campaign(tmp_path / "T.h5")
    return tmp_path / "T.h5"


def import_lines(path, *lines, options=("--label", "rival")):
    file = path.with_name("fronts.jsonl")
    file.write_text("".join((line if isinstance(line, str) else json.dumps(line)) + "\n" for line in lines))
    return invoke("import", path, file, *options).stdout


def imported(path):
    with open_archive(path) as archive:
        runs = archive.select(algorithm="rival")
        assert all(run.imported and not run.result.replayable for run in runs)
        return {(run.instance, run.seed): run.values.tolist() for run in runs}


def values_of(instance, *plans):
    """To the seven decimals that a search keeps, so that equal plans tie."""
    scored = [evaluate(open_problem(instance), plan).objectives for plan in plans]
    return sorted([round(each[name], 7) for name in OBJECTIVES] for each in scored)


def test_plans_are_evaluated_anew_and_join_the_campaign(path):
    said = import_lines(
        path,
        {"instance": "p1", "front": [{"values": [0, 0], "routes": ONE_ROUTE}, {"routes": THREE_ROUTES}]},
        {"instance": "P1", "routes": [[0, 1, 2, 3, 4, 5, 6.0, 0], []]},
        {"instance": "P2", "seed": 7, "routes": THREE_ROUTES},
        {"instance": "P2", "seed": 8, "front": []},
    )
    assert "Imported 3 plans in 3 runs" in said
    assert "repeated plans left out: 1" in said
    assert "Froze the bounds paper-2 from 11 runs" in said
    expected = {("P1", 1): values_of(1, ONE_ROUTE, THREE_ROUTES), ("P2", 7): values_of(2, THREE_ROUTES), ("P2", 8): []}
    assert imported(path) == expected
    assert "rival (imported)" in invoke("status", path).stdout
    invoke("verify", path)
    run_campaign(path, seeds=(1, 2, 3))
    assert imported(path) == expected
    run_campaign(path, instances=(2,), steps=8)
    assert imported(path).keys() == {("P2", 7), ("P2", 8)}


def test_importing_again_replaces(path):
    import_lines(path, {"instance": "P1", "routes": ONE_ROUTE})
    line = {"instance": "P1", "routes": THREE_ROUTES}
    assert "that these replace: 1" in import_lines(path, line)
    before = path.read_bytes()
    import_lines(path, line)
    assert path.read_bytes() == before
    assert imported(path) == {("P1", 1): values_of(1, THREE_ROUTES)}


@pytest.mark.parametrize("kind", ["jsonl", "sol"])
def test_what_export_writes_is_read_back(path, tmp_path, kind):
    invoke("export", path, "--format", kind, "--algorithm", "a", "-o", tmp_path / "exported")
    invoke("import", path, tmp_path / "exported", "--label", "rival")
    with open_archive(path) as archive:
        assert imported(path) == {
            (run.instance, run.seed): run.values.round(7).tolist() for run in archive.select(algorithm="a")
        }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ({"instance": "P1", "routes": [[1, 2, 3, 4, 5]]}, "line 2 is infeasible on P1: customer 6 is not served"),
        ({"instance": "P1", "routes": [[7]]}, "line 2: route 1 holds 7"),
        ({"instance": "P1", "routes": [[1.5]]}, "line 2: a route holds 1.5"),
        ({"instance": "P1", "routes": [[True]]}, "line 2: a route holds True"),
        ({"instance": "P1", "routes": [1, 2]}, 'line 2: "routes" must be lists'),
        ({"instance": "P1", "routes": ONE_ROUTE, "seed": -1}, 'line 2: "seed" must be'),
        ({"instance": "P1", "routes": ONE_ROUTE, "algorithm": "y"}, "line 2: one label cannot stand for both"),
        ({"instance": "P11", "routes": ONE_ROUTE}, "line 2: unknown instance 'P11'; did you mean 'P1'"),
        ({"routes": ONE_ROUTE}, "line 2 names none of the instances"),
        ({"instance": "P1"}, "line 2: expected an object"),
        ("{'instance': 1}", "line 2, column 2: not JSON"),
        pytest.param("[" * 100_000, "line 2: .* nested too deeply", id="deep"),
    ],
)
def test_one_fault_and_nothing_is_imported(path, line, message):
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        import_lines(path, {"instance": "P2", "algorithm": "x", "routes": ONE_ROUTE}, line)
    assert path.read_bytes() == before


def test_options_fill_in_what_files_leave_out(path):
    options = ("--label", "rival", "--instance", "P2", "--seed", 4, "--skip-infeasible")
    assert "Infeasible plans left out: 1" in import_lines(path, {"front": [[[1]], ONE_ROUTE]}, options=options)
    assert imported(path) == {("P2", 4): values_of(2, ONE_ROUTE)}
    with pytest.raises(InputError, match="already has an algorithm called a"):
        import_lines(path, {"instance": "P1", "routes": ONE_ROUTE}, options=("--label", "A"))


def test_garbled_lines_are_read_or_refused():
    text = json.dumps({"instance": "P1", "seed": 2, "seconds": 1.5, "front": [{"routes": THREE_ROUTES}]})
    rng, refused = random.Random(3), 0
    for _ in range(2000):
        at = rng.randrange(len(text))
        garbled = text[:at] + rng.choice(["", "[", "]", "{}", "null", "NaN", "1e999", '"', "-"]) + text[at + 1 :]
        try:
            plans = [plan for each in parse_json_lines(garbled, "file") for plan in each.plans]
            assert all(type(row) is int for plan in plans for route in plan.routes for row in route)
        except InputError as error:
            refused += str(error).startswith("file, ")
    assert 1000 < refused < 2000


@pytest.mark.parametrize("kind", ["points", "moocore"])
def test_our_exports_of_values_come_back_unchecked_and_are_marked_everywhere(path, tmp_path, kind):
    invoke("export", path, "--format", kind, "-o", exported := tmp_path / "exported")
    with pytest.raises(InputError, match="both 'a' and 'b'; choose one with --algorithm"):
        invoke("import", path, exported, "--label", "rival")
    invoke("import", path, exported, "--label", "rival", "--algorithm", "b")
    invoke("merge", copy := tmp_path / "copy.h5", path)
    with open_archive(copy) as archive:
        assert imported(copy) == {
            (run.instance, run.seed): run.values.tolist() for run in archive.select(algorithm="b")
        }
        assert [run.algorithm for run in archive.select() if run.unchecked] == ["rival"] * 4
    for command in (["stats"], ["status"], ["export", "--format", "floats"]):
        assert "rival (unchecked)" in invoke(command[0], copy, *command[1:]).stdout
    assert "Unchecked: 4 runs" in invoke("verify", copy).stdout
    for form in ("runs", "points"):
        rows = csv.DictReader(invoke("export", copy, "--format", form).stdout.splitlines())
        assert {(row["algorithm"], row["unchecked"]) for row in rows} == {
            ("a", "False"),
            ("b", "False"),
            ("rival", "True"),
        }
    assert "with no routes: 4 runs" in invoke("export", copy, "--format", "sol", "-o", tmp_path / "sol").stderr
    invoke("export", copy, "--algorithm", "rival", "-o", lines := tmp_path / "again.jsonl")
    assert "marked as unchecked" in invoke("import", copy, lines, "--label", "again").stdout


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("P1.dat", "301.5 290\n330 222.25\n340 240\n\n370 270\n"),
        ("P1.txt", "# my solver, version 2\r\n301,5\t290\r\n330\t222,25\r\n# next\r\n370\t270"),
        ("p1_fronts.csv", "301.5,290\n330,222.25\n\n\n370,270\n"),
        ("P1.txt", "makespan distance\n290 301.5\n222.25 330\n\n270 370\n"),
        (
            "x.csv",
            "Results\nRun;Problem;Makespan (min);Distance\n1;p1;290;301,5\n1;P1;222,25;330\n2;P1;270;370\n1;Q7;1;1\n",
        ),
        ("x.csv", "instance,random_seed,f2,f1\nP1,1,290,301.5\nP1,1,222.25,330\nP1,2,270,370\n"),
        ("x.csv", "instance,seed,f1,f2\nP1,1,301.5,290\nP1,1,330,222.25\nP1,2,370,270\n"),
        (
            "x.jsonl",
            '{"instance": "P1", "objectives": ["makespan", "distance"], "front": [[290, 301.5], '
            '{"values": [222.25, 330]}]}\n{"instance": "P1", "seed": 2, "values": [370, 270]}',
        ),
    ],
)
def test_values_are_read_however_they_are_laid_out(path, name, text):
    path.with_name(name).write_bytes(text.encode("utf-8-sig"))
    invoke("import", path, path.with_name(name), "--label", "rival")
    assert imported(path) == {("P1", 1): [[301.5, 290], [330, 222.25]], ("P1", 2): [[370, 270]]}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("P1.dat", "1 2\n3 4 5\n", "P1.dat, line 2 has 3 values; the campaign's objectives are distance and makespan"),
        ("P1.dat", "1 2\n3 nan\n", "line 2: 'nan' is not a number"),
        ("P1.dat", "# distance waiting\n1 2\n", "line 1: no column is called makespan"),
        ("P1.csv", "distance,makespan\n1,\n", "cell B2: the value is missing"),
        ("P1.txt", "nothing here\n", "has no line such as"),
        ("x.csv", "instance,distance,makespan\nP11,1,2\n", "row 2: unknown instance 'P11'"),
        ("x.jsonl", '{"instance": "P1", "values": [1]}', "a point has 1 value"),
        ("x.jsonl", '{"instance": "P1", "values": [1, NaN]}', "finite numbers"),
    ],
)
def test_doubtful_values_are_refused_with_their_place(path, name, text, message):
    path.with_name(name).write_text(text)
    with pytest.raises(InputError, match=message):
        invoke("import", path, path.with_name(name), "--label", "rival")


def test_a_rounding_error_in_place_of_0_is_imported_as_0():
    problem = Problem.from_coordinates([(0, 0), (3, 4)])
    run = SimpleNamespace(objectives=("waiting", "risk"), functions=(), plans=[], points=[[1e-13, 1e-13]], place="")
    assert _unchecked_front(problem, run, [run], {}, []).values.tolist() == [[0, 1e-13]]


def test_a_folder_of_sintefs_solutions(path):
    (folder := path.with_name("sintef")).mkdir()
    head = "Instance name : {}\r\nAuthors : A. Solver\r\nDate : 1-2-2003\r\nReference : [1]\r\nSolution\r\n"
    (folder / "p1.txt").write_text(head.format("p1") + "Route  1 : 1 2 3 4 5 6\r\n")
    (folder / "best.txt").write_text(head.format("P2") + "Route 1 : 1 2\nRoute 2 : 3 4\nRoute 3 : 5 6\n")
    (folder / "r101.txt").write_text(head.format("r101") + "Route 1 : 99\n")
    (folder / "README.txt").write_text("Best known solutions.\n")
    said = invoke("import", path, folder, "--label", "rival").stdout
    assert "no instance of the campaign: r101" in said and "passed over: README.txt" in said and "unchecked" not in said
    assert imported(path) == {("P1", 1): values_of(1, ONE_ROUTE), ("P2", 1): values_of(2, THREE_ROUTES)}


def test_a_large_front_is_cut_to_the_campaigns_size(path):
    """Of 200 points, half lie just behind the others' corners, and add almost nothing."""
    corners = [[300 + 2 * step, 500 - 2 * step] for step in range(100)]
    behind = [[distance + 1.999, makespan - 0.001] for distance, makespan in corners]
    said = import_lines(path, {"instance": "P1", "front": corners + behind})
    assert "Cut 1 front of up to 200 plans to the campaign's front size of 100" in said and "Dominated" not in said
    kept = imported(path)["P1", 1]
    assert len(kept) == 100 and kept[0] == corners[0] and kept[-1] == behind[-1]
    volume = moocore.hypervolume(kept, ref=[520, 520])
    assert volume > 0.998 * moocore.hypervolume(corners, ref=[520, 520])


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([-330, -240], "line 1: distance is -330 on P1, but it cannot be negative"),
        ([0.2, 0.8], "distance is 0.2 on P1, but no plan has less than"),
        ([330, 4], "makespan is 4 on P1, but no plan has less than"),
        ([330_000, 240_000], "distance is 330000 on P1, but no plan has more than"),
    ],
)
def test_impossible_values_are_refused(path, values, message):
    with pytest.raises(InputError, match=message):
        import_lines(path, {"instance": "P1", "values": values})
