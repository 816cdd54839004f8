"""Running one search for each of a request's jobs, from consecutive seeds, and merging their fronts.

The first search runs in this process, and the others in workers. Searches by `molns` share their plans on the way.
"""

import sys
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from operator import add
from threading import Event

import numpy as np

from momgrasp.engine.algorithms.context import Trade
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.result import Front, OperatorCounts, Result, Routes, Snapshot, nondominated
from momgrasp.engine.pareto.truncation import by_hypervolume
from momgrasp.engine.search.driver import SearchProgress, run_search
from momgrasp.engine.search.warm_up import load_trading_kernels, warm_up
from momgrasp.runner.solving.limits import breaches, excess
from momgrasp.runner.solving.mailboxes import Mailbox
from momgrasp.runner.solving.representatives import LabelledPlan
from momgrasp.runner.solving.request import Request

Watch = Callable[[SearchProgress], bool]


def run_seeds(request: Request, watch: Watch | None) -> dict[int, Result]:
    """Runs the searches, and returns their results by seed. A search whose worker was killed has none.

    `watch` sees the progress of the first search, and can stop them all.
    """
    if request.jobs == 1:
        return {request.seed: _run(request, request.seed, watch, None)}
    from joblib.externals.loky import BrokenProcessPool

    from momgrasp.engine.common.processes import Processes, shared_objects

    warm_up([request.algorithm_name])  # Then no worker has to compile.
    load_trading_kernels()
    with shared_objects() as shared:
        stopped = shared.Event()
        queues = [shared.Queue() for _ in range(request.jobs)]
        lockstep = not request.budget.seconds
        own_box, *worker_boxes = (Mailbox(queues, number, lockstep) for number in range(request.jobs))

        def watch_for_all(progress: SearchProgress) -> bool:
            stop = bool(watch and watch(progress))
            if stop:
                stopped.set()
            return stop

        with ExitStack() as pools:
            futures = {}
            for seed, box in enumerate(worker_boxes, request.seed + 1):
                # Each worker has its own pool, since a pool ends with any of its workers.
                pool = pools.enter_context(Processes(1, _print_to_stderr))
                futures[seed] = pool.submit(_run_in_worker, request, seed, stopped, box)
                futures[seed].add_done_callback(box.close)
            runs = {request.seed: _run(request, request.seed, watch_for_all, own_box.trade)}
            own_box.close()
            for seed, future in futures.items():
                with suppress(BrokenProcessPool):
                    runs[seed] = future.result()
            return runs


def _print_to_stderr() -> None:
    """Standard output is for results, and a user's files already run while a worker receives its request."""
    sys.stdout = sys.stderr


def _run_in_worker(request: Request, seed: int, stopped: Event, box: Mailbox) -> Result:
    return _run(request, seed, lambda _: stopped.is_set(), box.trade)


def _run(request: Request, seed: int, watch: Watch | None, trade: Trade | None) -> Result:
    # Merging chooses better from fronts that are not yet cut.
    front_size = 0 if request.jobs > 1 else request.front_size
    algorithm = request.algorithm.load() if isinstance(request.algorithm, UserCode) else request.algorithm
    return run_search(
        request.problem,
        request.objectives,
        algorithm,
        request.parameters,
        seed=seed,
        budget=request.budget,
        front_size=front_size,
        limits=request.limits,
        operators=request.operators,
        watch=watch,
        trade=trade,
    )


def combine(request: Request, runs: Sequence[Result]) -> Result:
    """The best of the runs' plans, as one result whose steps and seconds are totals."""
    if len(runs) == 1:
        return runs[0]
    fronts = _most_served(request, [run.front for run in runs if len(run.front)]) or [runs[0].front]
    values = np.concatenate([front.values for front in fronts])
    members = [(front, index) for front in fronts for index in range(len(front))]
    rows = nondominated(values)
    if request.front_size:
        rows = rows[np.sort(by_hypervolume(values[rows], request.front_size))]
    kept = [members[row] for row in rows]
    plans = [front.routes(index) for front, index in kept]
    front = Front.from_routes(values[rows], plans, fleet=request.problem.names_vehicles, depots=request.problem.depots)

    steps = sum(run.steps for run in runs)
    evaluations = sum(run.evaluations for run in runs)
    seconds = sum(run.seconds for run in runs)
    failed_runs = () if plans else runs  # What went wrong matters only if no run has found a plan.
    near_misses = [run.nearest for run in failed_runs if run.nearest is not None]
    return Result(
        objectives=runs[0].objectives,
        front=front,
        steps=steps,
        evaluations=evaluations,
        seconds=seconds,
        initial=np.vstack([run.initial for run in runs]),
        snapshots=(Snapshot(seconds, steps, front.values, evaluations),),
        replayable=False,
        unserved=min((run.unserved for run in failed_runs), key=len, default=()),
        nearest=min(near_misses, key=lambda routes: _distance_to_rules(request, routes), default=None),
        operators=_added_counts(runs),
    )


def _distance_to_rules(request: Request, routes: Routes) -> float:
    """How far a plan is from keeping all limits and constraints. A constraint counts by its worst route."""
    problem = request.problem
    rules = problem.own_rules
    plan = LabelledPlan.of(problem, routes, (*request.concerns, *rules.limits), rule=request.timetable_rule)
    worst = []
    for constraint in rules.constraints:
        if broken := breaches(problem, constraint, plan.timetables):
            amount, _ = broken[0]
            worst.append(amount)
    return excess(request.limits, plan.values) + excess(rules.limits, plan.values) + sum(worst)


def _added_counts(runs: Sequence[Result]) -> dict[str, OperatorCounts]:
    totals: dict[str, OperatorCounts] = {}
    for run in runs:
        for name, counts in run.operators.items():
            totals[name] = OperatorCounts(*map(add, totals[name], counts)) if name in totals else counts
    return totals


def _most_served(request: Request, fronts: Sequence[Front]) -> list[Front]:
    """The fronts that best serve the stops with priority, which counts before any objective.

    All plans of a front do equally well at that, so its first plan stands for it.
    """
    priorities = request.problem.priorities([each.name for each in request.objectives])
    served = [sum(priorities[route].sum() for route in front.routes(0)) for front in fronts]
    return [front for front, amount in zip(fronts, served, strict=True) if amount == max(served)]
