"""From a manifest to a document that compiles, with no script."""

import re
import subprocess

import pytest

from analysed import stats, store_campaign
from momgrasp.archive.analysis.study import load_study
from momgrasp.archive.report.plots import Plots
from momgrasp.archive.storage.reader import Store
from momgrasp.engine import InputError
from support import ROOT, installed, invoke


def compiled(document):
    """The text of a document, in which nothing may overflow or be undefined."""
    command = [installed("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", document.name]
    for _ in range(2):
        done = subprocess.run(command, cwd=document.parent, capture_output=True, errors="replace", timeout=120)
        assert done.returncode == 0, done.stdout[-1000:]
    assert not re.findall(r"Overfull.*|Float too large.*|undefined.*", done.stdout)
    command = [installed("pdftotext"), "-layout", document.with_suffix(".pdf"), "-"]
    return subprocess.check_output(command, encoding="utf-8")


@pytest.mark.long
def test_a_sweep_a_users_algorithm_and_a_peer_become_a_two_column_document(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    invoke("run", ROOT / "examples/sweep.toml", "--steps", 30, "--instances", "R101,R205", "--jobs", 1)
    invoke("export", archive := "results/sweep.h5", "--format", "vrplib", "-o", "instances")
    (tmp_path / "peer").mkdir()
    for instance in (tmp_path / "instances").iterdir():
        (tmp_path / "peer" / f"{instance.stem}.dat").write_text("1700 900\n1900 500\n\n1800 700\n")
    invoke("import", archive, "peer", "--label", "peer_1")
    export = "export", archive, "--format", "paper", "--control", "molns", "-o", "paper"
    invoke(*export)
    document, told = tmp_path / "paper/results.tex", stats(archive, "--control", "molns")
    text = compiled(document)
    assert "twocolumn" in document.read_text() and len(told["means"]) == 6
    for shown in (
        "moves=20",
        "(unchecked)",
        "+/≈/−",
        f"{told['instances']['R205']['molns']:.4f}",
        "against moves and heat",
    ):
        assert shown in text.replace("/ ", "/").replace(" /", "/")

    with Store(archive) as store:
        study = load_study(store)
        moves, _ = Plots(study, study.compare()).summaries[-1].figure(7).axes
    expected = [[each, told["means"][f"moead moves={each} heat=0.3"]] for each in (20, 500)]
    assert moves.lines[1].get_xydata().tolist() == expected
    document.write_text("my own words")
    with pytest.raises(InputError, match=r"results\.tex was made or edited by someone else"):
        invoke(*export)


def test_long_and_wide_tables_fit_a_plain_two_column_article(tmp_path):
    labels = [f"momgrasp population={size}" for size in range(8)] + ["WIDE_MOEA/D-AWA #2"]
    rows = [
        f"RC1_10_{row},{seed}," + ",".join(f"{row * seed + at / 7:.3f}" for at in range(9))
        for row in range(70)
        for seed in (1, 2)
    ]
    (tmp_path / "t.csv").write_text("\n".join([",".join(["instance", "seed", *labels]), *rows]))
    options = "--format", "floats", "--control", labels[0], "--better", "higher"
    invoke("export", tmp_path / "t.csv", *options, "-o", tmp_path / "wide.tex")
    store_campaign(tmp_path / "a.h5")
    invoke("export", tmp_path / "a.h5", "--format", "floats", "--table", "coverage,best", "-o", tmp_path / "narrow.tex")
    assert "table*" not in (tmp_path / "narrow.tex").read_text()
    body = r"Text.\input{narrow}\input{wide}"
    (tmp_path / "d.tex").write_text(
        rf"\documentclass[twocolumn]{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}"
    )
    assert len(re.findall(r"RC1.10.69", compiled(tmp_path / "d.tex"))) == 2  # in two parts, side by side
