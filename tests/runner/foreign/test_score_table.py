import os

import numpy as np
import openpyxl
import pytest

from analysed import stats, store_campaign
from momgrasp.engine import InputError
from momgrasp.runner.foreign.score_table import read_scores
from support import invoke, momgrasp

SCORES = {"C101": {"a": 0.5, "b": 0.125}, "007": {"a": 1.25, "b": 0.75}}


@pytest.mark.parametrize(
    "text",
    [
        "instance,a,b\nC101,0.5,0.125\n007,1.25,0.75",
        "Table III;;\r\n\r\nInstancia;a;b\r\nC101;0,5;0,125\r\n;;\r\n007;1,250;0,75\r\nPromedio;0,875;0,4375\r\n",
        "\ta\tb\nC101\t0.5 *\t0.125\n007\t1.25 *\t0.75\nBest values are starred\n",
        "a,b,class,dataset\n0.5,1.25e-1,C,C101\n1.25,0.75,,007\n",
        ",instance,a,b,mean\n0,C101,0.5,0.125,0.3\n1,007,1.25,0.75,0.25\n",
        "| instance | a | b |\n| --- | ---: | ---: |\n| C101 | **0.5** | 0.125 |\n| 007 | **1.25** | 0.75 |\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_table_is_read_however_it_was_saved(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert stats(tmp_path / "t.csv")["instances"] == SCORES


def test_a_workbook_with_numbers_as_labels(tmp_path):
    book = openpyxl.Workbook()
    for row in (["instance", 0.3, 0.6], ["C101", 1.125, 2], ["R101", 3, 1.375]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    assert stats(tmp_path / "t.xlsx", "--instances", "r101", "--better", "higher")["means"] == {"0.3": 3, "0.6": 1.375}
    assert stats(tmp_path / "t.xlsx", "--instances", "c*", "--indicator", "hv")["means"] == {"0.3": 1.125, "0.6": 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "has a header"),
        ("instance,a,b\n", "has a header"),
        ("C101,0.5,0.6\nC102,0.5,0.6\n", "has a header"),
        ("a,b,c\n0.5,0.6,0.7\n", "cell A2: the first column must name the instances"),
        ("instance,a,b\nC101,0.5,0.6\nC102,0.5\n", "cell C3: the score is missing"),
        ("instance,a,b\nC101,0.5,0.6\nC102,nan,0.1\n", "cell B3: 'nan' is not a number"),
        ("instance,a,b\nC101,1e300,0.6\n", "cell B2: '1e300' is beyond the limit"),
        ("instance,a,b\nC101,0,5,0,6\n", "cell D2: this score has no algorithm's name"),
        ("instance;a;b\nC101;1,250;2,500\n", "cell B2: '1,250' could mean 1.25 or 1250"),
        ("instance,a,a\nC101,0.5,0.6\n", "cell C1: the algorithm 'a' is there twice"),
        ("instance,a,b\nC101,0.5,0.6\nC101,0.5,0.6\n", "cell B3: the instance 'C101' is there twice"),
        ("instance,seed,a\nC101,1,0.5\nC101,1,0.6\n", "cell C3: the run 1 of a on C101 is there twice"),
        ("algorithm,instance,hv\na,C101,0.5\nb,C102,0.6\n", "b has no score on C101"),
        ("algorithm,instance,igd,gd\na,C101,0.5,1\n", "several kinds of score; --indicator chooses among igd and gd"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cell(tmp_path, text, message):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_scores(tmp_path / "t.csv")


def test_a_mangled_table_is_read_or_refused_and_never_crashes(tmp_path):
    rng, read = np.random.default_rng(1), 0
    for _ in range(400):
        text = list("instance,a,b\nC101,0.5,0.125\nR101,1.25,0.75\n")
        for _ in range(rng.integers(1, 12)):
            text[rng.integers(len(text))] = rng.choice(["", "", ",", ";", "\n", '"', "1", "x", " ", "\nmean,"])
        (tmp_path / "t.csv").write_text("".join(text))
        try:
            assert np.isfinite(read_scores(tmp_path / "t.csv").table).all()
            read += 1
        except InputError as error:
            assert "t.csv" in str(error)
    assert 0 < read < 400


def test_tables_are_ruled_in_an_encoding_without_lines(tmp_path):
    (tmp_path / "t.csv").write_text("instance,a,b\nC101,0.5,0.6\n")
    printed = momgrasp("stats", tmp_path / "t.csv", env=os.environ | {"PYTHONIOENCODING": "cp1252"}).stdout
    assert "--------  " in printed and "\\u" not in printed


@pytest.mark.parametrize(
    "text",
    [
        "Problem,N,M,D,a,b\nC101,100,3,12,5.00e-01 (1e-3) +,1.25e-1 (2e-3)\n007,100,3,12,1.25e+0 (1e-3) =,0.75 (0)\n"
        "+/-/=,,,,1/0/1,\n",
        "instance;|V|;a;a std;b;BKS\nC101;100;0,5 ± 0,01;0,1;0,125†;0,6\n007;200;1,25±0,2;0,1;0,75 (−);2\n",
        "Algorithm,Problem,IndicatorName,ExecutionId,IndicatorValue\na,C101,HV,0,0.25\na,C101,HV,1,0.75\na,C101,IGD,0,9\n"
        "b,C101,HV,0,0.125\na,007,HV,0,1.25\nb,007,HV,0,0.75\n",
        "instance,method,seconds,hypervolume\nC101,a,1,0.5\nC101,b,1,0\nC101,b,1,0.25\n007,a,2,1.25\n007,b,2,0.75\n",
        "instance,seed,a,b\nC101,1,0.25,0.125\nC101,2,0.75,0.125\n007,1,1.25,0.75\n",
    ],
)
def test_other_peoples_layouts(tmp_path, text):
    (tmp_path / "t.csv").write_text(text, "utf-8")
    assert stats(tmp_path / "t.csv")["instances"] == SCORES


def test_whole_numbers_can_be_scores(tmp_path):
    (tmp_path / "t.csv").write_text("instance,n,A,D,E\nP,100,10,12,11\nQ,100,19,18,0\n")
    assert stats(tmp_path / "t.csv", "--indicator", "vehicles")["wins"] == {"A": 1, "D": 0, "E": 1}
    assert list(stats(tmp_path / "t.csv", "--algorithms", "n,A", "--better", "lower")["means"]) == ["n", "A"]


@pytest.mark.parametrize(
    ("title", "options", "winner"),
    [
        ("", ["--indicator", "igd"], "b"),
        ("Median IGD\n", [], "b"),
        ("Gap, lower is better\n", [], "b"),
        ("HV\n", [], "a"),
    ],
)
def test_which_way_is_better(tmp_path, title, options, winner):
    (tmp_path / "t.csv").write_text(title + "instance,a,b\nP,0.5,0.25\n")
    assert stats(tmp_path / "t.csv", *options)["wins"][winner] == 1


def test_our_own_exports_read_back(tmp_path):
    store_campaign(archive := tmp_path / "a.h5", seeds=range(1, 6))
    invoke("export", archive, "--format", "runs", "-o", runs := tmp_path / "runs.csv")
    options = "--indicator", "spread", "--control", "a"
    assert [stats(runs, *options)[key] == stats(archive, *options)[key] for key in ("instances", "marks")] == [True] * 2
    table = invoke("export", archive, "--format", "markdown", "--table", "means", "--control", "a").stdout
    (tmp_path / "t.md").write_text("".join(line for line in table.splitlines(True) if line[0] == "|"), "utf-8")
    assert stats(tmp_path / "t.md")["means"] == pytest.approx(stats(archive)["means"], abs=1e-4)


@pytest.mark.parametrize(
    "text",
    ["instance,n,a,b\nP,100,90 s,2 min\n", "instance,a,b\nP,1.5%,2 %\n", "instance,a,b,limit\nP,1.5,2,60 s\n"],
)
def test_scores_may_have_units(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    assert read_scores(tmp_path / "t.csv", better="lower").table.tolist() == [[1.5, 2]]
