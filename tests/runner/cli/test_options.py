import re

import pytest
import typer

from momgrasp.runner.cli.options import split_names, split_seeds
from support import invoke


def test_lists_may_be_repeated_and_hold_ranges():
    assert split_names(["R101, C101", "my stops,"]) == ["R101", "C101", "my stops"]
    assert split_seeds(["1,4-6", "9"]) == [1, 4, 5, 6, 9]
    assert split_seeds(None) is None


@pytest.mark.parametrize("text", ["", "x", "3-1", "1-", "-1", "1-999999999999"])
def test_wrong_seeds(text):
    with pytest.raises(typer.BadParameter):
        split_seeds(text)


def test_the_last_of_a_repeated_option_counts_with_a_note():
    printed = invoke("run", "D", "--dry-run", "--dry-run", "--seconds", 1, "--seconds=2", *["--instance", "C101"] * 2)
    assert printed.stderr == "note: --seconds is given 2 times, and only the last counts: 2\n"
    assert "of 2 s each" in printed.stdout


@pytest.mark.parametrize("words", ["", "run", "bounds", "bounds list"])
def test_no_flag_seems_to_take_a_value(words):
    assert re.search("--help +Show this message", invoke(*words.split(), "--help").stdout)
