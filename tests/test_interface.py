"""What programs may rely on. Add to these tables as the interface grows, and never take from them."""

import inspect
from importlib import import_module, metadata
from operator import attrgetter

import pytest
import typer

from momgrasp.runner.cli import app
from support import ROOT, momgrasp

# The members of each public name.
NAMES = {
    "engine.OBJECTIVES": "",
    "engine.MomgraspError": "",
    "engine.InputError": "",
    "engine.evaluate": "",
    "engine.Evaluation": "feasible objectives violations routes unserved",
    "engine.Problem": "distance time demand ready due service vehicles capacity max_delay depart name stop_names"
    " coordinates customers from_coordinates fuel_empty fuel_full"
    " fleet depots more_loads pickup skills penalty allow_unserved vehicle_name constraints at_most data",
    "engine.VehicleType": "name count capacity start end open_end shift max_duration max_distance max_work fixed_cost"
    " distance_cost time_cost fuel skills break_duration break_window",
    "engine.Front": "values tours routes __len__ vehicles",
    "engine.Result": "objectives front steps seconds evaluations replayable initial snapshots unserved"
    " nearest operators",
    "engine.Search": "problem objectives rng offer values front construct mutate seconds_left"
    " solution limits cut_front_by",
    "engine.objective": "",
    "engine.constraint": "",
    "engine.Plan": "routes route tour starts route_of place_of start is_free vehicle_type length duration load"
    " capacity depots neighbours distance time demand ready due service",
    "engine.Route": "rows leg load arrival start service ready due capacity fuel_empty fuel_full vehicle_type",
    "engine.Solution": "values excess routes copy mutate crossover ruin_and_recreate local_search shortfall"
    " remove_route reinsert",
    "scenarios.load_problem": "",
    "runner.solve": "",
    "runner.run_manifest": "",
    "runner.Outcome": "archive campaign ran done jobs failures",
    "archive.open_archive": "",
    "archive.plot_front": "",
    "archive.plot_routes": "",
    "archive.plot_traces": "",
    "archive.Archive": "select problem campaigns bounds close __enter__ __len__",
    "archive.Selection": "column points to_dataframe bounds notes __getitem__ __len__",
    "archive.StoredRun": "instance algorithm seed key objectives parameters imported values front result score"
    " unchecked engine operators evaluations trace problem",
    "archive.Score": "hypervolume igd_plus epsilon outside trace",
}

SIGNATURES = {
    "engine.evaluate": "problem, routes, objectives=(), at_most=None",
    "engine.objective": "function=None, /, *, combine='sum', unit=''",
    "engine.constraint": "function, /",
    "engine.Solution.reinsert": "self, customers, weights, offer=True",
    "engine.Search.solution": "self, routes=None",
    "engine.Search.cut_front_by": "self, rule",
    "engine.Solution.mutate": "self, objective=None, operators='momgrasp'",
    "engine.Solution.crossover": "self, other",
    "engine.Solution.ruin_and_recreate": "self, weights, moves=1, heat=0.0, offer=True",
    "engine.Solution.remove_route": "self, steps=10",
    "engine.Solution.local_search": "self, weights, moves=1000, operators='lsmovrptw', offer=True",
    "engine.Problem": "*, distance, time, demand, ready, due, service, vehicles, capacity, max_delay=0,"
    " depart='opening', name='problem', stop_names=None, coordinates=None",
    "engine.Problem.from_coordinates": "coordinates, *, geographic=False, speed=None, rounding='exact', **fields",
    "engine.Front.routes": "self, index",
    "engine.Search.offer": "self, routes",
    "engine.Search.values": "self, routes",
    "engine.Search.construct": "self",
    "engine.Search.mutate": "self, routes, objective=None, operators='momgrasp'",
    "scenarios.load_problem": "source, **options",
    "runner.solve": "problem, *, objectives='D', algorithm='molns', parameters=None, seed=1, seconds=None, steps=None,"
    " evaluations=None,"
    " front_size=100, jobs=1, at_most=None, constraints=(), data=None, **read_options",
    "runner.run_manifest": "manifest, *, preset=None, archive=None, role='scenario', seconds=None, steps=None,"
    " evaluations=None,"
    " seeds=None, instances=None, algorithms=None, values=None, jobs=None, shard=None, scheduler=None, patience=None,"
    " progress=True, stop=None, keep_runs=False",
    "archive.open_archive": "path",
    "archive.plot_front": "runs, ax=None, *, objectives=None",
    "archive.plot_routes": "run, ax=None, *, plan=0, problem=None",
    "archive.plot_traces": "runs, ax=None, *, against=None",
    "archive.Archive.select": "self, *, instance=None, algorithm=None, seed=None, campaign=None, bounds=None",
    "archive.Archive.problem": "self, instance, *, campaign=None, run_code=False",
    "archive.Selection.column": "self, name",
}

