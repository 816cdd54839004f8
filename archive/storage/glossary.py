"""What each dataset of the file means. It carries that in the attributes `meaning`, `units` and `columns`."""

from fnmatch import fnmatchcase

import h5py

_NONE = "1"
_OWN = "each objective's own"
_DISTANCE, _TIME, _LOAD = (f"the instance's unit of {kind}" for kind in ("distance", "time", "load"))
_BOX = "sides of the instance's box"
_ONE = "value"
_BYTES = "byte of JSON"
_POINT = "one for each objective, flattened"

# Each pattern of paths has a meaning, units and columns. The first pattern that fits counts.
_ENTRIES = {
    "instances/*/data/*": (
        "An array or a number that users' functions read. Its shape is in the instance's own_rules",
        "the user's own",
        "flattened, with the last axis running fastest",
    ),
    "*_offsets": ("Piece i of X is X[X_offsets[i]:X_offsets[i + 1]]", "rows of X", _ONE),
    "results/*/instance": ("The instances' names", _NONE, _ONE),
    "results/*/algorithm": ("The algorithms' labels", _NONE, _ONE),
    "results/*/origin": ("run, imported, or unchecked if imported without routes", _NONE, _ONE),
    "results/*/engine": ("The versions of the engine that made the label's runs. Several are a mix", _NONE, _ONE),
    "results/*/objective": ("The objectives' names. All are minimised", _NONE, _ONE),
    "results/*/time": ("The budget spent: CPU time, search steps or evaluations", "s", _ONE),
    "results/*/trace": ("The hypervolume when so much of the budget was spent", _BOX, _ONE),
    "results/*/evaluations": ("The complete plans that the run evaluated; NaN where nobody counted", _NONE, _ONE),
    "results/*/evaluated": ("The evaluations spent", "evaluations", _ONE),
    "results/*/trace_by_evaluations": (
        "The hypervolume after so many evaluations; NaN where the run's snapshots do not tell",
        _BOX,
        _ONE,
    ),
    "results/*/plan": ("A plan's place on its front, from 1", _NONE, _ONE),
    "results/*/front": ("The points of the run's front, padded with NaN", _OWN, _ONE),
    "results/*/best": ("Each objective's least value on the front; infinite with no plan", _OWN, _ONE),
    "results/*/plans": ("The number of plans on the front", _NONE, _ONE),
    "results/*/operator": ("The names of the operators that any run called", _NONE, _ONE),
    "results/*/calls": ("How often the run called the operator", _NONE, _ONE),
    "results/*/accepted": ("How often the search went on from the operator's plan", _NONE, _ONE),
    "results/*/entries": ("How often the operator's plan entered the front, if only for a while", _NONE, _ONE),
    "runs/key": ("A hash of all that the run was asked to do", _NONE, _ONE),
    "runs/digest": ("The run's instance, as a name in /instances", _NONE, _ONE),
    "runs/algorithm": ("The implementation, which several labels may share: compare labels in /results", _NONE, _ONE),
    "runs/finished": ("When the run ended, counted from 1970 in UTC", "s", _ONE),
    "runs/replayable": ("Whether its seed and steps give the same front again", _NONE, _ONE),
    "runs/setting": ("The run's place in the list /settings", _NONE, _ONE),
    "runs/provenance": ("The run's place in the list /provenances", _NONE, _ONE),
    "runs/values": ("A piece for each run: the points of its front", _OWN, _POINT),
    "runs/initial": ("A piece for each run: the points of its constructions", _OWN, _POINT),
    "runs/snapshot_values": ("A piece for each run: the points of its snapshots, in turn", _OWN, _POINT),
    "runs/snapshots": ("A piece for each run: its snapshots", "s, 1, 1", "seconds, steps, points, flattened"),
    "runs/tours": (
        "A piece for each run: a giant tour for each point, with 0 between routes and as padding, and -1 - d for a"
        " reload at depot d; none if unchecked",
        "rows of the instance",
        "one for each place in a tour, flattened",
    ),
    "runs/vehicles": (
        "A piece for each run: for each point, the vehicle of each route, padded with -1; none without a fleet",
        "places in the fleet, from 0",
        "one for each route, flattened",
    ),
    "runs/unserved": ("A piece for each run: the stops left over if it found no plan", "rows of the instance", _ONE),
    "runs/operator_names": ("A piece for each run: the list of the operators that it called", _NONE, _BYTES),
    "runs/operator_counts": (
        "A piece for each run: what each of those operators did",
        _NONE,
        "calls, accepted, entries into the front, flattened",
    ),
    "runs/evaluations": (
        "A piece for each run: its evaluations at each snapshot, and then in all; none where nobody counted",
        _NONE,
        _ONE,
    ),
    "settings": ("The distinct objectives, algorithms, parameters and budgets of the runs", _NONE, _BYTES),
    "provenances": ("The distinct engines, packages and machines of the runs", _NONE, _BYTES),
    "failures": ("The jobs that failed and have no run, with their causes", _NONE, _BYTES),
    "instances/*/about": ("The instance's name, fleet, rules and units", _NONE, _BYTES),
    "instances/*/own_rules": ("The source of its constraints, its limits, and the shapes of its data", _NONE, _BYTES),
    "instances/*/distance": (
        "The distance from a row to a column, infinite if it cannot be driven; also the time, where `time` links here",
        _DISTANCE,
        "one for each stop",
    ),
    "instances/*/time": ("The travel time from a row to a column", _TIME, "one for each stop"),
    "instances/*/demand": ("What each stop receives. Row 0 is the depot", _LOAD, _ONE),
    "instances/*/ready": ("When each stop's first window opens", _TIME, _ONE),
    "instances/*/due": ("When each stop's last window closes", _TIME, _ONE),
    "instances/*/service": ("How long each stop takes", _TIME, _ONE),
    "instances/*/coordinates": ("Where each stop is", "degrees if geographic, else the file's own", "x, y"),
    "campaigns/*/about": ("The campaign's name, role, manifest, rule, objectives and instances", _NONE, _BYTES),
    "campaigns/*/functions": ("The source of the objectives that are a user's", _NONE, _BYTES),
    "campaigns/*/shard": ("[I, N] for a shard, or null", _NONE, _BYTES),
    "campaigns/*/launch": ("How the campaign was last started, or null", _NONE, _BYTES),
    "campaigns/*/label": ("What tables call the job's algorithm", _NONE, _ONE),
    "campaigns/*/key": ("The job's key, which is in /runs/key once it is done", _NONE, _ONE),
    "bounds/*/about": ("The set's rule and origin, and each box's lower and upper bounds", _NONE, _BYTES),
    "bounds/*/front": ("A piece for each box: its joint front", _OWN, _POINT),
    "scores/*/trace": (
        "A piece for each score: the hypervolume of each snapshot",
        f"s, 1, {_BOX}",
        "seconds, steps, hypervolume",
    ),
    "*/run": ("The run's row in /runs", _NONE, _ONE),
    "*/instance": ("The instance's name", _NONE, _ONE),
    "*/seed": ("The seed of the random numbers", _NONE, _ONE),
    "*/steps": ("The steps of search", _NONE, _ONE),
    "*/seconds": ("The CPU time in search", "s", _ONE),
    "*/hypervolume": (
        "The volume that the scaled front dominates, up to the upper bounds. Higher is better."
        " It is 0 with no plan, or with none below all the upper bounds",
        _BOX,
        _ONE,
    ),
    "*/igd_plus": ("IGD+ from the joint front. Lower is better; infinite with no plan", _BOX, _ONE),
    "*/igd": ("IGD from the joint front. Lower is better; infinite with no plan", _BOX, _ONE),
    "*/epsilon": ("Additive epsilon to the joint front. Lower is better; infinite with no plan", _BOX, _ONE),
    "*/spread": ("Generalised spread. Lower is better; infinite with no plan", _NONE, _ONE),
    "*/outside": ("The number of the front's points outside the bounds", _NONE, _ONE),
}


def explain(file: h5py.File) -> None:
    """Gives each dataset those of the attributes that it lacks."""

    def visit(path: str, item: h5py.HLObject) -> None:
        if isinstance(item, h5py.Dataset) and "meaning" not in item.attrs:
            entry = next((entry for pattern, entry in _ENTRIES.items() if fnmatchcase(path, pattern)), ())
            for name, text in zip(("meaning", "units", "columns"), entry, strict=False):
                if name not in item.attrs:
                    item.attrs[name] = text

    file.visititems(visit)
    for name in ("settings", "provenances", "failures"):
        file[name].make_scale(name)  # Whatever it opens, xarray warns of a dataset at the top that has no dimension.
