"""Each run of another program stays a run, or the import is refused."""

import json
from collections import defaultdict
from pathlib import Path

import openpyxl
import pytest

from made_up import OBJECTIVES, run_campaign
from momgrasp.archive.records.campaigns import Campaign
from momgrasp.engine import InputError
from momgrasp.runner.foreign.fronts import read_foreign_runs
from momgrasp.runner.foreign.other_columns import column_roles
from momgrasp.runner.foreign.path_names import instance_in
from support import invoke

CAMPAIGN = Campaign(name="T", objectives=OBJECTIVES, instances={"P1": "", "P2": ""}, entries=())
FIRST = [[340, 270], [380, 230]]
SECOND = [[344, 274], [384, 234]]
PLAN = "Route #1: 1 2 3 4 5 6\n"
POINTS = "340,270\n380,230\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "a" / "b" / "c").mkdir(parents=True)
    monkeypatch.chdir(folder)


def write(files):
    for name, text in files.items():
        Path("peer", name).parent.mkdir(parents=True, exist_ok=True)
        Path("peer", name).write_bytes(text.encode())


def named(names):
    """Files with a plan or two points each."""
    return {name: PLAN if name.endswith(".sol") else POINTS for name in names.split()}


def read(files, *, columns=(), campaign=CAMPAIGN, **options):
    """The plans or points of each seed on P1."""
    write(files)
    options = dict.fromkeys(("instance", "seed", "algorithm", "files_are")) | options
    pieces, _ = read_foreign_runs([Path("peer")], campaign, roles=column_roles(columns, OBJECTIVES), **options)
    runs = defaultdict(list)
    for piece in pieces:
        if piece.instance == "P1":
            runs[piece.seed] += [plan.routes for plan in piece.plans] + piece.points
    return runs


def sizes(runs):
    return {seed: len(plans) for seed, plans in runs.items()}


@pytest.mark.parametrize(
    ("name", "instance"),
    [("RC101", "RC101"), ("c101_seed3_plan7", "C101"), ("test50.d0.tw1-2", "test50.d0.tw1"), ("C1010", None)],
)
def test_a_name_holds_its_instance(name, instance):
    assert instance_in([name], {each: each for each in ("C101", "RC101", "test50", "test50.d0.tw1")}) == instance


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("P1/run-1/plan.sol P1/run-2/plan.sol", {1: 1, 2: 1}),
        ("rep_3/P1.sol rep_7/P1.sol", {3: 1, 7: 1}),
        ("P1/trial0/a.sol P1/trial0/b.sol P1/trial1/a.sol", {0: 2, 1: 1}),
        ("P1/1/1.sol P1/1/2.sol P1/2/1.sol", {1: 2, 2: 1}),
        ("P1_run1_1.sol P1_run1_2.sol P1_run2_1.sol", {1: 2, 2: 1}),
        ("P1_1_plan1.sol P1_1_plan2.sol P1_2_plan1.sol", {1: 2, 2: 1}),
        ("P1-seed3-a.sol P1-seed3-b.sol p1_seed4_plan7.sol", {3: 2, 4: 1}),
        ("P1/plan-001.sol P1/plan-002.sol", {1: 2}),
        ("small/P1.sol large/P2.sol", {1: 1}),
        ("P1/FUN.0.tsv P1/FUN.1.tsv P1/VAR.0.tsv P1/TIME.0", {1: 2, 2: 2}),
        ("P1/FUN.0 P1/FUN.1", {1: 2, 2: 2}),
        ("P1/FUN0.csv P1/BEST_HV_FUN.csv P1/MEDIAN_IGD+_VAR.csv QualityIndicatorSummary.csv", {1: 2}),
        ("P1/42/F.csv P1/42/X.csv P1/7/F.csv", {1: 2, 2: 2}),
        ("NSGAII/NSGAII_P1_M2_D6_1.csv NSGAII/NSGAII_P1_M2_D6_2.csv", {1: 2, 2: 2}),
        ("P1/run1/front1.dat P1/run2/front2.dat P1/.ipynb_checkpoints/front.dat", {1: 2, 2: 2}),
    ],
)
def test_names_tell_the_runs_apart(names, expected):
    assert sizes(read(named(names))) == expected


