"""Files as planners type them, a folder for each kind. Each is read right, or refused with its remedy.

A `case.json` has the `commands` to run, and the `right` values of the last one's JSON, worked out without the product.
Where the files are ambiguous, it has part of the `refusal`, and the `remedy` that then gives the right values.
`written` and `not_written` are patterns for the files under `out`.
"""

import json
import re
import shlex
import shutil

import pytest

from momgrasp.engine import InputError
from support import ROOT, invoke

CASES = sorted((ROOT / "tests/stop_lists/cases").iterdir())


def value_at(told, path):
    for key in path.split("."):
        told = told[int(key) if isinstance(told, list) else key]
    return told


@pytest.mark.parametrize("folder", CASES, ids=lambda folder: folder.name)
def test_a_case(folder, tmp_path, monkeypatch):
    case = json.loads((folder / "case.json").read_text("utf-8"))
    assert case.keys() & {"right", "refusal", "written"}
    monkeypatch.chdir(shutil.copytree(folder, tmp_path / "case"))
    *earlier, last = (command.split() for command in case["commands"])
    for command in earlier:
        invoke(*command)
    if "refusal" in case:
        with pytest.raises(InputError, match=re.escape(case["refusal"])) as refusal:
            invoke(*last)
        if "remedy" not in case:
            return
        assert case["remedy"] in str(refusal.value)
    right = case.get("right", {})
    done = invoke(*last, *shlex.split(case.get("remedy", "")), code=int(right.get("feasible") is False))
    if "written" in case:
        files = (file for file in (tmp_path / "case/out").rglob("*") if file.is_file())
        texts = {file.name: file.read_text("utf-8-sig") for file in files}
        assert re.search(case["written"], texts["driver-1.csv"])
        checked = [texts["driver-1.csv"]] if "formula" in folder.name else texts.values()
        assert not any(re.search(case["not_written"], text) for text in checked)
        return
    told = json.loads(done.stdout)
    told |= told["objectives"] if isinstance(told["objectives"], dict) else {}
    for path, value in right.items():
        assert value_at(told, path) == (value if path.endswith("routes") else pytest.approx(value, abs=0.0051)), path
