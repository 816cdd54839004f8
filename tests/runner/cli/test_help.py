"""Every `--help` ends with an example that its command accepts."""

import shlex
import subprocess
import sys

import pytest
import typer

from momgrasp.runner.cli import app
from support import ROOT, invoke

MOMGRASP = typer.main.get_command(app)


def command_names(command, name="momgrasp"):
    yield name
    for word, subcommand in getattr(command, "commands", {}).items():
        yield from command_names(subcommand, f"{name} {word}")


def parse(words):
    """Parses the words that follow `momgrasp`, and runs nothing. It raises an error if they are wrong."""
    command = MOMGRASP
    while hasattr(command, "commands"):
        command = command.commands[words[0]]
        words = words[1:]
    assert "--help" not in words
    command.make_context(command.name, list(words))


@pytest.mark.parametrize("name", list(command_names(MOMGRASP)))
def test_the_help_ends_with_an_example_that_parses(name):
    text = invoke(*name.split()[1:], "--help").stdout
    assert text.count("Example:") == 1
    lines = text.partition("\nExample:\n")[2].strip().splitlines()
    assert 1 <= len(lines) <= 2
    for line in lines:
        words = shlex.split(line)
        assert words[: len(name.split())] == name.split()
        parse(words[1:])
        for word in words:
            if word.startswith(("examples/", "archive/")):
                assert (ROOT / word).exists()


@pytest.mark.parametrize("words", ["solve R101 --second 1", "bounds freeze a.h5"])
def test_a_wrong_example_would_not_parse(words):
    with pytest.raises(Exception, match=r"No such option|Missing"):
        parse(words.split())


def test_the_help_imports_no_numpy():
    program = "import sys; from momgrasp.runner.cli import app; app(['--help'], standalone_mode=False)"
    program += "; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True, capture_output=True, timeout=60)
