import csv
from dataclasses import replace

import numpy as np
import pytest

from analysed import stats, store_campaign
from momgrasp.archive.analysis.findings import Findings
from momgrasp.archive.analysis.published import TABLE_III, _published, agreement, table_iii
from momgrasp.archive.analysis.study import load_study
from momgrasp.archive.storage.reader import Store
from momgrasp.engine import InputError
from support import invoke


def test_the_figures_are_the_papers():
    means, wins, ranks = _published("D", tuple(table_iii()))
    assert means == pytest.approx([0.596970, 0.439950, 0.517769], abs=1e-6) and wins == [41, 3, 12]
    for letter, statistic in [("A", 13.88888), ("C", 18.28571), ("D", 63.107)]:
        _, wins, ranks = _published(letter, tuple(table_iii()))
        size = len(ranks)
        friedman = 12 * sum(wins) / (size * (size + 1)) * sum((rank - (size + 1) / 2) ** 2 for rank in ranks)
        assert friedman == pytest.approx(statistic, abs=1e-3)


def test_agreement_counts_the_pairs_in_the_papers_order():
    # The paper has mmoeasa, momgrasp, lsmovrptw on C101, and momgrasp, mmoeasa, lsmovrptw on C102.
    assert agreement(["C101", "C102"], np.array([[2, 1, 3], [3, 1, 2]])) == 1
    assert agreement(["C101", "C102"], np.array([[3, 1, 2], [1, 1, 2]])) == 3 / 6


def published(path, **selection):
    with Store(path) as store:
        study = load_study(store, **selection)
        return {table.name: table for table in Findings(study.compare(), study).tables()}.get("published")


@pytest.mark.parametrize("preset", ["quick", "closest-quick"])
@pytest.mark.long
def test_the_console_and_the_report_of_a_scenario_show_the_papers_figures(tmp_path, preset):
    options = "--preset", preset, "--instances", "C101,R201", "--steps", 10, "--seeds", 1, "--jobs", 1
    shown = invoke("run", "D", *options, "--archive", path := tmp_path / "D.h5", "--report").stdout
    rows = [row for row in csv.DictReader(TABLE_III.read_text().splitlines()) if row["instance"] in ("C101", "R201")]
    ours = stats(path)
    for row, wins, rank in zip(published(path).rows, (1, 0, 1), (1.5, 2.5, 2), strict=True):
        name, *figures = row[0], *(cell.value for cell in row[1:])
        mean = np.mean([float(each[name]) for each in rows])
        expected = mean, ours["means"][name], wins, ours["wins"][name], rank, ours["mean_ranks"][name]
        assert figures == pytest.approx(expected)
        assert ours["tables"]["published"][name]["paper wins"] == {"value": wins}
    for text in (shown, path.with_suffix(".html").read_text("utf-8")):
        text = " ".join(text.split())
        assert "Scenario D beside Molano" in text and "mean hypervolumes cannot" in text
        assert ("chosen for their closeness" in text) == (preset != "quick")
    assert ("fitted" in published(path).sentences[0]) == (preset != "quick")
    notes = str(stats(path, "--indicator", "igd+", "--algorithms", "momgrasp,mmoeasa")["notes"])
    assert ("mmoeasa has most_moved=100, start=ready. These readings were chosen" in notes) == (preset != "quick")
    assert published(path, algorithms=["momgrasp", "mmoeasa"]) is None


def test_figures_that_are_not_published_by_instance_say_what_they_cover(tmp_path):
    invoke("run", "C", "--instances", "R101", "--steps", 5, "--seeds", 1, "--jobs", 1, "--archive", tmp_path / "C.h5")
    table = published(tmp_path / "C.h5")
    assert [row[3].value for row in table.rows] == [12, 44]
    assert "Its figures are for 56 instances, and ours for 1." in table.sentences[0]


def test_a_variant_is_set_beside_neither_the_papers_figures_nor_the_best_known(tmp_path):
    manifest = tmp_path / "C.toml"
    manifest.write_text(
        'version = 1\ninstances = ["R101"]\nobjectives = "C"\nalgorithms = ["momgrasp", "mmoeasa"]\n'
        'operators = "mmoeasa"\nseeds = 1\nsteps = 5\n[at_most]\nvehicles = 25\n'
    )
    invoke("run", manifest, "--jobs", 1, "--archive", tmp_path / "C.h5")
    assert published(tmp_path / "C.h5") is None
    with pytest.raises(InputError, match="have none for R101 with these rules"):
        stats(tmp_path / "C.h5", "--bounds", "best-known")


def test_a_note_names_the_algorithms_whose_traces_went_flat_early(tmp_path):
    def stall(run):
        first, middle, last = run.result.snapshots
        early = last.values if run.spec.algorithm == "a" else last.values * 1.05
        snapshots = first._replace(values=early), middle._replace(values=last.values), last
        return replace(run, result=replace(run.result, snapshots=snapshots))

    store_campaign(tmp_path / "T.h5", stall)
    (note,) = (note for note in stats(tmp_path / "T.h5")["notes"] if "flat" in note)
    assert note.startswith("The traces went flat early for a from 1 step:")


@pytest.mark.parametrize("weak", ["momgrasp", "mmoeasa"])
def test_the_verdict_says_plainly_where_the_papers_winner_loses(tmp_path, weak):
    def change(run):
        front = run.result.front
        worse = replace(front, values=front.values + 1000 * (run.spec.algorithm == weak))
        spec = replace(run.spec, parameters={"operators": "mmoeasa"})
        return replace(run, spec=spec, result=replace(run.result, front=worse))

    options = {"labels": ("momgrasp", "mmoeasa"), "objectives": ("distance", "distance_imbalance")}
    store_campaign(tmp_path / "B.h5", change, names={"P1": "C101", "P2": "R101"}, **options)
    sentence = "So the paper's winner, momgrasp, loses here: it wins 0 of 2 instances, where the paper has 29 of 56."
    assert stats(tmp_path / "B.h5")["verdict"].endswith(sentence) == (weak == "momgrasp")