@pytest.mark.parametrize(
    ("names", "message", "options", "expected"),
    [
        ("NSGAII/P1/FUN0.csv NSGAIII/P1/FUN0.csv", "'NSGAII' and 'NSGAIII'", {"algorithm": "nsgaii"}, {1: 2}),
        ("P1_NSGA2_1.csv P1_NSGA2_2.csv P1_NSGA3_1.csv", "'NSGA2' and 'NSGA3'", {"algorithm": "NSGA2"}, {1: 2, 2: 2}),
        ("MOEA-D_P1.dat MOEA-D-DE_P1.dat", "'MOEA-D-DE' and 'MOEA-D'", {"algorithm": "MOEA-D"}, {1: 2}),
        ("alns/P1.sol hgs/P1.sol", "'alns' and 'hgs'", {"algorithm": "hgs"}, {1: 1}),
        ("P1_alns_seed1.sol P1_hgs_seed2.sol", "'alns' and 'hgs'", {"algorithm": "hgs"}, {2: 1}),
        ("config_1/P1.dat config_2/P1.dat", "'config_1' and 'config_2'", {"algorithm": "config_2"}, {1: 2}),
        ("P1_heat_10.dat P1_heat_30.dat", "named differently", {"algorithm": "heat_30"}, {1: 2}),
        ("P1/gen_1.dat P1/gen_2.dat", "'gen_1' and 'gen_2'", {"algorithm": "gen_2"}, {1: 2}),
        ("50/P1/FUN0.csv 50/P1/FUN1.csv 90/P1/FUN0.csv", "no one number", {"algorithm": "50"}, {1: 2, 2: 2}),
        ("P1/FUN.csv P1/FUN0.csv", "named differently", {"algorithm": "FUN0"}, {1: 2}),
        ("P1/monday.dat P1/tuesday.dat", "--files-are runs", {"files_are": "runs"}, {1: 2, 2: 2}),
        ("A_P1.sol B_P1.sol", "'A' and 'B'", {"algorithm": "A"}, {1: 1}),
        ("P1/sol1.sol P1/sol2.sol", "--files-are runs", {"files_are": "runs"}, {1: 1, 2: 1}),
        ("P1/quick.sol P1/short.sol", "--files-are plans", {"files_are": "plans"}, {1: 2}),
        ("P1_1.sol P1_2.sol", "may count runs or plans", {"files_are": "runs"}, {1: 1, 2: 1}),
        ("P1_1.sol P1_2.sol", "may count runs or plans", {"files_are": "plans"}, {1: 2}),
        ("P1_1.sol P1_2.sol", "may count runs or plans", {"seed": 5}, {5: 2}),
        ("seed3/P1_1.dat seed3/P1_2.dat", "both claim seed 3", {"files_are": "runs"}, {1: 2, 2: 2}),
        ("seed3/P1_1.dat seed3/P1_2.dat", "both claim seed 3", {"files_are": "plans"}, {3: 4}),
    ],
)
def test_doubtful_names_are_refused_until_an_option_settles_them(names, message, options, expected):
    with pytest.raises(InputError, match=message):
        read(named(names))
    assert sizes(read(named(names), **options)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "0,1\n340,270\n380,230\n",
        ",0,1\n0,340,270\n1,380,230\n",
        "\t0\t1\n0\t340\t270\n1\t380\t230\n",
        '"","V1","V2"\n"1",340,270\n"2",380,230\n',
        '"V1" "V2"\n"1" 340 270\n"2" 380 230\n',
        "# from my solver\n# makespan,distance\n2.7e+02,3.4e+02\n2.3e+02,3.8e+02\n",
        "#,instance,distance,makespan\n1,p1.txt,340,270\n2,P1,380,230\n",
        "340,270\r\r\n380,230\r\r\n",
        "plan,TD,makespan,vehicles,crowding,x1\n1,340,270,2,inf,1\n2,380,230,2,0.5,1\n",
    ],
)
def test_one_front_as_programs_write_it(text):
    assert read({"P1.csv": text}) == {1: FIRST}


def lines(*objects):
    return "".join(json.dumps(each) + "\n" for each in objects)