OUTPUT = "--output --out -o"
READING = "--vehicles --capacity --speed --depart --max-delay --rounding --column --depot --distances --times"
READING += " --fuel-empty --fuel-full"
READING += " --fleet --reload --allow-unserved"
READING += " --from --now --breakdown --late"
READING += " --accept --settings --roads"
READING += " --constraint --data"
FILTERS = "--campaign --instances --instance --algorithms --algorithm --seeds --seed"
METHOD = "--control --median --reference --best-known --better"
CAMPAIGN = (
    "--preset --archive --seconds --steps --evaluations --seeds --instances --instance"
    " --algorithms --algorithm --dry-run --report"
    " --jobs --shard --scheduler --patience --keep-runs"
)
FLAGS = {
    "": "--version",
    "solve": f"--objectives --at-most --seconds --steps --evaluations --jobs --algorithm --set --seed"
    f" --front-size --json {OUTPUT}"
    f" {READING}",
    "evaluate": f"--at-most --json --objectives {OUTPUT} {READING}",
    "matrices": f"{OUTPUT} {READING}".replace("--constraint", ""),
    "run": f"--tuned {CAMPAIGN}",
    "calibrate": CAMPAIGN,
    "tune": f"--values --trials --json {CAMPAIGN}",
    "resume": "--campaign --run-code --dry-run --report --jobs --scheduler --patience --keep-runs --rerun",
    "status": "--json --watch --tracebacks",
    "data add": "",
    "data list": "--json",
    "stats": f"--indicator --at --bounds --json {FILTERS} --table {METHOD}",
    "report": f"--figures --indicator --bounds {OUTPUT} {FILTERS} --width --panels {METHOD}",
    "export": f"--format --table --indicator --at --bounds {OUTPUT} {FILTERS} {METHOD}",
    "bounds list": "--json",
    "bounds freeze": "--rule --name --campaign",
    "bounds export": f"--bounds {OUTPUT}",
    "bounds import": "--name",
    "best-known check": "--json",
    "best-known build": OUTPUT,
    "verify": "--jobs --run-code",
    "replay": f"--all --run-code {FILTERS}",
    "merge": "",
    "import": "--label --instance --seed --skip-infeasible --campaign --run-code --algorithm --files-are --column",
    "upgrade": "",
}


def public(path):
    module, _, name = path.partition(".")
    return attrgetter(name)(import_module(f"momgrasp.{module}"))


def test_what_is_exported_is_promised_and_documented():
    modules = ("engine", "scenarios", "runner", "archive")
    assert {f"{each}.{name}" for each in modules for name in import_module(f"momgrasp.{each}").__all__} == set(NAMES)
    manual = (ROOT / "docs/python.md").read_text("utf-8")
    assert [path for path in NAMES if f"`{path.partition('.')[2]}`" not in manual] == []


@pytest.mark.parametrize("path", [path for path, members in NAMES.items() if members])
def test_members_stay(path):
    kind = public(path)
    assert set(NAMES[path].split()) <= {*dir(kind), *inspect.get_annotations(kind)}


@pytest.mark.parametrize("path", SIGNATURES)
def test_parameters_keep_their_names_places_and_defaults(path):
    promised = inspect.signature(eval(f"lambda {SIGNATURES[path]}: None")).parameters
    present = inspect.signature(public(path)).parameters
    for place, (name, each) in enumerate(promised.items()):
        assert (present[name].kind, present[name].default) == (each.kind, each.default)
        assert each.kind != each.POSITIONAL_OR_KEYWORD or list(present)[place] == name
    assert [name for name, each in present.items() if name not in promised and each.default is each.empty] == []


@pytest.mark.parametrize("words", FLAGS)
def test_flags_stay(words):
    command = typer.main.get_command(app)
    for word in words.split():
        command = command.commands[word]
    assert {flag for each in command.params for flag in each.opts if flag[0] == "-"} == set(FLAGS[words].split())


def test_every_command_has_its_flags_listed():
    def paths(command, words):
        inner = getattr(command, "commands", {})
        return [path for name in inner for path in paths(inner[name], [*words, name])] or [" ".join(words)]

    assert {"", *paths(typer.main.get_command(app), [])} == set(FLAGS)


def test_the_version_is_that_of_the_package():
    assert momgrasp("--version").stdout.startswith(f"momgrasp {metadata.version('momgrasp')} (engine ")
