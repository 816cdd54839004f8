import json

import moocore
import numpy as np
import pytest

from analysed import stats
from momgrasp.archive import open_archive
from momgrasp.archive.best_known import fronts
from momgrasp.archive.best_known.fronts import packaged_sets, read_fronts
from momgrasp.engine import InputError, evaluate
from momgrasp.engine.model.result import to_routes
from momgrasp.scenarios import load_problem
from support import invoke

KNOWN = ("--bounds", "best-known")


def run(path, algorithms, objectives='"B"', instances='["R101", "RC202"]', steps=20):
    lines = (
        f"version = 1\ninstances = {instances}\nobjectives = {objectives}\nalgorithms = {algorithms}\nsteps = {steps}"
    )
    path.with_suffix(".toml").write_text(lines)
    invoke("run", path.with_suffix(".toml"), "--archive", path, "--jobs", 1)
    return path


@pytest.fixture(scope="module")
def archives(tmp_path_factory):
    """One with weak runs, and one that shares only those of momgrasp with it."""
    folder = tmp_path_factory.mktemp("best-known")
    return run(folder / "weak.h5", ["momgrasp", "mmoeasa"]), run(folder / "strong.h5", ["momgrasp", "molns"])


@pytest.mark.long
def test_two_archives_score_the_same_run_alike(archives):
    weak, strong = ([stats(path, *bounds) for bounds in ((), KNOWN)] for path in archives)
    assert weak[0]["means"]["momgrasp"] != strong[0]["means"]["momgrasp"]
    assert weak[1]["means"]["momgrasp"] == strong[1]["means"]["momgrasp"] > 0
    assert strong[1]["bounds"] == "best-known-2" and stats(archives[1], "--bounds", "best-known-2") == strong[1]
    assert stats(*archives, *KNOWN)["means"]["molns@strong"] == strong[1]["means"]["molns"]

    known = next(each for each in read_fronts(packaged_sets()["best-known"]) if each.instance == "R101")
    ideal = known.values.min(axis=0)
    with open_archive(archives[1]) as archive:
        (found,) = archive.select(instance="R101", algorithm="molns", bounds="best-known")
        ours, theirs = ((each - ideal) / (known.upper - ideal) for each in (found.values, known.values))
        assert found.score.hypervolume == pytest.approx(moocore.hypervolume(ours, ref=1))
        assert found.score.igd_plus == pytest.approx(moocore.igd_plus(ours, ref=theirs))


def test_objectives_may_have_any_order_and_other_instances_must_be_left_out(tmp_path):
    path = run(tmp_path / "a.h5", ["molns"], ["distance_imbalance", "distance"], ["R101", "R1_2_1"], 100)
    with pytest.raises(InputError, match="have none for R1_2_1 with these rules and objectives; they cover Solomon's"):
        stats(path, *KNOWN)
    found = stats(path, *KNOWN, "--instances", "R101")
    assert 0.5 < found["means"]["molns"] < 1 and "provisional" not in str(found["notes"])
    assert len(invoke("export", path, "--format", "runs", *KNOWN, "--instances", "R101").stdout.splitlines()) == 2

    assert "note: passed over" in invoke("best-known", "check", path).stderr

    invoke("bounds", "freeze", path, "--rule", "front", "--name", "best-known")  # as version 1.0.0 allowed
    assert stats(path, *KNOWN)["bounds"] == "best-known"


def dominated(points, by):
    return int(((by <= points + 1e-6).all(axis=1) & (by < points - 1e-6).any(axis=1)).sum())