@pytest.mark.parametrize(
    "files",
    [
        {"P1.csv": "distance,makespan,set\n340,270,1\n344,274,2\n380,230,1\n384,234,2\n"},
        {"P1.csv": "0,1,set\n340,270,1.0\n380,230,1.0\n344,274,2.0\n384,234,2.0\n"},
        {"P1.txt": "distance makespan RunID\n340 270 1\n380 230 1\n344 274 2\n384 234 2\n"},
        {"P1.csv": "distance,makespan\n340,270\n380,230\n\n344,274\n384,234\n"},
        {"P1.csv": "distance,makespan\n340,270\n380,230\ndistance,makespan\n344,274\n384,234\n"},
        {"x.dat": "# P1, run 2\n344 274\n384 234\n# run 1\n340 270\n380 230\n# P2\n1 1\n"},
        {"P1.jsonl": lines({"front": FIRST}, {"front": SECOND})},
        {
            "P1.jsonl": lines(
                *({"run": run, "values": point} for run in (1, 2) for point in (FIRST, SECOND)[run - 1]),
            )
        },
        {
            "P1_1.jsonl": lines(*({"values": point} for point in FIRST)),
            "P1_2.jsonl": lines(*({"values": point} for point in SECOND)),
        },
        {"P1_1.dat": POINTS, "P1_2.dat": "344 274\n384 234\n", "config.json": '{"population": 100}'},
    ],
)
def test_two_runs_as_programs_write_them(files):
    assert read(files) == {1: FIRST, 2: SECOND}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"P1.csv": ",0,1\n0,340,270\n1,380,230\n0,344,274\n"}, "line 4: the rows' number 0 comes again"),
        ({"P1.csv": "f1,f2,secs\n340,270,9.5\n380,230,9.5\n344,274,9.7\n384,234,9.7\n"}, "row 4: secs changes"),
        ({"P1.csv": "f1,f2,who\n340,270,ours\n344,274,theirs\n"}, "--column algorithm=who"),
        ({"P1.csv": "f1,f2,seed,gen\n340,270,1,9\n380,230,1,9\n344,274,1,1\n"}, "gen changes from '9' to '1'"),
        ({"P1.csv": "f1,f2,run,who\n340,270,1,a\n380,230,2,a\n344,274,3,b\n"}, "who changes from 'a' to 'b'"),
        ({"P1.csv": "f1,f2,run\n340,270,A1\n344,274,B1\n"}, "row 3: a seed is a whole number, unlike 'B1'"),
        ({"P1.csv": "distance,makespan,distance,makespan\n340,270,344,274\n"}, "cell C1: distance has a second"),
        ({"P1.csv": "340,270\n\n380,230\n"}, "line 3 follows an empty line"),
        ({"P1.csv": "f1,f2\n#DIV/0!,270\n380,230\n"}, "cell A2: '#DIV/0!' is not a number"),
        ({"P1.csv": "f1,f2,CV\n340,270,0.0\n380,230,0.5\n"}, "row 3: CV is 0.5, so the plan is infeasible"),
        ({"P1.csv": "0,1\n"}, "may be a point, or the header"),
        ({"P1.dat": "340 270 1\n344 274 2\n"}, "first line, such as: distance makespan run"),
        ({"P1.dat": "# NSGA-II\n340 270\n# SPEA2\n344 274\n"}, "line 3: the comments NSGA-II and SPEA2"),
        ({"P1.dat": "# algorithm: a\n340 270\n# algorithm: b\n344 274\n"}, "both 'a' and 'b'"),
        ({"P1_1.dat": f"{POINTS}\n{POINTS}", "P1_2.dat": POINTS}, "P1_1.dat holds several fronts"),
        ({"P1/FUN0.csv": POINTS, "P1/FUN1.csv": ""}, "FUN1.csv is named like the other runs"),
        ({"P1.jsonl": lines({"seed": 1, "front": FIRST}, {"seed": 1, "front": SECOND})}, "both claim seed 1"),
        ({"P1.jsonl": lines({"seed": 1, "front": FIRST}, {"values": SECOND[0]})}, "line 2 does not say which"),
        ({"P1.jsonl": lines({"solver": "a", "front": FIRST}, {"solver": "b", "front": SECOND})}, "both 'a' and 'b'"),
    ],
)
def test_what_may_be_several_runs_is_refused(files, message):
    with pytest.raises(InputError, match=message):
        read(files)


