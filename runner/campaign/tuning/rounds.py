"""Runs the rounds of a search as one campaign that grows, and scores them."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rich.console import Console

from momgrasp.archive.records.campaigns import Campaign, Entry, JobName
from momgrasp.archive.storage.checkpoint import Update
from momgrasp.archive.storage.reader import Store
from momgrasp.archive.writing.writer import Writer
from momgrasp.engine.common.signals import Interrupts, deferred
from momgrasp.engine.common.wording import count
from momgrasp.runner.campaign.crew import Crew, tasks_for, tell
from momgrasp.runner.campaign.tuning.plan import Case, SearchPlan
from momgrasp.runner.campaign.tuning.scale import Scale
from momgrasp.runner.campaign.workload import Workload, setup_of
from momgrasp.runner.console import say
from momgrasp.scenarios.experiments.experiment import Configuration
from momgrasp.scenarios.experiments.jobs import Job

# For the label of each algorithm that is tuned, a round has some configurations, each with its cases.
Work = Mapping[str, Sequence[tuple[Configuration, Sequence[Case]]]]


class Rounds:
    """Runs one round at a time. Runs that the archive has are only read, which lets a stopped search catch up."""

    def __init__(self, plan: SearchPlan, crew: Crew, writer: Writer, interrupts: Interrupts, console: Console) -> None:
        self._plan = plan
        self._crew = crew
        self._writer = writer
        self._interrupts = interrupts
        self._console = console
        self._scale = Scale(writer.store, plan.workload.rule)
        self._planned = plan.workload.campaign()
        self._entries: list[Entry] = []
        self._setups = dict(plan.workload.launch.setups)
        self.causes: dict[str, str] = {}  # This says why a job failed, by its trial's label.
        self.ran = 0

    def run(self, stage: str, work: Work, retried: Container[str]) -> dict[JobName, float]:
        """The score of each job that has a run. A failure on record stands, unless its algorithm is `retried`."""
        workload = self._plan.round([each for listed in work.values() for each in listed])
        workload = replace(workload, launch=replace(workload.launch, title=f"{workload.launch.title}, {stage}"))
        algorithm_of = {config.label: label for label, listed in work.items() for config, _ in listed}
        self._entries += [Entry(*job.name, job.key) for job in workload.jobs]
        self._setups |= {config.label: setup_of(config) for config in workload.experiment.configs}
        with Store(self._writer.path) as store:
            missing = [
                job
                for job in workload.missing(store)
                if job.key not in store.failures or algorithm_of[job.config.label] in retried
            ]
        if missing:
            say(self._console, f"{stage.capitalize()}: {count(len(missing), 'job')}.", "dim")
            self._run(workload, missing)
        keys = defaultdict(list)
        with Store(self._writer.path) as store:
            for job in workload.jobs:
                keys[algorithm_of[job.config.label]].append(job.key)
                if job.key in store.failures:
                    self.causes.setdefault(job.config.label, store.failures[job.key].cause)
            scores = self._scale.hypervolumes(store, keys.values())
        return {job.name: scores[job.key] for job in workload.jobs if job.key in scores}

    def _run(self, workload: Workload, jobs: Sequence[Job]) -> None:
        self._crew.prepare({config.algorithm for config in self._plan.entries})
        self._record({})
        tasks = tasks_for(workload, jobs)
        with deferred():  # The crew checks for interrupts by itself, and stops where that is safe.
            failed = self._crew.run(workload, tasks)
            self.ran += len(tasks) - len(failed)
            if self._interrupts.stopping():
                self._crew.save_after_stop()
        tell(self._console, self._writer.notes)
        if self._interrupts.stopping():
            raise KeyboardInterrupt

    def finish(self, winners: Mapping[str, Any]) -> tuple[str, str]:
        """Stores the winners and the scores. Returns the names of the campaign and of its bounds."""
        campaign = self._record(winners)
        self._writer.checkpoint()
        return campaign.name, self._scale.freeze(self._writer, campaign)

    def _record(self, winners: Mapping[str, Any]) -> Campaign:
        search = self._plan.record() | {"winners": winners}
        launch = replace(self._plan.workload.launch, setups=dict(self._setups), search=search)
        planned = replace(self._planned, entries=tuple(self._entries), launch=launch)
        campaign = self._writer.begin(planned, self._plan.problems.values())
        *earlier, stored = self._writer.store.campaigns
        if stored.search != search:  # `begin` keeps the launch of a finished campaign.
            self._writer.commit(Update(campaigns=[*earlier, campaign]))
        return campaign
