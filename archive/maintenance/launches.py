"""How a campaign was started, even in an archive that has no record of it."""

from dataclasses import replace

from momgrasp.archive.records.campaigns import Campaign, Launch, Setup
from momgrasp.archive.records.runs import RunSpec
from momgrasp.archive.storage.reader import Store


def launch_of(store: Store, campaign: Campaign) -> Launch | None:
    """The recorded launch, completed from the campaign's runs and failures. A label with neither has no setup."""
    launch = campaign.launch
    known = {*campaign.imported, *campaign.setups}
    for label, _, _, key in campaign.entries:
        spec = None if label in known else _spec(store, key)
        if spec and spec.budget:
            known.add(label)
            launch = launch or Launch(title=campaign.name, setups={}, budget=spec.budget, front_size=spec.front_size)
            setup = Setup(
                algorithm=spec.algorithm, parameters=spec.parameters, source=spec.source, operators=spec.operators
            )
            launch = replace(launch, setups={**launch.setups, label: setup})
    return launch


def _spec(store: Store, key: str) -> RunSpec | None:
    if key in store:
        return store.spec(key)
    return store.failures[key].spec if key in store.failures else None