def test_a_set_is_built_beaten_and_extended(archives, tmp_path, monkeypatch):
    first, second = tmp_path / "best-known-1.npz", tmp_path / "best-known-2.npz"
    assert "2 fronts" in invoke("best-known", "build", archives[0], "-o", first).stdout
    invoke("best-known", "build", archives[1], first, "-o", second)
    own = stats(archives[0], "--bounds", first)
    assert own["bounds"] == "best-known-1.npz" and min(own["means"].values()) > 0
    monkeypatch.setattr(fronts, "packaged_sets", lambda: {"best-known": first})
    assert "Better than a best-known plan: 0." in invoke("best-known", "check", archives[0]).stdout
    answer = json.loads(invoke("best-known", "check", archives[1], "--json").stdout)

    with open_archive(archives[0]) as weak, open_archive(archives[1]) as strong:
        assert answer["checked"] == len(strong.select().points())
        for old, new in zip(read_fronts(first), read_fronts(second), strict=True):
            before, since = (each.select(instance=old.instance) for each in (weak, strong))
            for front, points in ((old, before.points()), (new, np.vstack([before.points(), since.points()]))):
                np.testing.assert_allclose(front.values, np.unique(moocore.filter_dominated(points), axis=0), atol=1e-6)
            assert all((each.values < old.upper).all(axis=1).any() for each in before)
            listed = [each for each in answer["plans"] if each["instance"] == old.instance and each["dominates"]]
            expected = filter(None, (dominated(old.values, point) for point in since.points()))
            assert [each["dominates"] for each in listed] == sorted(expected, reverse=True) != []
            values = evaluate(load_problem(old.instance), listed[0]["routes"]).objectives
            assert listed[0]["objectives"] == {name: values[name] for name in old.objectives}


def test_an_extended_set_keeps_room_for_the_weak_runs_behind_the_earlier_one(archives, tmp_path):
    first, second = tmp_path / "first.npz", tmp_path / "second.npz"
    invoke("best-known", "build", *archives, "-o", first)
    invoke("best-known", "build", run(tmp_path / "more.h5", ["molns"], steps=100), first, "-o", second)
    for old, new in zip(read_fronts(first), read_fronts(second), strict=True):
        assert (new.upper >= old.upper).all()


def test_a_set_is_built_from_objectives_in_any_order(tmp_path):
    path = run(tmp_path / "a.h5", ["molns"], ["distance_imbalance", "distance"], ["R101"], 100)
    invoke("best-known", "build", path, "-o", built := tmp_path / "built.npz")
    (known,) = read_fronts(built)
    with open_archive(path) as archive:
        np.testing.assert_allclose(known.values, np.unique(archive.select().points()[:, ::-1], axis=0), atol=1e-6)
    assert known.letter == "B" and (known.upper < 2 * known.values.max(axis=0)).all()


def write_plan(path, routes):
    path.write_text("".join(f"Route #{at}: {' '.join(map(str, route))}\n" for at, route in enumerate(routes, 1)))
    return path


def test_plans_in_files_are_checked_and_an_infeasible_one_beats_nothing(archives, tmp_path, monkeypatch):
    known = next(each for each in read_fronts(packaged_sets()["best-known"]) if each.instance == "R101")
    routes = to_routes(known.tours[0])
    files = write_plan(tmp_path / "best.sol", routes), write_plan(tmp_path / "short.sol", routes[1:])
    done = invoke("best-known", "check", "R101", *files)
    assert done.stdout == "Checked 2 plans against best-known-2. Better than a best-known plan: 0.\n"
    assert "short.sol is infeasible" in done.stderr

    invoke("best-known", "build", archives[0], "-o", weak := tmp_path / "weak.npz")
    monkeypatch.setattr(fronts, "packaged_sets", lambda: {"best-known": weak})
    found = json.loads(invoke("best-known", "check", "R101", *files, "--json").stdout)["plans"]
    assert [(each["from"], each["set"]) for each in found] == [(str(files[0]), "B")]


def test_refusals(archives, tmp_path):
    (other := tmp_path / "other.npz").write_text("text")
    np.savez(unrelated := tmp_path / "unrelated.npz", values=np.ones(3))
    for arguments, cause in [
        (("build", archives[0], unrelated, "-o", tmp_path / "new.npz"), "unrelated.npz is not a set"),
        (("build", archives[0], "-o", packaged_sets()["best-known"]), "is left as it is"),
        (("build", other, "-o", tmp_path / "new.npz"), "other.npz is not a set of best-known fronts"),
        (("check", "R1_2_1", other), "no best-known front for R1_2_1"),
        (("build", tmp_path / "none.npz", "-o", tmp_path / "new.npz"), "cannot read .*none.npz"),
        *((("check", *given), "name one archive, or else") for given in (["R101"], [other], archives)),
    ]:
        with pytest.raises(InputError, match=cause):
            invoke("best-known", *arguments)
