import io
from types import SimpleNamespace

import pytest
from rich.console import Console

from momgrasp.engine.model.result import Budget
from momgrasp.runner.campaign.display import Display
from momgrasp.runner.campaign.progress import CampaignProgress, duration
from momgrasp.runner.execution.pool import Failed, Finished
from momgrasp.runner.execution.tasks import RunSummary, Task


def job(label, seed):
    names = {"config": SimpleNamespace(label=label), "instance": SimpleNamespace(name="R101")}
    return SimpleNamespace(**names, seed=seed, budget=Budget(seconds=100))


JOBS = [job(label, seed) for seed in range(1, 11) for label in ("first", "[red]\x1b[2J")]


def finished(index, wall_seconds=100.0):
    return Finished(Task(JOBS[index], None, 1), RunSummary(37, 100.0, 12345), wall_seconds)


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.2, "0 s"), (59.6, "1 min"), (125, "2 min 5 s"), (36_000, "10 h"), (4200, "1 h 10 min"), (264_000, "3 d 1 h")],
)
def test_durations(seconds, text):
    assert duration(seconds) == text


def test_the_time_left_follows_the_measured_pace_and_the_jobs_under_way():
    progress = CampaignProgress(JOBS, JOBS[4:], lambda: (3, 60.0))
    assert progress.seconds_left() == pytest.approx((16 * 100 - 60) / 3)
    for index, wall_seconds in enumerate([900, 900, 900, 200], 4):  # the first three started a worker each
        progress.add(finished(index, wall_seconds))
    assert progress.seconds_left() == pytest.approx((12 * 200 - 60) / 3)


def test_a_terminal_shows_progress_failures_and_results_with_labels_as_text():
    screen = Console(file=io.StringIO(), force_terminal=True, markup=False, highlight=False, width=80, _environ={})
    with Display(screen, "D", CampaignProgress(JOBS, JOBS[4:], lambda: (2, 0.0))) as display:
        display.show(finished(4))
        display.show(Failed(Task(JOBS[5], None, 1), "no luck", 3))
    text = screen.file.getvalue()
    for expected in (
        "5/20",
        "3/10",
        "2/10",
        "1 failed",
        "11 min 40 s left",
        "12,345",
        "seed 3: no luck",
        r"[red]\x1b[2J",
    ):
        assert expected in text
    assert "\x1b[2J" not in text


def test_a_log_gets_few_and_plain_lines(monkeypatch):
    clock, log = SimpleNamespace(now=0), Console(file=io.StringIO(), _environ={})
    monkeypatch.setattr("momgrasp.runner.campaign.display.time", SimpleNamespace(monotonic=lambda: clock.now))
    with Display(log, "D", CampaignProgress(JOBS, JOBS[4:], lambda: (2, 0.0))) as display:
        for clock.now in range(86_400):
            display.show(None)
    lines = log.file.getvalue().splitlines()
    assert lines[0] == "4 of 20 jobs done (20%), 2 workers, 5 s gone, about 13 min 20 s left"
    assert 100 < len(lines) < 250
