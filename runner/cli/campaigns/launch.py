"""A campaign as the command line runs it: from the options to the last line and the exit code."""

import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import joblib

from momgrasp.archive.analysis.comparable_runs import NothingToCompare
from momgrasp.archive.analysis.findings import Findings
from momgrasp.archive.analysis.study import Study, load_study
from momgrasp.archive.records.campaigns import parse_shard
from momgrasp.archive.storage.reader import Store, exists
from momgrasp.engine.common.errors import InputError, MomgraspError
from momgrasp.engine.common.signals import Interrupts
from momgrasp.engine.common.wording import count, listed
from momgrasp.runner.campaign.resume import campaign_to_resume, stored_workload
from momgrasp.runner.campaign.run import Outcome, run_campaign
from momgrasp.runner.campaign.tuning.winners import with_winners
from momgrasp.runner.campaign.workload import Workload
from momgrasp.runner.cli.campaigns.options import CampaignOptions, ResumeOptions
from momgrasp.runner.cli.campaigns.results import print_trials, show_results
from momgrasp.runner.cli.options import split_names
from momgrasp.runner.cli.outputs import check_output, default_page
from momgrasp.runner.console import err, out, print_json, say
from momgrasp.runner.execution.backends import Backend, open_backend
from momgrasp.runner.log import Log
from momgrasp.scenarios.experiments.experiment import Role
from momgrasp.scenarios.experiments.tuning import parse_values, toml_value
from momgrasp.scenarios.experiments.user_code import name_of
from momgrasp.scenarios.manifests.reader import load_manifest


def launch(given: CampaignOptions | ResumeOptions, plan: Callable[[], Workload], *, as_json: bool = False) -> None:
    """Runs the campaign that `plan` returns, and shows its results. With `as_json`, all else goes to standard error."""
    with resumable() as (interrupts, log):
        workload = plan()
        with closing(open_backend(workload.launch.workers, given.scheduler)) as backend:
            if given.dry_run:
                return _print_dry_run(workload, backend) if as_json else _show_dry_run(workload, backend)
            conclude = partial(_conclude, workload, as_json=as_json)
            outcome = run_campaign(workload, backend, interrupts, err, log, conclude)
        if outcome.failures:
            status = shlex.join(["momgrasp", "status", str(outcome.archive)])
            raise MomgraspError(
                f"{count(len(outcome.failures), 'job')} failed. `{status}` says why, and the next run retries"
            )


@contextmanager
def resumable() -> Iterator[tuple[Interrupts, Log]]:
    """Counts signals and keeps a log. After Ctrl-C, it says how to go on, and exits."""
    with Interrupts().counted() as interrupts, Log() as log:
        try:
            yield interrupts, log
        except KeyboardInterrupt:
            command = shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]])
            say(
                err, f"No finished run is lost. To resume, give the same command again: {command}", "yellow", wrap=False
            )
            sys.exit(130)


def overrides(given: CampaignOptions) -> dict[str, Any]:
    """The options that take the place of a manifest's keys."""
    return {
        "seconds": given.seconds,
        "steps": given.steps,
        "evaluations": given.evaluations,
        "seeds": given.seeds,
        "instances": split_names(given.instances),
        "algorithms": split_names(given.algorithms),
    }


def from_manifest(given: CampaignOptions, role: Role, values: Iterable[str] = (), *, tuned: bool = False) -> Workload:
    manifest = load_manifest(given.scenario, given.preset)
    experiment = manifest.experiment(role, **overrides(given), values=parse_values(values))
    if tuned:
        archive = (given.archive or manifest.default_archive).expanduser()
        experiment, notes = with_winners(manifest, experiment, archive)
        say(err, notes, "yellow")
    shard = None if given.shard is None else parse_shard(given.shard)
    options: dict[str, Any] = {"workers": given.jobs, "patience": given.patience, "report": given.report}
    return Workload.of(manifest, experiment, given.archive, shard, keep_runs=given.keep_runs, **options)


