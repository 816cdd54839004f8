import json
from pathlib import Path

from momgrasp.runner.cli.instance.reading import ReadingFlags, read_instance
from momgrasp.runner.cli.instance.reading_text import reading_lines
from momgrasp.scenarios import load_problem


def test_what_was_read_is_said(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("day.csv").write_text(
        "Customer,lat,lon,Weight,Delivery Window,Duration (in seconds),[red]Phone\n"
        "[b]Yard,51.4,-2.5,0,07:00-18:00,0,\nAsh,51.5,-2.5,1200 kg,before 9:00,600,0117\n"
        "Brook,51.4,-2.6,7.5 kg,8:30-12:00,60,\nTotal,,,1207.5,,,\n"
    )
    Path("fleet.csv").write_text("name,count,Weight (t),plate\nVan,2,1.5,AB1\n")
    Path("legs.csv").write_text("from,to,Dist (m)\n[b]Yard,Ash,12000\n[b]Yard,Brook,8 km\nAsh,Brook,15000\n")
    problem, _ = read_instance("day.csv", ReadingFlags(speed=30, fleet=Path("fleet.csv"), distances=Path("legs.csv")))
    assert capsys.readouterr().err.splitlines() == [
        'Read 2 stops from day.csv: name from "Customer", lat, lon, weight (kg), window from "Delivery Window" (clock),'
        ' service from "Duration (in seconds)" (s).',
        '  Not used: "[red]Phone"; row 5.',
        '  Depot: "[b]Yard", open from 07:00 to 18:00. Windows: 2, from 08:30 to 12:00. Total weight 1,207.5 kg.',
        'Read 2 vehicles from fleet.csv: name, count, weight from "Weight (t)" (t).',
        '  Not used: "plate".',
        'Read legs.csv: distances from "Dist (m)" (m).',
    ]
    assert problem.distance[0].tolist() == [0, 12, 8]
    assert json.loads(json.dumps(problem.reading, allow_nan=False)) == problem.reading


def test_a_benchmark_leaves_nothing_to_say():
    assert reading_lines(load_problem("r101")) == []
