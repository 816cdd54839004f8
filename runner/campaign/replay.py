"""Runs stored runs again, from the archive alone, and compares their fronts."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from momgrasp.archive.records.campaigns import Entry, Setup
from momgrasp.archive.records.filters import select_entries
from momgrasp.archive.records.runs import Run, RunSpec
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.objectives import choices_of
from momgrasp.engine.model.result import Budget, Front
from momgrasp.engine.version import engine_version
from momgrasp.runner.console import COMPILING, err, out, say


def choose_runs(
    store: Store,
    key: str | None,
    campaign: str | None,
    instances: Sequence[str] | None,
    labels: Sequence[str] | None,
    seeds: Sequence[int] | None,
) -> list[Entry]:
    """The finished runs that match. A key alone is looked for in every campaign."""
    campaigns = store.campaigns if key and not campaign else [store.campaign(campaign)]
    entries = [entry for each in campaigns for entry in select_entries(each, instances, labels, seeds)]
    found = {entry.key: entry for entry in entries if entry.key in store and entry.key.startswith(key or "")}
    if not found:
        raise InputError(f"{store.path} holds no finished run " + (f"with the key {key!r}" if key else "of that kind"))
    return list(found.values())


def replay_runs(store: Store, entries: Sequence[Entry], *, every: bool, run_code: bool) -> None:
    """Replays the first entry that can be, or every one. Raises MomgraspError if a front differs."""
    obstacles = {entry: _obstacle(store, entry.key, run_code) for entry in entries}
    possible = [entry for entry in entries if not obstacles[entry]]
    if not possible:
        raise InputError(f"{_name(entries[0])} cannot be replayed: {obstacles[entries[0]]}")
    chosen = possible if every else possible[:1]
    different = sum(not _confirm(store, entry, run_code) for entry in chosen)
    if len(chosen) < len(possible):
        say(err, f"That was the first of {count(len(possible), 'run')}: --all replays every one.")
    if every:
        passed_over = Counter(obstacle for obstacle in obstacles.values() if obstacle)
        for obstacle, runs in sorted(passed_over.items()):
            say(err, f"Passed over {count(runs, 'run')}: {obstacle}.", "yellow")
    if different:
        raise MomgraspError(f"{different:,} of {count(len(chosen), 'replayed run')} gave another front")


def _obstacle(store: Store, key: str, run_code: bool) -> str | None:
    """Why a run cannot be replayed, or None if it can."""
    spec = store.spec(key)
    if spec.budget is None:
        return "the front was imported from another program"
    if not store.row(key).replayable:
        return "the algorithm read the clock or was ended within a step, or the run is a copy"
    if not run_code and (own := _stored_code(store, spec)):
        verb = "is" if len(own) == 1 else "are"
        return f"{listed(own)} {verb} code stored in the archive; if you trust that, give --run-code"
    return None


def _stored_code(store: Store, spec: RunSpec) -> list[str]:
    """Words for each function of a user's that a replay would run."""
    rules = store.own_rules(spec.digest)
    return [
        *(["the algorithm"] if spec.source else []),
        *(f"the objective {code.function}" for code in dict.fromkeys((*spec.functions, *rules.limited_functions))),
        *(f"the constraint {code.function}" for code in rules.constraints),
        *(f"the operator {code.function}" for code in spec.operators),
    ]


def _confirm(store: Store, entry: Entry, run_code: bool) -> bool:
    """Replays one run, prints the verdict, and returns whether the front is identical."""
    run = store.run(entry.key)
    stored = run.result.front
    again = _rerun(store, run, run_code)
    steps = count(run.result.steps, "step")
    same = _identical(stored, again)
    if same:
        say(out, f"{_name(entry)}: confirmed. {steps} give the identical front of {count(len(stored), 'plan')}.")
    else:
        plans = f"{count(len(again), 'plan')} that are not the stored {len(stored):,}"
        say(out, f"{_name(entry)}: different. {steps} give {plans}.", "red")
        if (engine := run.provenance.engine) != engine_version():
            say(out, f"It was made by version {engine} of the engine, and this is {engine_version()}.")
    return same


def _rerun(store: Store, run: Run, run_code: bool) -> Front:
    from momgrasp.engine.search.driver import run_search
    from momgrasp.engine.search.warm_up import warm_up

    spec = run.spec
    budget = spec.budget if spec.budget and spec.budget.evaluations else Budget(steps=max(1, run.result.steps))
    warm_up([spec.algorithm], lambda: say(err, COMPILING))
    code = _setup(store, spec).code
    algorithm = code.load() if code else spec.algorithm
    return run_search(
        store.problem(spec.digest, run_code=run_code),
        choices_of(spec.objectives, spec.functions),
        algorithm,
        spec.parameters,
        seed=spec.seed,
        budget=budget,
        front_size=spec.front_size,
        operators=spec.operators,
    ).front


def _setup(store: Store, spec: RunSpec) -> Setup:
    """A run holds its code, but only its campaign says in which file and package that lay."""
    setups = (setup for each in store.campaigns if each.launch for setup in each.launch.setups.values())
    same = (setup for setup in setups if (setup.algorithm, setup.source) == (spec.algorithm, spec.source))
    return next(same, Setup(algorithm=spec.algorithm, parameters=spec.parameters, source=spec.source))


def _identical(first: Front, second: Front) -> bool:
    if len(first) != len(second) or (len(first) and not np.array_equal(first.values, second.values)):
        return False
    return all(first.routes(index) == second.routes(index) for index in range(len(first)))


def _name(entry: Entry) -> str:
    return f"{entry.label} on {entry.instance}, seed {entry.seed}"
