"""Which figures of a table are compared, and which way is better."""

import numpy as np
import openpyxl
import pytest

from analysed import stats, store_campaign
from momgrasp.archive.records.notes import without_advice
from momgrasp.engine import InputError
from momgrasp.runner.foreign.score_table import read_scores
from support import invoke

SMALL = "instance,a,b\nP,0.5,0.25\n"
LARGE = "instance,a,b\nP,830.5,850.5\n"


@pytest.fixture
def read(tmp_path):
    def written_and_read(text, name="t", **options):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / f"{name}.csv").write_text(text, "utf-8")
        return read_scores(tmp_path / f"{name}.csv", **options)

    return written_and_read


@pytest.mark.parametrize(
    ("text", "indicator"),
    [
        ("Instance,A_cost,A_time,B_cost,B_time\nP,830.5,30.1,850.5,29.1\n", None),
        ("Instance,cost A,time A (s),cost B,time B (s)\nP,830.5,30.1,850.5,29.1\n", "cost"),
        ("Instance,A,CPU (s),B,CPU (s)\nP,830.5,30.1,850.5,29.1\n", "cost"),
        ("Instance,A,time,B,time.1,Gap (%),Best\nP,830.5,30.1,850.5,29.1,2.4,830.5\n", "cost"),
        ("Instance,BKS,A,A (s),B,B (s)\nP,828.9,830.5,30.1,850.5,29.1\n", "distance"),
        ("Instance,A best,A avg,A std,B best,B avg,B std\nP,829.5,830.5,1.5,828.5,850.5,9.5\n", "cost"),
        ("Instance,A,,B,\n,NV,TD,NV,TD\nP,10,830.5,9,850.5\nAverage (all),10,830.5,9,850.5\n", "distance"),
        (",,BKS,,A,,B,\nInstance,n,NV,TD,NV,TD,NV,TD\nP,100,9,828.9,10,830.5,9,850.5\n", "TD"),
        ("Instance,NV,,TD,\n,A,B,A,B\nP,10,9,830.5,850.5\n", "distance"),
        (",A,A,B,B\n,cost,time,cost,time\ninstance,,,,\nP,830.5,30.1,850.5,29.1\n", None),
        ("Cost\nInstance,A,,,B,,\n,Best,Avg.,t,Best,Avg.,t\nP,829.5,830.5,3.5,828.5,850.5,2.5\n", None),
        ("Instance,A_cost,A_time,B_cost,B_time\n,km,s,km,s\nP,830.5,30.1,850.5,29.1\n", None),
        ("Instance,A,Time 1,B,Time 2,Gap to BKS\nP,830.5,830.1,850.5,829.1,0.5\n", "cost"),
        ("Instance,A,T(s),B,CPU [h],A - B,Gain over A\nP,830.5,830.1,850.5,829.1,820.5,820.5\n", "cost"),
        ("Instance,A,Unnamed: 2,B,Unnamed: 4\n,NV,TD,NV,TD\nP,10,830.5,9,850.5\nCNV/CTD,1,1,1,1\n", "TD"),
        ("instance,algorithm,variable,value\nP,A,igd,830.5\nP,B,igd,850.5\n", None),
        ("technique,instance,cost\nA,P,830.5\nB,P,850.5\n", None),
        ("Instance,Ours,Theirs\n,A,B\nP,830.5,850.5\n", "cost"),
        ("Problem,Metric,A,B\nP,NV,10,9\nP,TD,830.5,850.5\n", "distance"),
        ("solver_name,InstanceName,n,total_cost,runtime_s\nA,P,100,830.5,3.1\nB,P,100,850.5,2.1\n", None),
        ("method,instance,score,TD\nA,P,0.5,830.5\nB,P,0.6,850.5\n", "distance"),
        ("Algorithm,Instance,MetricName,MetricValue\nA,P,GD,830.5\nA,P,HV,1\nB,P,GD,850.5\nB,P,HV,1\n", "gd"),
        ("algorithm,instance,run 1,run 2\nA,P,830,831\nB,P,850,851\n", "cost"),
        ("algorithm,seed,cost\nA,1,830\nA,2,831\nB,1,850.5\n", None),
        (",mean,mean,std,std\nalgorithm,A,B,A,B\ninstance,,,,\nP,830.5,850.5,2.5,1.5\n", "cost"),
        (",cost,cost,time,time\nalgorithm,A,B,A,B\ninstance,,,,\nP,830.5,850.5,2.5,1.5\n", None),
        (",,cost,cost\nalgorithm,,A,B\ninstance,seed,,\nP,1,830,850\nP,2,831,851\n", None),
        ("algorithm,A,A,B,B\n,mean,std,mean,std\ninstance,,,,\nP,830.5,2.5,850.5,1.5\n", "cost"),
        (",TD,TD,CPU,CPU\n,mean,mean,mean,mean\nalgorithm,A,B,A,B\ninstance,,,,\nP,830.5,850.5,2.5,1.5\n", None),
        ("instance,A,B,All\nP,830.5,850.5,840.5\nAll,830.5,850.5,840.5\n", "cost"),
        ("instance,A,B,Grand Total\nP,830.5,850.5,840.5\nGrand Total,830.5,850.5,840.5\n", "cost"),
        ("algorithm,C101,All\nA,830.5,830.5\nB,850.5,850.5\nAll,840.5,840.5\n", "cost"),
        ("algorithm,C101,mean\nA,830.5,1\nB,850.5,1\n", "cost"),
        (",C101\nA,830.5\nB,850.5\n", "cost"),
    ],
)
def test_only_the_scores_are_ranked(read, text, indicator):
    comparison = read(text, indicator=indicator)
    assert comparison.means == {"A": 830.5, "B": 850.5} and comparison.ranking == ["A", "B"]


