"""`tune --trials N` as the command line runs it."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import asdict, replace
from functools import partial

from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.common.wording import listed
from momgrasp.runner.campaign.tuning.plan import SearchPlan, stored_plan
from momgrasp.runner.campaign.tuning.search import outlook, run_search
from momgrasp.runner.campaign.workload import Workload
from momgrasp.runner.cli.campaigns.launch import as_resumed, overrides, resumable
from momgrasp.runner.cli.campaigns.options import CampaignOptions, ResumeOptions
from momgrasp.runner.cli.campaigns.search_results import print_search, show_search
from momgrasp.runner.console import err, out, print_json, say
from momgrasp.runner.execution.backends import Backend, open_backend
from momgrasp.scenarios.experiments.ranges import Range
from momgrasp.scenarios.experiments.tuning import parse_values, toml_value
from momgrasp.scenarios.manifests.reader import load_manifest


def launch_search(
    given: CampaignOptions | ResumeOptions, read: Callable[[], SearchPlan], as_json: bool = False
) -> None:
    """Runs the search that `read` plans, and shows its results.

    A failed trial is not an error, but a search that reaches no verdict is one.
    """
    if given.keep_runs:
        raise InputError("--keep-runs cannot go with a search, whose trials must all have one version of the engine")
    if given.report:
        raise InputError("a search has no report of its own; give --report to `momgrasp run --tuned` afterwards")
    with resumable() as (interrupts, log):
        plan = read()
        with closing(open_backend(plan.workload.launch.workers, given.scheduler)) as backend:
            if given.dry_run:
                return _dry_run(plan, backend, as_json)
            conclude = partial(print_search if as_json else show_search, plan)
            outcome = run_search(plan, backend, interrupts, err, log, conclude)
        if troubles := [each.trouble for each in outcome.algorithms if each.trouble]:
            raise MomgraspError(troubles[0])


def plan_from_manifest(given: CampaignOptions, trials: int, values: Iterable[str]) -> SearchPlan:
    if given.shard is not None:
        raise InputError(
            "--shard cannot go with --trials, since each trial follows from all before it; use --scheduler"
        )
    manifest = load_manifest(given.scenario, given.preset)
    experiment, spaces, searched, folder = manifest.search(**overrides(given), values=parse_values(values))
    workload = Workload.of(manifest, experiment, given.archive, workers=given.jobs, patience=given.patience)
    return SearchPlan(workload=workload, trials=trials, spaces=spaces, instances=searched, folder=folder)


def plan_from_archive(given: ResumeOptions) -> SearchPlan:
    plan = stored_plan(given.archive, given.campaign, run_code=given.run_code, dry_run=given.dry_run, rerun=given.rerun)
    return replace(plan, workload=as_resumed(plan.workload, given))


def _dry_run(plan: SearchPlan, backend: Backend, as_json: bool) -> None:
    console = err if as_json else out
    say(console, plan.headline(), "bold")
    say(console, f"  instances   {listed(plan.instances, 10)}")
    for label, space in plan.spaces.items():
        tried = {name: asdict(values) if isinstance(values, Range) else values for name, values in space.items()}
        say(console, f"  algorithm   {label} {toml_value(tried)}")
    say(console, f"  archive     {plan.workload.archive}")
    say(console, outlook(plan, backend))
    if as_json:
        print_json({"trials": [], "best": None, "jobs": plan.most_jobs})
