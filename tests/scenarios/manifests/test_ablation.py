import pytest

from momgrasp.engine import InputError
from momgrasp.runner.campaign.workload import setup_of
from momgrasp.scenarios.manifests.reader import load_manifest
from support import ROOT


def entries(**table):
    return load_manifest({"instances": ["R101"], "steps": 1, "algorithms": [table]}).experiment().configs


@pytest.mark.parametrize("parts", [{"explore": 0, "relax": False}, ["explore", "relax"]])
def test_each_part_is_turned_off_by_itself(parts):
    whole, *others = entries(name="molns", label="mine", parameters={"heat": 2}, ablate=parts)
    assert (whole.label, whole.trial, whole.ablated, whole.parameters["heat"]) == ("mine", {}, "", 2)
    assert [each.label for each in others] == ["mine without explore", "mine without relax"]
    assert [each.trial for each in others] == [{"explore": 0}, {"relax": False}]
    for each in others:
        assert each.parameters == whole.parameters | each.trial
        assert setup_of(each).ablated == "mine"


def test_a_name_finds_its_kind_in_the_signature_of_a_users_function():
    assert entries(file=ROOT / "examples/climber.py", ablate="moves")[1].parameters == {"moves": 0}


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"ablate": ["explor"]}, "ablate: .*did you mean 'explore'"),
        ({"ablate": ["ruins"]}, "say which value turns ruins off"),
        ({"ablate": ["length"]}, "length must be at least 0.01"),
        ({"ablate": {"relax": True}}, "molns has relax = true already"),
        ({"ablate": ["relax"], "grid": {"heat": [1, 2]}}, "grid or ablate, not both"),
        ({"ablate": [1]}, "list the names of parameters"),
    ],
)
def test_mistakes_are_refused(table, message):
    with pytest.raises(InputError, match=message):
        entries(name="molns", **table)