def test_a_measures_name_may_be_part_of_an_algorithms(read):
    assert read("instance,SMS-HV,eps-MOEA,best-fit\nP,0.5,0.4,0.3\n").ranking == ["SMS-HV", "eps-MOEA", "best-fit"]
    assert read("instance,eps-0.1,eps-0.2\nP,0.5,0.4\n").ranking == ["eps-0.1", "eps-0.2"]


def test_merged_cells_and_the_names_of_tabs(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Instance", "A", None, "B"], [None, "NV", "TD", "NV", "TD"], ["P", 10, 830.5, 9, 850.5]):
        book.active.append(row)
    for cells in ("A1:A2", "B1:C1", "D1:E1"):
        book.active.merge_cells(cells)
    for title in ("IGD", "Coverage"):
        tab = book.create_sheet(title)
        tab.append(["instance", "A", "B"])
        tab.append(["P", 0.5, 0.25])
    book.save(path := tmp_path / "t.xlsx")
    assert read_scores(path, "vehicles").means == {"A": 10, "B": 9}
    assert read_scores(path, "igd").means == {"A": 0.5, "B": 0.25}
    del book["Sheet"], book["IGD"]
    book.save(path)
    with pytest.raises(InputError, match="the tab's name 'Coverage' does not tell"):
        read_scores(path)


@pytest.mark.parametrize(
    ("text", "name", "options", "higher"),
    [
        ("Table 3: Results on Solomon's instances with time windows, 30 runs\n" + SMALL, "D-quick", {}, True),
        ("Hypervolume for distance and makespan, time limit 60 s\n" + SMALL, "t", {}, True),
        ("# Exported: 2024-01-02\n# Source: Acme\n" + SMALL, "quick-means", {}, True),
        ("Mean and standard deviation of GD\n" + SMALL, "t", {}, False),
        ("Gap to the best known cost\n" + SMALL, "t", {}, False),
        ("Average total distance\n" + LARGE, "t", {}, False),
        ("Bumpiness (the smaller the better)\n" + SMALL, "t", {}, False),
        ("Spread (higher is better)\n" + SMALL, "t", {}, True),
        (SMALL + "Lower values are better.\n", "t", {}, False),
        (SMALL + "Values are IGD over 30 runs\n", "t", {}, False),
        ("instance,a ↓,b ↓\nP,0.5,0.25\n", "t", {}, False),
        ("IGD,a,b\nP,0.5,0.25\n", "t", {}, False),
        (SMALL, "results_igd", {}, False),
        (LARGE, "costs", {}, False),
        (LARGE, "t", {"better": "higher"}, True),
        (LARGE, "t", {"indicator": "bumpiness", "better": "lower"}, False),
        ("classifier_name,dataset_name,accuracy\na,P,85.5\nb,P,80.5\n", "t", {}, True),
        ("algorithm,instance,R2 ↓\na,P,0.5\nb,P,0.25\n", "t", {}, False),
    ],
)
def test_the_direction_is_known(read, text, name, options, higher):
    comparison = read(text, name, **options)
    assert comparison.higher_is_better == higher
    assert not any("--" in without_advice(note) for note in comparison.notes)


@pytest.mark.parametrize(
    ("text", "name", "options", "message"),
    [
        (LARGE, "t", {}, "cell B2: .* '830.5' is no hypervolume .* --better lower"),
        ("instance,a,b\nP,0.5%,0.2%\n", "t", {}, "is no hypervolume"),
        ("Mean bumpiness\n" + SMALL, "t", {}, "the title 'Mean bumpiness' does not tell"),
        ("Cost savings\n" + LARGE, "t", {}, "does not tell"),
        ("Hypervolume difference\n" + SMALL, "t", {}, "does not tell"),
        ("Gap closed\n" + SMALL, "t", {}, "does not tell"),
        ("1 - HV\n" + SMALL, "t", {}, "does not tell"),
        (SMALL, "igd-paper/t", {}, "the folder's name 'igd-paper' does not tell"),
        (SMALL, "coverage/t", {}, "the folder's name 'coverage' does not tell"),
        (SMALL, "distance/t", {}, "the folder's name 'distance' does not tell"),
        (SMALL, "coverage", {}, "the file's name 'coverage' does not tell"),
        (SMALL, "distance_makespan", {}, "does not tell"),
        (SMALL, "distance", {}, "does not tell"),
        (SMALL, "t", {"indicator": "bumpiness"}, "--indicator bumpiness does not tell"),
        ("HV\n" + SMALL, "t", {"indicator": "igd"}, "higher is better, unlike with --indicator igd"),
        ("algorithm,instance,fitness\na,P,0.5\nb,P,0.25\n", "t", {}, "the heading 'fitness' does not tell"),
        ("instance,a,b\nP,-830.5,-850.5\n", "t", {"indicator": "cost"}, "may be negated"),
        ("instance,a,b\nP,inf,0.5\n", "t", {}, "'inf' is not a number"),
        ("instance,a,b,c\nP,0.5,0.4,0.6a\n", "t", {}, "cell D2: '0.6a' is not a number"),
        ("instance,a,,b,\n,NV,TD,NV,TD\nP,10,830.5,9,850.5\n", "t", {}, "--indicator chooses among NV and TD"),
        (",,a,,,b,\nname,NV,TD,t,NV,TD,t\nP,9,8.5,1,9,8.6,1\n", "t", {"indicator": "NV"}, "no name stands above 'NV'"),
        ("instance,a,b,Zeit\nP,830.5,850.5,30.5\n", "t", {"indicator": "cost"}, "'Zeit' .* --algorithms a,b"),
        ("instance,a,b,Zeit\nP,0.5,0.6,30.5\n", "t", {"indicator": "hv"}, "'Zeit' .* --algorithms a,b"),
        ("instance,exact,a\nP,3600,12.5\n", "t", {"indicator": "time"}, "'exact' are on another scale"),
        ("instance,a,time-oriented\nP,0.5,0.4\n", "t", {}, "'time-oriented' may be an algorithm"),
        ("instance,a,a-cost,b\nP,0.5,0.4,0.6\n", "t", {}, "'a-cost' may be an algorithm"),
        ("instance,a,b,All\nP,0.5,0.4,0.6\n", "t", {}, "cell D1: 'All' may be an algorithm.* --algorithms a,b"),
        ("algorithm,name,status,hv\na,P,ok,0.5\nb,P,timeout,0.6\n", "t", {}, "cell C3: 'timeout' under status"),
        ("algorithm,name,feasible,hv\na,P,1.0,0.5\nb,P,0.8,0.6\n", "t", {}, "cell C3: '0.8' under feasible"),
        ("instance,a,b,feasible\nP,0.5,0.6,no\n", "t", {}, "cell D2: .* under ALGORITHM_feasible"),
        ("instance,metric,a,b\nP,hv,0.5,0.6\nP,feasible,1,0\n", "t", {}, "cell D3: this run may have no plan"),
        (",hv,hv,valid,valid\nalgorithm,a,b,a,b\nname,,,,\nP,0.5,0.6,1.0,0.6\nQ,0.5,0.6,1.0,1.0\n", "t", {}, "cell E4"),
        ("instance,Adam,SGD,GD\nP,0.5,0.4,0.6\n", "t", {}, "'GD' may be an algorithm"),
        ("instance,a,time,b,time\nP,8.5,1.5,8.6,1.6\n", "t", {"indicator": "time"}, "does not name its algorithm"),
        ("algorithm,instance,pop,hv\na,P,50,0.5\na,P,90,0.6\n", "t", {}, "cell C3: pop differs between rows"),
    ],
)
def test_what_could_give_a_wrong_verdict_is_refused(read, text, name, options, message):
    with pytest.raises(InputError, match=message):
        read(text, name, **options)


def test_algorithms_can_be_named(read):
    assert read("instance,Adam,GD\nP,0.5,0.6\n", algorithms=["Adam", "GD"]).ranking == ["GD", "Adam"]
    assert read("instance,a,All\nP,0.5,0.6\n", algorithms=["a", "All"]).ranking == ["All", "a"]
    assert not read("instance,a_igd,b_igd,c_igd\nP,0.5,0.6,0.7\n", algorithms=["a_igd", "b_igd"]).higher_is_better
    times = read("instance,a,a_time,b,b_time\nP,8.5,2.5,8.6,1.5\n", indicator="time", algorithms=["a", "b"])
    assert times.means == {"a": 2.5, "b": 1.5}


def test_an_objective_of_ones_own_keeps_its_name(read):
    text = "instance,a,b,indicator\nP,0.5,-0.25,tolls (lower is better)\n"
    for comparison in (read(text), read(text, indicator="tolls")):
        assert (comparison.indicator.name, comparison.ranking) == ("tolls", ["b", "a"])


def test_a_run_with_no_plan(read):
    text = "instance,a,b,c\nP,0.5,inf,no plan in 2 runs\n"
    np.testing.assert_equal(read(text, indicator="igd").scores, [[[0.5], [np.nan], [np.nan]]])
    assert read("instance,a,b\nP,0.5,no plan\n").means == {"a": 0.5, "b": 0}


@pytest.mark.parametrize("options", [["--indicator", "igd+"], ["--indicator", "makespan"], ["--reference", "3"], []])
def test_our_table_of_means_keeps_its_direction(tmp_path, options):
    store_campaign(archive := tmp_path / "a.h5")
    invoke("export", archive, *options, "-o", table := tmp_path / "t.csv")
    assert table.read_text().startswith("instance,") and (options or "indicator" not in table.read_text())
    again, first = stats(table), stats(archive, *options)
    for key in ("indicator", "instances", "mean_ranks"):
        assert again[key] == first[key]


@pytest.mark.parametrize(
    ("name", "indicator", "winner"),
    [
        ("IGDplus_table", "igd_plus", "b"),
        ("meanIGDplus", "igd_plus", "b"),
        ("GDvalues", "GD", "b"),
        ("igdtable", "igd", "b"),
        ("IGD30", "igd", "b"),
        ("bigdata", "hypervolume", "a"),
        ("IGD/summary", "igd", "b"),
        ("gap_results/C1/summary", "gap", "b"),
        ("IGD/hv", "hypervolume", "a"),
        ("dev/cost-and-spread-paper/summary", "hypervolume", "a"),
    ],
)
def test_a_file_or_its_folder_names_the_measure(read, name, indicator, winner):
    comparison = read(SMALL, name)
    assert (comparison.indicator.name, comparison.ranking[0]) == (indicator, winner)


@pytest.mark.parametrize(
    ("heading", "good", "bad"),
    [
        ("feasible", "True", "False"),
        ("isValid", "1", "0"),
        ("success", "yes", "no"),
        ("infeasible", "0", "1"),
        ("violations", "0.0", "2.5"),
        ("solver_status", "OPTIMAL", "failed"),
    ],
)
def test_a_column_says_which_runs_have_no_plan(read, heading, good, bad):
    text = f"instance,algorithm,{heading},distance\nP,a,{good},830.5\nP,b,{good},820.5\nP,b,{bad},0.0\nP,b,{bad},\n"
    comparison = read(text)
    np.testing.assert_equal(comparison.scores, [[[830.5], [820.5, np.nan, np.nan]]])
    assert comparison.ranking == ["a", "b"]


@pytest.mark.parametrize(
    "header",
    ["instance,a,a_feasible,b,b_feasible", "instance,a,,b,\n,cost,feasible,cost,feasible"],
)
def test_each_algorithm_may_have_such_a_column(read, header):
    np.testing.assert_equal(read(header + "\nP,830.5,1,0.0,0\n", indicator="cost").scores, [[[830.5], [np.nan]]])


def test_what_only_looks_like_such_a_column(read):
    assert read("instance,Feasible-first,b\nP,0.5,0.25\n").means == {"Feasible-first": 0.5, "b": 0.25}
    assert read("instance,algorithm,status,hv\nP,a,timeout,0.5\nP,b,timeout,0.25\n").means == {"a": 0.5, "b": 0.25}
    text = "instance,algorithm,success,cost\nP,a,1,9.5\nP,b,0,8.5\n"
    assert read(text, indicator="success", better="higher").means == {"a": 1, "b": 0}
