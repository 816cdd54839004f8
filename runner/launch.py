"""A campaign as the command line runs it: from the options to the last line and the exit code."""

import shlex
import sys
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path

import typer

from momgrasp.archive.fairness import NothingToCompare
from momgrasp.archive.reader import Store, done_keys
from momgrasp.archive.study import Study, load_study
from momgrasp.engine.errors import InputError, MomgraspError
from momgrasp.engine.wording import count, listed
from momgrasp.runner.agenda import Agenda
from momgrasp.runner.campaign import Outcome, conduct
from momgrasp.runner.commands.run import CampaignOptions
from momgrasp.runner.crew import Crew, hire
from momgrasp.runner.interrupts import Interrupts
from momgrasp.runner.options import split_names
from momgrasp.runner.outputs import check_output, default_page
from momgrasp.runner.terminal import err, out, print_json, say
from momgrasp.scenarios.experiment import Role
from momgrasp.scenarios.jobs import parse_shard
from momgrasp.scenarios.manifest import load_manifest
from momgrasp.scenarios.tuning import parse_values, toml_value

Ending = Callable[[Agenda, Study], None]


def launch(
    given: CampaignOptions, role: Role, ending: Ending, values: Iterable[str] = (), *, as_json: bool = False
) -> None:
    """Runs a campaign, and then lets `ending` show its results. With `as_json`, only that goes to standard output."""
    with Interrupts() as interrupts:
        try:
            agenda = _agenda(given, role, values)
            with closing(hire(given.jobs, given.scheduler)) as crew:
                if given.dry_run:
                    return _print_plan(agenda, crew) if as_json else _show_plan(agenda, crew)
                outcome = conduct(agenda, crew, interrupts, err, given.patience)
            _conclude(agenda, outcome, ending, given.report, as_json)
        except KeyboardInterrupt:
            command = shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]])
            say(err, f"No finished run is lost. To resume, give the same command again: {command}", "yellow")
            raise typer.Exit(130) from None
    if outcome.failures:
        status = shlex.join(["momgrasp", "status", str(outcome.archive)])
        raise MomgraspError(
            f"{count(len(outcome.failures), 'job')} failed. `{status}` says why, and the next run retries"
        )


def _agenda(given: CampaignOptions, role: Role, values: Iterable[str]) -> Agenda:
    manifest = load_manifest(given.scenario, given.preset)
    experiment = manifest.experiment(
        role,
        seconds=given.seconds,
        steps=given.steps,
        seeds=given.seeds,
        instances=split_names(given.instances),
        algorithms=split_names(given.algorithms),
        values=parse_values(values),
    )
    return Agenda(manifest, experiment, given.archive, None if given.shard is None else parse_shard(given.shard))


def _show_plan(agenda: Agenda, crew: Crew) -> None:
    experiment, seeds = agenda.experiment, agenda.experiment.seeds
    say(out, agenda.headline(), "bold")
    say(out, f"  objectives  {', '.join(experiment.objectives)}")
    say(out, f"  instances   {listed((instance.name for instance in experiment.instances), 10)}")
    say(out, f"  seeds       {seeds[0]}" + (f" to {seeds[-1]}" if len(seeds) > 1 else ""))
    for entry in experiment.entries:
        settings = "" if entry.trial or not entry.parameters else f" {toml_value(entry.parameters)}"
        say(out, f"  {'trial    ' if entry.trial else 'algorithm'}   {entry.label}{settings}")
    say(out, f"  archive     {agenda.archive}")
    try:
        outlook = agenda.outlook(len(agenda.missing(done_keys(agenda.archive))), *crew.size())
    except InputError:
        raise
    except MomgraspError as error:  # a plan is worth having even where the instances cannot be fetched yet
        say(err, f"This cannot run yet: {error}", "yellow")
        outlook = agenda.forecast(experiment.size // (agenda.shard or (1, 1))[1], *crew.size())
    say(out, outlook)


def _print_plan(agenda: Agenda, crew: Crew) -> None:
    missing = len(agenda.missing(done_keys(agenda.archive)))
    say(err, f"{agenda.headline()} {agenda.outlook(missing, *crew.size())}")
    trials = [{"parameters": dict(entry.trial), "score": None} for entry in agenda.experiment.entries]
    print_json({"trials": trials, "best": None, "jobs": len(agenda.share), "missing": missing})


def _conclude(agenda: Agenda, outcome: Outcome, ending: Ending, report: bool, as_json: bool) -> None:
    console = err if as_json else out
    with Store(outcome.archive) as store:
        study = None
        if agenda.shard and not all(job.key in store for job in agenda.jobs):
            say(console, "Once all shards are done, `momgrasp merge OUT.h5 SHARD.h5 ...` joins and scores them.")
        else:
            try:
                study = load_study(store, outcome.campaign)
                ending(agenda, study)
            except NothingToCompare as error:
                say(err, f"There are no scores: {error}.", "yellow")
        console.print()
        say(console, f"Archive: {outcome.archive} ({outcome.done:,} of {count(outcome.jobs, 'job')} done)")
        if report and study:
            say(console, f"Report: {_write_report(study, outcome.archive)}")


def _write_report(study: Study, archive: Path) -> Path:
    from momgrasp.archive.report.page import write_report

    page = default_page(archive)
    check_output(page, archive)
    with err.status("Writing the report"):
        write_report(study, page)
    return page
