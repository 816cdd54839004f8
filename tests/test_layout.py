"""The shape of the source, where import rules cannot tell."""

import ast
import tomllib
from collections import Counter

from support import ROOT

FILES = [file for folder in ("engine", "scenarios", "archive", "runner") for file in (ROOT / folder).rglob("*.py")]


def test_no_two_classes_share_a_name():
    statements = (each for file in FILES for each in ast.parse(file.read_text("utf-8")).body)
    names = Counter(each.name for each in statements if isinstance(each, ast.ClassDef))
    assert len(names) > 100 and [name for name, count in names.items() if count > 1] == []


def test_each_package_says_what_belongs_there_and_is_on_the_map():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    for package in {file.parent for file in FILES}:
        assert ast.get_docstring(ast.parse((package / "__init__.py").read_text("utf-8"))), package
        assert f"{package.name}/" in page, package


def test_what_the_benchmarks_and_examples_import_exists():
    """Most of them take too long for a test to run."""
    scripts = [*(ROOT / "tests/benchmarks").glob("*.py"), *(ROOT / "examples").rglob("*.py")]
    nodes = (node for file in scripts for node in ast.walk(ast.parse(file.read_text("utf-8"))))
    imports = {ast.unparse(node) for node in nodes if isinstance(node, ast.ImportFrom) and "momgrasp" in node.module}
    assert len(imports) > 20
    for statement in imports:
        exec(statement, {})


def test_the_citation_is_of_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