def resumes_a_search(given: ResumeOptions) -> bool:
    with Store(given.archive) as store:
        return bool(campaign_to_resume(store, given.campaign).search)


def from_archive(given: ResumeOptions) -> Workload:
    workload = stored_workload(
        given.archive,
        given.campaign,
        run_code=given.run_code,
        dry_run=given.dry_run,
        keep_runs=given.keep_runs,
        rerun=given.rerun,
    )
    return as_resumed(workload, given)


def as_resumed(workload: Workload, given: ResumeOptions) -> Workload:
    """The workload with the options of its last start, unless they are given anew.

    The number of workers is capped by the cores, since the archive may have moved to a smaller machine.
    """
    last = workload.launch
    workers = min(last.workers, joblib.cpu_count()) if last.workers and given.scheduler is None else None
    now = replace(
        last,
        workers=workers if given.jobs is None else given.jobs,
        patience=last.patience if given.patience is None else given.patience,
        report=last.report or given.report,
    )
    return replace(workload, launch=now)


def _show_dry_run(workload: Workload, backend: Backend) -> None:
    experiment = workload.experiment
    seeds = experiment.seeds
    say(out, workload.headline(), "bold")
    say(out, f"  objectives  {', '.join(experiment.objectives)}")
    if variant := experiment.variant:
        rules = [code.function for code in variant.constraints]
        rules += [f"{name_of(key)} at most {value}" for key, value in variant.at_most.items()]
        if rules:
            say(out, f"  subject to  {', '.join(rules)}")
    say(out, f"  instances   {listed((instance.name for instance in experiment.instances), 10)}")
    say(out, f"  seeds       {seeds[0]}" + (f" to {seeds[-1]}" if len(seeds) > 1 else ""))
    kind = "trial" if experiment.tuned else "algorithm"
    for config in experiment.configs:
        settings = "" if experiment.tuned or not config.parameters else f" {toml_value(config.parameters)}"
        say(out, f"  {kind:9}   {config.label}{settings}")
    say(out, f"  archive     {workload.archive}")
    try:
        outlook = workload.outlook(workload.count_missing(), backend)
        if exists(workload.archive):
            with Store(workload.archive) as store:
                say(err, workload.changes(store), "yellow")
    except InputError:
        raise
    except MomgraspError as error:  # The dry run is useful even if the instances cannot be fetched yet.
        say(err, f"This cannot run yet: {error}", "yellow")
        shards = workload.shard[1] if workload.shard else 1
        outlook = workload.forecast(experiment.size // shards, backend)
    say(out, outlook)


def _print_dry_run(workload: Workload, backend: Backend) -> None:
    missing = workload.count_missing()
    say(err, f"{workload.headline()} {workload.outlook(missing, backend)}")
    trials = [{"parameters": dict(config.trial), "score": None} for config in workload.experiment.configs]
    print_json({"trials": trials, "best": None, "jobs": len(workload.share), "missing": missing})


def _conclude(workload: Workload, outcome: Outcome, *, as_json: bool) -> None:
    console = err if as_json else out
    with Store(outcome.archive) as store:
        study = None
        if workload.shard and not all(job.key in store for job in workload.jobs):
            say(console, "Once all shards are done, `momgrasp merge OUT.h5 SHARD.h5 ...` joins and scores them.")
        else:
            try:
                study = load_study(store, outcome.campaign)
                show = print_trials if as_json else show_results
                show(workload, study)
            except NothingToCompare as error:
                say(err, f"There are no scores: {error}.", "yellow")
        say(console, "")
        say(console, f"Archive: {outcome.archive} ({outcome.done:,} of {count(outcome.jobs, 'job')} done)")
        if workload.launch.report and study:
            say(console, f"Report: {_write_report(study, outcome.archive)}")


def _write_report(study: Study, archive: Path) -> Path:
    from momgrasp.archive.report.page import write_report

    page = default_page(archive)
    check_output(page, archive)
    selection = shlex.join([archive.name, "--campaign", study.campaign.name])
    with err.status("Writing the report"):
        write_report(study, Findings(study.compare(), study), page, selection=selection)
    return page
