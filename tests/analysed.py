"""Archives with chosen faults, for the tests of analysis."""

import json
from dataclasses import replace

from made_up import plan_campaign
from momgrasp.archive.storage.spool import spool_failure, spool_run
from momgrasp.archive.writing.freezing import finalise
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine import Front
from support import invoke


def stats(*arguments):
    return json.loads(invoke("stats", *arguments, "--json").stdout)


def store_campaign(path, change=lambda run: run, failures=(), names=None, **options):
    """Stores a campaign whose runs pass through `change`, which returns None for one that is not done."""
    campaign, problems, runs = plan_campaign(**options)
    if names:
        instances = {names.get(name, name): digest for name, digest in campaign.instances.items()}
        entries = tuple(each._replace(instance=names.get(each.instance, each.instance)) for each in campaign.entries)
        campaign = replace(campaign, instances=instances, entries=entries)
    runs = [run for run in map(change, runs) if run]
    with Writer(path) as writer:
        campaign = writer.begin(campaign, problems)
        for run in runs:
            if run.spec.key not in writer.store:
                spool_run(writer.path, run)
        for failure in failures:
            spool_failure(writer.path, failure)
        finalise(writer, campaign)
    return runs


def without_plans(run):
    result = run.result
    none = result.front.values[:0]
    snapshots = tuple(each._replace(values=none) for each in result.snapshots)
    return replace(run, result=replace(result, front=Front.from_routes(none, []), initial=none, snapshots=snapshots))


def as_imported(run):
    result, provenance = replace(run.result, snapshots=(), seconds=0, steps=0), replace(run.provenance, imported=True)
    return replace(run, spec=replace(run.spec, budget=None), result=result, provenance=provenance)
