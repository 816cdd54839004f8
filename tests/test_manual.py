"""The tutorials and the docstrings' examples work from top to bottom, and the manual's links lead somewhere."""

import doctest
import inspect
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import pytest

from momgrasp.runner import run_manifest
from support import ROOT, invoke

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
SMALL = {"run": ["--steps", 12, "--seeds", 2, "--instances", "R101,R105"], "solve": ["--steps", 60]}
FILE_BEFORE = re.compile(r"(Save \w+ as|the end of)\s`([\w.]+)`:\s*$")


def follow(page):
    """Saves each file, and runs each command with a small budget. Gives all that the commands print."""
    printed = []
    text = (ROOT / "docs" / page).read_text("utf-8")
    for prose, language, block in re.findall(r"(.*?)```(\w*)\n(.*?)```", text, re.DOTALL):
        if file := FILE_BEFORE.search(prose):
            with Path(file[2]).open("a") as saved:
                saved.write(block)
        elif language == "python":
            exec(block, {})
        elif language == "sh":
            printed += map(run, block.replace("\\\n", "").splitlines())
    return " ".join("".join(printed).split())


def run(line):
    if line in ("make install", "source .venv/bin/activate"):
        return ""
    line = re.sub(r"make run-scenario-(\w) PRESET=(\S+)", r"momgrasp run \1 --report --preset \2", line)
    program, command, *words = shlex.split(re.sub(r" --seconds \S+", "", line))
    assert program == "momgrasp"
    return invoke(command, *words, *([] if "--dry-run" in words else SMALL.get(command, []))).output


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.long
def test_rerunning_the_paper():
    assert "5,208 jobs" in follow("tutorial-paper.md")
    written = ["results/D-quick.html", "results/D-closest-quick.h5", "fronts.png", "routes.png", "paper/results.tex"]
    assert all(Path(each).stat().st_size for each in written)


@pytest.mark.long
def test_comparing_an_algorithm():
    follow("tutorial-algorithm.md")
    table = Path("study/tables/means.tex").read_text("utf-8")
    assert all(label in table for label in ("weighted", "nsga2", "molns", "variant heat"))


def test_planning_a_day():
    printed = follow("tutorial-planning.md")
    assert "The plan is feasible" in printed and "Broke down at 10:00" in printed
    assert Path("later/index.html").exists()


def public_objects():
    for folder in ("engine", "scenarios", "runner", "archive"):
        module = import_module(f"momgrasp.{folder}")
        yield from filter(callable, (getattr(module, name) for name in module.__all__))


@pytest.mark.long
def test_each_public_name_has_its_parameters_and_an_example_that_works():
    run_manifest("D", preset="quick", instances=["R101", "C101"], steps=3, progress=False)
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    for each in public_objects():
        assert ">>>" in each.__doc__, each
        parameters = inspect.signature(each).parameters if inspect.isfunction(each) else ()
        assert [name for name in parameters if not re.search(rf"\b{name}\b[\w, ]*:", each.__doc__)] == [], each
        for test in doctest.DocTestFinder().find(each, globs={}):
            assert not runner.run(test).failed, test.name


def anchors(page):
    headings = re.findall(r"^#+ (.*)", re.sub(r"(?s)```.*?```", "", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_each_link_leads_to_a_file_and_a_heading():
    broken = []
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text("utf-8")):
            path, _, anchor = target.partition("#")
            file = page.parent / path if path else page
            if not file.exists() or (anchor and anchor not in anchors(file)):
                broken.append(f"{page.name}: {target}")
    assert broken == []
