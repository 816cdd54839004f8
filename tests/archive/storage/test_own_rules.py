"""An instance's constraints, limits and data in the archive."""

from dataclasses import replace

import numpy as np
import pytest

from made_up import open_problem, plan_campaign, random_search, spec_for
from momgrasp.archive.records.campaigns import Entry
from momgrasp.archive.storage.spool import spool_run
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import InputError, MomgraspError, evaluate
from momgrasp.engine.model.own_code.user_code import UserCode
from support import invoke

SOURCE = """
def short(route, data):
    return max(0, len(route.rows) - 2 - data.most)


def stops(route):
    return len(route.rows) - 2
"""


def test_they_keep_their_digest_and_shapes_and_run_only_with_leave(tmp_path):
    data = {"most": 4, "cube": np.arange(24.0).reshape(2, 3, 4).T, "none": np.empty((3, 0)), "about": [True, False]}
    problem = replace(
        open_problem(1),
        constraints=[UserCode(SOURCE, "short", "/home/someone/own.py")],
        at_most={"vehicles": 2, UserCode(SOURCE, "stops", "/home/someone/own.py"): 5},
        data=data | {"phone": np.arange(7)},
        data_in_use=tuple(data),
    )
    with Writer(tmp_path / "a.h5") as writer:
        writer.begin(replace(plan_campaign()[0], instances={"P1": problem.digest}), [problem])
        stored = writer.store.problem(problem.digest)
        trusted = writer.store.problem(problem.digest, run_code=True)
    assert stored.digest == problem.digest != open_problem(1).digest
    assert [code.filename for code in stored.own_rules.functions] == ["own.py", "own.py"]
    assert stored.data.keys() == data.keys()
    for name, value in data.items():
        np.testing.assert_array_equal(stored.data[name], np.array(value), strict=True)
    with pytest.raises(InputError, match="run_code=True"):
        evaluate(stored, [[1, 2, 3, 4, 5, 6]])
    assert evaluate(trusted, [[1, 2, 3, 4, 5, 6]]).violations == (
        "route 1 breaks the constraint short, by 2",
        "stops is 6, over the limit of 5",
    )


def test_plans_and_bare_values_are_held_to_them(tmp_path):
    """No plan of three routes keeps to one stop on each."""
    plain = open_problem(1)
    rules = {"constraints": [UserCode(SOURCE, "short", "own.py")], "at_most": {"makespan": 900}}
    problem = replace(plain, **rules, data={"most": 1}, data_in_use=("most",))
    run = random_search(plain, spec_for(problem, "a", 1))
    entries = (Entry("a", "P1", 1, run.spec.key),)
    with Writer(path := tmp_path / "a.h5") as writer:
        writer.begin(replace(plan_campaign()[0], instances={"P1": problem.digest}, entries=entries), [problem])
        spool_run(path, run)
    assert "Skipped: the constraint short in 1 run" in invoke("verify", path).stdout
    with pytest.raises(MomgraspError, match="fails the check"):
        invoke("verify", path, "--run-code")

    (tmp_path / "plan.sol").write_text("Route #1: 1 2 3\nRoute #2: 4 5 6\n")
    with pytest.raises(InputError, match="route 1 breaks the constraint short, by 2"):
        invoke("import", path, tmp_path / "plan.sol", "--label", "b", "--instance", "P1", "--run-code")
    (tmp_path / "P1.csv").write_text("distance,makespan\n950,950\n")
    with pytest.raises(InputError, match="makespan is 950, over the limit of 900"):
        invoke("import", path, tmp_path / "P1.csv", "--label", "b")
    assert "left out: 1" in invoke("import", path, tmp_path / "P1.csv", "--label", "b", "--skip-infeasible").stdout