def test_an_option_says_what_a_column_holds():
    files = {"P1.csv": "batch,len,span\n1,340,270\n1,380,230\n2,344,274\n2,384,234\n"}
    objectives = ["distance=len", "makespan=span"]
    with pytest.raises(InputError, match="row 4: batch changes from '1' to '2'"):
        read(files, columns=objectives)
    assert read(files, columns=[*objectives, "run=batch"]) == {1: FIRST, 2: SECOND}
    assert read(files, columns=[*objectives, "algorithm=batch"], algorithm="2") == {1: SECOND}
    assert read(files, columns=[*objectives, "ignore=batch"]) == {1: FIRST + SECOND}


def test_a_header_alone_is_a_run_with_no_plan():
    assert read({"P1/FUN0.csv": POINTS, "P1/FUN1.csv": "distance makespan\n"}) == {1: FIRST, 2: []}


def test_each_tab_of_a_workbook_is_read():
    book = openpyxl.Workbook()
    for title, points in {"Run 1": FIRST, "Run 2": SECOND}.items():
        tab = book.create_sheet(title)
        for row in ([None, 0, 1], *([place, *point] for place, point in enumerate(points))):
            tab.append(row)
    Path("peer").mkdir()
    book.save("peer/P1.xlsx")
    assert read({}) == {1: FIRST, 2: SECOND}


def test_the_files_of_other_instances_never_become_runs():
    files = named("P1/FUN0.csv P2/FUN0.csv")
    alone = Campaign(name="T", objectives=OBJECTIVES, instances={"P1": ""}, entries=())
    assert read(files, instance="P1") == read(files, campaign=alone) == {1: FIRST}


def test_the_command_takes_the_options():
    run_campaign(Path("T.h5"))
    write(named("P1_1.sol P1_2.sol"))
    assert "in 2 runs" in invoke("import", "T.h5", "peer", "--label", "x", "--files-are", "runs").stdout
    write({"P2.csv": "batch,f1,f2\n1,340,270\n2,344,274\n"})
    assert "in 2 runs" in invoke("import", "T.h5", "peer/P2.csv", "--label", "y", "--column", "run=batch").stdout


def seconds_of(heading, first, second, *columns):
    """The time of a run with two points, or with one if there is no second cell."""
    rows = f"340,270,{first}\n" + (f"380,230,{second}\n" if second else "")
    write({"P1.csv": f"distance,makespan,{heading}\n{rows}"})
    options = dict.fromkeys(("instance", "seed", "algorithm", "files_are"))
    pieces, _ = read_foreign_runs([Path("peer")], CAMPAIGN, roles=column_roles(columns, OBJECTIVES), **options)
    return max(piece.seconds or 0 for piece in pieces)


@pytest.mark.parametrize(
    ("given", "seconds"),
    [
        (("seconds", 500, 500), 500),
        (("seconds", 500, None), 500),
        (("time", 9.5, 9.5), 9.5),
        (("Runtime (min)", 2, 2), 120),
        (("cpu_time_ms", 1500, 1500), 1.5),
        (("elapsed", 1.5, 2.5), 2.5),
        (("took", 1.5, 2.5, "seconds=took"), 2.5),
        (("time", 610.5, 590.5), 0),
        (("total_time", 610, 610), 0),
        (("travel time (s)", 610, 610), 0),
        (("seconds", 500, 500, "ignore=seconds"), 0),
    ],
)
def test_a_column_gives_the_runs_time(given, seconds):
    assert seconds_of(*given) == seconds


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (("time", 610, None), "row 2: time may be the run's time .* --column seconds=time"),
        (("seconds", 610.5, 590.5), "--column seconds=seconds or --column ignore=seconds"),
        (("runtime", -1, -1), "row 2: '-1' under runtime cannot be"),
    ],
)
def test_a_doubtful_time_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        seconds_of(*given)


def test_the_runs_of_an_instance_decide_together_what_time_is():
    write({"P1.csv": "run,distance,makespan,time\n1,340,270,9.5\n1,380,230,9.5\n2,344,274,7.5\n"})
    options = dict.fromkeys(("instance", "seed", "algorithm", "files_are"))
    pieces, _ = read_foreign_runs([Path("peer")], CAMPAIGN, roles={}, **options)
    assert {piece.seed: piece.seconds for piece in pieces} == {1: 9.5, 2: 7.5}
