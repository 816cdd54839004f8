import pytest
import typer

from momgrasp.runner.cli.options import split_names, split_seeds


def test_lists_may_be_repeated_and_hold_ranges():
    assert split_names(["R101, C101", "my stops,"]) == ["R101", "C101", "my stops"]
    assert split_seeds(["1,4-6", "9"]) == [1, 4, 5, 6, 9]
    assert split_seeds(None) is None


@pytest.mark.parametrize("text", ["", "x", "3-1", "1-", "-1", "1-999999999999"])
def test_wrong_seeds(text):
    with pytest.raises(typer.BadParameter):
        split_seeds(text)
