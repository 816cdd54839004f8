import io
import json
import re
from dataclasses import replace
from types import SimpleNamespace

import pytest
from rich.console import Console

from momgrasp.engine.model.result import Budget
from momgrasp.runner.campaign.dashboard import Display, dashboard
from momgrasp.runner.campaign.progress import LatestRun, Progress, Ranking, Tally, Tracker, duration
from momgrasp.runner.execution.pool import Failed, Finished, Load
from momgrasp.runner.execution.tasks import RunSummary, Task


def job(label, seed):
    return SimpleNamespace(config=SimpleNamespace(label=label), instance="R101", seed=seed, budget=Budget(seconds=100))


JOBS = [job(label, seed) for seed in range(1, 11) for label in ("first", "second")]


def finished(index, wall_seconds=100.0, seconds=100.0):
    return Finished(Task(JOBS[index], None, 1), RunSummary(37, seconds, 12345), wall_seconds)


def on_a_big_machine(labels):
    """The last label is the best."""
    means = {label: 0.5 + place / 1000 for place, label in enumerate(labels)}
    return Progress(
        title="D",
        tallies={label: Tally(1736, 1200, failed=place % 2 * 120) for place, label in enumerate(labels)},
        ranking=Ranking(means, dict.fromkeys(labels, 0) | {labels[-1]: 56}, 3528, 56),
        latest=[LatestRun(labels[0], "RC2_10_10 under soft windows", 1_000_021, 100, 1_234_567, 100.01)] * 5,
        workers=128,
        busy=127,
        memory=(131 * 2**30, 1024 * 2**30),
        seconds_gone=2832,
        seconds_left=1258,
        checkpoint_age=299,
    )


def screen_of(progress, encoding="utf-8"):
    console = Console(file=io.TextIOWrapper(io.BytesIO(), encoding), width=80, height=24, _environ={})
    return dashboard(progress, console.options).plain


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.2, "0 s"), (59.6, "1 min"), (125, "2 min 5 s"), (36_000, "10 h"), (4200, "1 h 10 min"), (264_000, "3 d 1 h")],
)
def test_durations(seconds, text):
    assert duration(seconds) == text


def test_the_time_left_follows_the_measured_pace_and_the_jobs_under_way():
    tracker = Tracker(JOBS, JOBS[4:], lambda: Load(3, 3, 60.0))
    assert tracker.seconds_left() == pytest.approx((16 * 100 - 60) / 3)
    for index, wall_seconds in enumerate([900, 900, 900, 200], 4):  # the first three started a worker each
        tracker.add(finished(index, wall_seconds))
    assert tracker.seconds_left() == pytest.approx((12 * 200 - 60) / 3)


def test_jobs_are_counted_by_label():
    tracker = Tracker(JOBS, JOBS[4:], lambda: Load(2, 2, 0.0))
    for event in (finished(4, seconds=100.5), Failed(Task(JOBS[5], None, 1), "no luck", 3), finished(6, seconds=120)):
        tracker.add(event)
    assert tracker.tallies == {"first": Tally(10, 4, overruns=1), "second": Tally(10, 2, failed=1)}


def test_the_dashboard_shows_standings_and_the_machine_with_labels_as_text():
    text = screen_of(on_a_big_machine(["[red]\x1b[2J", "mmoeasa", "lsmovrptw"]))
    for expected in (
        r"D .* 3,600/5,208  69%  mean hypervolume  wins  120 failed",
        r"\[red\]\\x1b\[2J .* 1,200/1,736  69% +0.5000 +0",
        r"lsmovrptw .* 0.5020 +56",
        "Provisional.*3,528 runs, 56 instances",
        "47 min 12 s gone, about 20 min 58 s left",
        "127 of 128 workers busy, memory 131.0 of 1,024 GB, checkpoint 4 min 59 s ago",
        "1,234,567",
    ):
        assert re.search(expected, text), text
    assert "\x1b" not in text


@pytest.mark.parametrize("trials", [1, 3, 9, 10, 400])
@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_it_fits_80_by_24_and_keeps_the_best_of_too_many(trials, encoding):
    labels = [f"mmoeasa cooling=0.999 population=40 crossover={number}" for number in range(trials)]
    lines = screen_of(on_a_big_machine(labels), encoding).encode(encoding).decode().splitlines()
    assert len(lines) <= 21 and max(map(len, lines)) <= 80  # three lines stand above it
    assert [line for line in lines if re.search(rf"={trials - 1} .* 56 ", line + " ")]


def test_progress_reaches_another_process_whole():
    progress = on_a_big_machine(["a", "b"])
    assert replace(Progress.from_json(json.loads(json.dumps(progress.as_json()))), memory=progress.memory) == progress


def test_a_log_gets_few_and_plain_lines(monkeypatch):
    clock, log, progress = SimpleNamespace(now=0), Console(file=io.StringIO(), _environ={}), on_a_big_machine("ab")
    monkeypatch.setattr("momgrasp.runner.campaign.dashboard.time", SimpleNamespace(monotonic=lambda: clock.now))
    with Display(log, lambda: progress) as display:
        for clock.now in range(86_400):
            display.tick()
    lines = log.file.getvalue().splitlines()
    assert lines[0].startswith("2,400 of 3,472 jobs done (69%), 120 failed, 47 min 12 s gone, about 20 min 58 s left;")
    assert lines[1] == "  Provisional mean hypervolume, from 3,528 runs: b 0.5010 (56 wins) and a 0.5000 (0 wins)"
    assert 200 < len(lines) < 500
