"""`run --tuned`: a scenario with the winners of the searches in an archive, on instances that those never saw."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from momgrasp.archive.records.campaigns import Campaign
from momgrasp.archive.storage.reader import Store, exists
from momgrasp.archive.storage.serialise import to_json
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed
from momgrasp.runner.campaign.workload import load_noting
from momgrasp.runner.console import printing_aside
from momgrasp.scenarios.experiments.experiment import Configuration, Experiment, Instance
from momgrasp.scenarios.experiments.ranges import Range
from momgrasp.scenarios.experiments.tuning import toml_value
from momgrasp.scenarios.manifests.manifest import Manifest

_VERDICTS = {
    "better": "proved better than the defaults",
    "worse": "proved worse than the defaults",
    "undecided": "was not shown to be better than the defaults",
    "none": "could not be set against the defaults",
}


class _Winner(NamedTuple):
    changes: Mapping[str, Any]
    seen: Mapping[str, str]  # These are the digests of the instances that it was tuned on, by name.
    note: str
    method: str  # This sentence tells readers of the results how it was tuned.


def with_winners(manifest: Manifest, experiment: Experiment, archive: Path) -> tuple[Experiment, list[str]]:
    """The experiment with tuned parameters and without the instances that tuned them, and notes that say so.

    A winner is taken whatever its verdict. To choose by that would be to tune on the instances that are reported.
    """
    campaigns = []
    if exists(archive):
        with Store(archive) as store:
            campaigns = store.campaigns
    known = {config.label: config for config in (*manifest.configs, *experiment.configs)}
    labels = list(dict.fromkeys(config.ablated or config.label for config in experiment.configs))
    found = {label: _winner(manifest, known[label], campaigns, archive) for label in labels}
    winners = {label: winner for label, winner in found.items() if winner}
    if not winners:
        raise _no_search(manifest, listed(labels), archive)
    notes = [winner.note for winner in winners.values()]
    if untuned := [label for label in labels if label not in winners]:
        notes.append(f"note: nothing was tuned for {listed(untuned)}, so the manifest's parameters are used.")
    configs = tuple(_tuned(config, winners, manifest.folder) for config in experiment.configs)
    if idle := _already_off(configs):
        notes.append(f"note: the winner has that part off already, so this is left out: {listed(idle)}.")
        configs = tuple(config for config in configs if config.label not in idle)
    seen = [pair for winner in winners.values() for pair in winner.seen.items()]
    instances = _unseen(experiment, seen)
    if left_out := [each.name for each in experiment.instances if each not in instances]:
        notes.append(f"note: the instances that were tuned on are left out: {listed(left_out)}.")
    return replace(experiment, configs=configs, instances=instances), notes


def _winner(manifest: Manifest, entry: Configuration, campaigns: list[Campaign], archive: Path) -> _Winner | None:
    """The winner of an entry's last search. It is None if there was no search, and there are no values to try."""
    for campaign in reversed(campaigns):
        if campaign.launch and entry.label in campaign.search.get("spaces", ()):
            break
    else:
        if entry.label in manifest.tuning_values:
            raise _no_search(manifest, entry.label, archive)
        return None
    search = campaign.search
    again = "give `momgrasp tune --trials N` again"
    if entry.label not in search["winners"]:
        raise InputError(f"{archive}: the search {campaign.name} has no winner for {entry.label} yet; {again}")
    setup = campaign.launch.setups[entry.label]
    before = setup.algorithm, to_json(dict(setup.parameters)), setup.source, campaign.objectives
    now = entry.algorithm, to_json(dict(entry.parameters)), entry.code.source if entry.code else "", manifest.objectives
    if before != now:
        raise InputError(f"{archive}: {entry.label} was tuned with other code, parameters or objectives; {again}")
    winner = search["winners"][entry.label]
    if values := winner["parameters"]:
        note = f"{entry.label} takes {toml_value(values)}, which won {campaign.name} and {_VERDICTS[winner['verdict']]}"
    else:
        note = f"{entry.label} keeps its parameters, which won {campaign.name}"
    changes = {name: _as_written(manifest, entry, name, value) for name, value in values.items()}
    seen = {name: campaign.instances[name] for name in search["instances"]}
    settings = ", ".join(f"{name} = {toml_value(value)}" for name, value in values.items()) or "its defaults"
    method = (
        f"{entry.label} was tuned by up to {count(search['trials'], 'trial')} on {listed(seen, 12)},"
        f" and runs with {settings}."
    )
    return _Winner(changes, seen, f"note: {note}.", method)


def _as_written(manifest: Manifest, entry: Configuration, name: str, value: Any) -> Any:
    """A stored value as the manifest has it. An archive keeps no folder of an operator's file."""
    choices = manifest.tuning_values.get(entry.label, {}).get(name, ())
    if isinstance(choices, Range):
        return value
    for choice in choices:
        stored = entry.with_parameters({name: choice}, manifest.folder).parameters[name]
        if to_json(stored) == to_json(value):
            return choice
    return value


def _tuned(config: Configuration, winners: Mapping[str, _Winner], folder: Path) -> Configuration:
    """An entry of an ablation takes the winner of the whole algorithm, and keeps its own part turned off."""
    winner = winners.get(config.ablated or config.label)
    if winner is None:
        return config
    kept = config.trial if config.ablated and config.label not in winners else {}
    changes = {name: value for name, value in winner.changes.items() if name not in kept}
    return replace(config.with_parameters(changes, folder), tuning=winner.method)


def _already_off(configs: Sequence[Configuration]) -> list[str]:
    """The labels of an ablation that no longer differ from their whole algorithm."""
    parameters = {config.label: config.parameters for config in configs}
    return [each.label for each in configs if each.ablated and each.parameters == parameters.get(each.ablated)]


def _unseen(experiment: Experiment, seen: list[tuple[str, str]]) -> tuple[Instance, ...]:
    """The instances that have neither the name nor the content of one that was tuned on."""
    names = {name.lower() for name, _ in seen}
    digests = {digest for _, digest in seen}
    with printing_aside():
        marked = experiment.with_inputs()
        unseen = tuple(
            each
            for each in experiment.instances
            if each.name.lower() not in names and marked.as_planned(load_noting(each)[0]).digest not in digests
        )
    if not unseen:
        raise InputError(
            "every instance was tuned on, so a table of them would flatter the winners:"
            " name only some as `instances` under [tuning], and tune again, or choose others with --instances"
        )
    return unseen


def _no_search(manifest: Manifest, labels: str, archive: Path) -> InputError:
    return InputError(
        f"{archive} holds no search for {labels}: first give `momgrasp tune {manifest.origin} --trials N`,"
        " with the same --preset and --archive"
    )
