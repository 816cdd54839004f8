from dataclasses import replace

import pytest

from momgrasp.engine import InputError, Problem, objective
from momgrasp.engine.model.objectives import resolve_objectives
from momgrasp.scenarios.experiments.limits import read_limits
from momgrasp.scenarios.experiments.user_code import parse_objectives
from support import ROOT

PLAIN = Problem.from_coordinates([(0, 0), (1, 1)], ready=[420, 0])
DAY = replace(PLAIN, clock_times=True, time_unit="min", distance_unit="km")
GREEN = ROOT / "examples/green.py"


@objective(unit="h")
def hours(route):
    return (route.arrival[-1] - route.arrival[0]) / 60


@pytest.mark.parametrize(
    ("key", "texts", "expected"),
    [
        ("finish", ["16:30", "4:30pm", "4.30 p.m.", "16h30", "16.30", "1630", "990", 990], 990),
        ("makespan", ["8h", "8 hours", "8:00", "480 min", "7h 60m", "480", " 4.8e2 "], 480),
        ("makespan", ["7,5h", "7.5 h", "7h30"], 450),
        ("distance", ["140.5", "140,5", "140.5km", "140.5 km"], 140.5),
        (hours, ["90 min", "1:30", "1.5", "1.5h"], 1.5),
        (hours, ["-2"], -2),
    ],
)
def test_a_limit_as_people_type_it(key, texts, expected):
    for text in texts:
        assert list(read_limits({key: text}, (), DAY).values()) == [expected], text


def test_a_duration_needs_a_problem_whose_times_have_a_unit():
    assert list(read_limits({"makespan": "2h"}, (), replace(PLAIN, time_unit="s")).values()) == [7200]
    with pytest.raises(InputError, match="makespan has no unit of time here"):
        read_limits({"makespan": "2h"}, (), PLAIN)


def test_a_limit_finds_its_function_among_the_objectives_and_their_files():
    chosen = resolve_objectives(parse_objectives([f"{GREEN}:carbon", hours]))
    for carbon in ("carbon", f"{GREEN}:carbon"):
        limited = set(read_limits({carbon: 1, hours: 2, "longest": 3}, chosen, DAY))
        assert [each.name for each in limited - set(chosen)] == ["longest"] and len(limited) == 3
    with pytest.raises(InputError, match="two limits on hours"):
        read_limits({"hours": 1, hours: 2}, chosen, DAY)
