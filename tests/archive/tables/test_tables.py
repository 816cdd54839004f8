import csv
import subprocess

import pytest
from markdown_it import MarkdownIt

from momgrasp.archive.tables.latex import as_latex
from momgrasp.archive.tables.table import Number, Table, as_csv, as_markdown, safe_cell
from momgrasp.engine.common.wording import printable
from support import installed

NAMES = ["[first]", "*star*", "a_b_ & 50% #1 $x$ {y} ~z^", r"\input{none}", "a|b <i>x</i> `c` &amp;", "Peñón ε", "路线"]


def table_of(names):
    rows = [[name, Number(1.5e-14, ".3g", best=True), Number(-0.25, ".2f")] for name in names]
    return Table("t", names[0], ["name", *names[1:3]], rows, [" ".join(names[:7])])


@pytest.mark.parametrize("text", ["=1+1", "+x", "-x", "@SUM(A1)", "  =A1"])
def test_a_formula_becomes_text(text):
    assert safe_cell(text) == f"'{text}"


def test_control_characters_are_spelt_out():
    assert printable("ñ\xa0a\x1b[2J\n\u202e") == "ñ\xa0a" + r"\x1b[2J\n\u202e"
    assert safe_cell("\t=1") == r"\t=1"


def test_csv_keeps_names_and_every_digit():
    table = Table("t", "", ["name", "=x"], [['a,"b"', Number(-1 / 3, ".1f", best=True)]])
    assert list(csv.reader(as_csv(table).splitlines())) == [["name", "'=x"], ['a,"b"', repr(-1 / 3)]]


def test_markdown_shows_names_as_they_are():
    tokens = MarkdownIt().enable("table").parse(as_markdown([table_of(NAMES)], ["- not a list"]))
    inline = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for children in inline for child in children} == {"text", "strong_open", "strong_close"}
    assert {"".join(child.content for child in children) for children in inline} >= {*NAMES, "- not a list", "1.5e-14"}
    assert sum(token.type == "td_open" for token in tokens) == 3 * len(NAMES)


def test_latex_compiles_and_shows_names_as_they_are(tmp_path):
    long = table_of([*NAMES, 'a\x00\x1b--b\n\n"c" 🚚 ²', *(f"row{number}" for number in range(70))])
    (tmp_path / "t.tex").write_text(as_latex([table_of(NAMES), long], NAMES), encoding="ascii")
    command = [installed("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "-no-shell-escape", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stdout[-1000:]
    text = subprocess.check_output([installed("pdftotext"), "t.pdf", "-"], cwd=tmp_path, encoding="utf-8")
    for shown in ("[first]", "*star*", "& 50% #1 $x$ {y}", r"\input{none}", "[U+8DEF]", "--b", "row69"):
        assert shown in text
