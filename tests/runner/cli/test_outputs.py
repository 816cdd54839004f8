"""Which files an output may replace, and how sentences reach a terminal."""

import io
import shutil

import pytest
from rich.console import Console

from made_up import run_campaign
from momgrasp.engine import InputError
from momgrasp.runner.console import say
from support import ROOT, invoke

COMMANDS = [("report",), ("export", "--format", "runs"), ("export", "--format", "markdown"), ("bounds", "export")]
PRECIOUS = ["sweep.toml", "green.py", "stops.csv", "mixed-day/fleet.csv"]


@pytest.fixture
def archive(tmp_path):
    run_campaign(path := tmp_path / "T.h5")
    return path


@pytest.mark.parametrize("name", [None, "no-ending", "misnamed.md"])
@pytest.mark.parametrize("original", PRECIOUS)
def test_no_output_replaces_a_manifest_an_instance_or_code(archive, original, name):
    source = ROOT / "examples" / original
    file = shutil.copy(source, archive.with_name(name or source.name))
    (link := archive.with_name("link.html")).symlink_to(file)
    for command in [*COMMANDS, ("export", "--format", "vrplib", "--instance", "P1")][: 5 if file.suffix else 4]:
        for output in (file, link):
            with pytest.raises(InputError, match="is left as it is"):
                invoke(*command, archive, "-o", output)
    assert file.read_bytes() == source.read_bytes()


def test_an_export_replaces_an_earlier_one(archive):
    output = archive.with_name("out.txt")
    for form in ("jsonl", "runs", "points", "traces", "csv", "markdown", "latex", "floats", "runs"):
        invoke("export", archive, "--format", form, "-o", output)
        assert output.read_text("utf-8") == invoke("export", archive, "--format", form).stdout


def test_an_exported_instance_is_replaced_only_by_the_same_text(archive):
    command = "export", archive, "--format", "vrplib", "-o", (folder := archive.with_name("instances"))
    invoke(*command)
    invoke(*command)
    with pytest.raises(InputError, match=r"P1\.vrp is not an earlier output"):
        invoke("report", archive, "-o", folder / "P1.vrp")
    (folder / "P2.vrp").write_text((folder / "P2.vrp").read_text().replace("VEHICLES : 3", "VEHICLES : 4"))
    with pytest.raises(InputError, match=r"P2\.vrp is not an earlier output"):
        invoke(*command)


def test_a_terminal_gets_whole_words_paths_and_commands():
    sentence = "The earlier runs stay in /a/very/long/path/to/an/archive.h5, and `momgrasp resume a.h5` goes on."
    shown = {}
    for terminal in (True, False):
        say(Console(file=(file := io.StringIO()), width=24, force_terminal=terminal, highlight=False), sentence)
        shown[terminal] = file.getvalue().splitlines()
    assert shown[False] == [sentence]
    assert shown[True] == [
        "The earlier runs stay in",
        "/a/very/long/path/to/an/archive.h5,",
        "and",
        "`momgrasp resume a.h5`",
        "goes on.",
    ]
