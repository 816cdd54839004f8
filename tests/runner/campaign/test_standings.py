"""The standings of a running campaign, against what `stats` makes of the same runs."""

import json
from types import SimpleNamespace

import pytest

from made_up import plan_campaign
from momgrasp.archive.storage.spool import spool_run
from momgrasp.archive.writing.writer import Writer
from momgrasp.runner.campaign import standings
from momgrasp.runner.campaign.standings import Standings
from support import invoke


@pytest.fixture
def running(tmp_path):
    campaign, problems, runs = plan_campaign(instances=range(4), labels="abc", seeds=(1, 2, 3))
    with Writer(tmp_path / "a.h5") as writer:
        writer.begin(campaign, problems)
        jobs = [SimpleNamespace(**vars(run.spec), config=SimpleNamespace(label=run.spec.algorithm)) for run in runs]
        yield writer, jobs, runs


def finish(table, writer, runs):
    for run in runs:
        spool_run(writer.path, run)
        table.finished(run.spec.key)
    for _ in runs:
        table.update()


def assert_as_stats(table, writer, runs):
    stats = json.loads(invoke("stats", writer.path, "--json").stdout)
    assert table.ranking.means == pytest.approx(stats["means"])
    assert (table.ranking.wins, table.ranking.runs) == (stats["wins"], runs)


def test_they_take_the_seeds_that_all_have_finished_across_checkpoints_and_resuming(running, monkeypatch):
    monkeypatch.setattr(standings, "CORE_SHARE", 1e6)
    writer, jobs, runs = running
    table = Standings(writer, jobs, "paper")
    finish(table, writer, runs[:2])
    assert table.ranking.runs == 0
    finish(table, writer, runs[2:12])
    assert_as_stats(table, writer, 12)
    writer.checkpoint()
    finish(table, writer, runs[12:19] + runs[24:26])
    writer.checkpoint()
    table = Standings(writer, jobs, "paper")
    finish(table, writer, runs[19:21])
    assert_as_stats(table, writer, 21)


def test_an_algorithm_that_only_fails_is_left_out(running, monkeypatch):
    monkeypatch.setattr(standings, "CORE_SHARE", 1e6)
    writer, jobs, runs = running
    table = Standings(writer, jobs, "paper")
    table.failed(runs[2].spec.key)
    finish(table, writer, [run for run in runs if run.spec.algorithm != "c"])
    assert_as_stats(table, writer, 24)


def test_they_wait_rather_than_take_more_than_their_share_of_a_core(running, monkeypatch):
    clock = SimpleNamespace(wall=0.0, cpu=0.0)
    monkeypatch.setattr(standings, "time", SimpleNamespace(monotonic=lambda: clock.wall, thread_time=lambda: clock.cpu))
    monkeypatch.setattr(standings, "hypervolume", lambda _: setattr(clock, "cpu", clock.cpu + 0.1) or 0.5)
    writer, jobs, runs = running
    table = Standings(writer, jobs, "paper")
    finish(table, writer, runs)
    assert table.ranking.instances == 1
    for clock.wall in range(2000):
        table.update()
        assert clock.cpu <= 1.5 + 0.005 * clock.wall
    assert table.ranking.runs == 36
