"""One job of a command: it gets the instance, runs until its deadline at most, and has its plans offered.

The code that `scenarios/experiments/commands.py` generates calls `run_command`. Archives hold that code, so the
function keeps its name and its arguments.
"""

import signal
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import MomgraspError
from momgrasp.engine.common.wording import count
from momgrasp.engine.search.user_api import Search, off_the_clock
from momgrasp.runner.execution.files_read import file_digest
from momgrasp.runner.execution.rivals.plans import PlanFolder
from momgrasp.runner.execution.rivals.program import Program
from momgrasp.scenarios.experiments.commands import CommandCode, filled_in, find_program, split_option
from momgrasp.scenarios.experiments.jobs import Job
from momgrasp.scenarios.instances.formats.vrplib_writer import vrplib_lines

SLEEP_SECONDS = 3.0  # A command hangs once it has slept for so much longer than its deadline.
_LAST_STEP = 0.7  # The driver stops at a step past the budget, so none is taken after this share of it.
_FAULTS_LOGGED = 10


def run_command(
    job: Job, search: Search, words: Sequence[str], files: Mapping[int, str], parameters: Mapping[str, Any]
) -> Iterator[None]:
    """Runs a command as a search. `files` has a hash for the number of each word that names a file."""
    search.seconds_left()  # This marks the run as one that cannot be replayed.
    with tempfile.TemporaryDirectory(prefix="momgrasp-command-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        with off_the_clock(search):
            values = {**parameters, **_prepare(folder, job, search)}
            arguments = [
                _located(job, number, word, files[number]) if number in files else filled_in(word, values)
                for number, word in enumerate(words)
            ]
            arguments[0] = find_program(arguments[0]) or arguments[0]
            plans = PlanFolder(folder / "out", search)
            program = Program(arguments, folder, job.budget.deadline)
        try:
            yield from _follow(program, plans, job, search)
        finally:
            with off_the_clock(search):
                program.end()
        _check_ending(program, job.budget.deadline)
        with off_the_clock(search):
            plans.read()
    _check_plans(plans, program, job.budget.deadline)


def _prepare(folder: Path, job: Job, search: Search) -> dict[str, Any]:
    """Fills the job's folder, and returns the values of the placeholders that every command has."""
    (folder / "work").mkdir()
    (folder / "out").mkdir()
    with (folder / "instance.vrp").open("w", encoding="utf-8") as file:
        file.writelines(vrplib_lines(search.problem))
    return {
        "instance": str(folder / "instance.vrp"),
        "seconds": f"{job.budget.amount:.12g}",
        "seed": job.seed,
        "out": str(folder / "out"),
    }


def _located(job: Job, number: int, word: str, digest: str) -> str:
    """A word with the whole path of its file, which must be the one that the job's key stands for."""
    option, name = split_option(word)
    code = job.config.code
    places = [code.paths[number]] if isinstance(code, CommandCode) else []
    places += [name, find_program(name) or name]
    found = [Path(place).absolute() for place in places if Path(place).is_file()]
    for path in found:
        if file_digest(path) == digest:
            return f"{option}{path}"
    if found:
        raise MomgraspError(f"{found[0]} has changed since this campaign was planned; restore it, or run the manifest")
    raise MomgraspError(
        f"there is no file {places[0]} here; each worker needs it, and `resume` looks for it from the working folder"
    )


def _follow(program: Program, plans: PlanFolder, job: Job, search: Search) -> Iterator[None]:
    """Takes steps while the program has time. Its plans are read whenever that has doubled, for the snapshots."""
    budget = job.budget.amount
    deadline = job.budget.deadline
    last_step = _LAST_STEP * budget
    share = 1 / 64  # The plans are next read at this share of the budget.
    while True:
        with off_the_clock(search):
            if not program.runs_on() or program.seconds >= deadline or _hangs(program, deadline):
                return
            if share * budget <= program.seconds < last_step:
                plans.read()
                while share * budget <= program.seconds:
                    share *= 2
                continue  # Reading took time, so the program's clock is read again first.
        spent = max(program.seconds, budget - search.seconds_left())
        if spent < last_step:
            yield


def _hangs(program: Program, deadline: float) -> bool:
    return program.asleep > deadline + SLEEP_SECONDS


def _check_ending(program: Program, deadline: float) -> None:
    if program.seconds > 1.5 * deadline + 0.5:
        raise MomgraspError(
            f"the command took {program.seconds:.1f} CPU-seconds before its worker could end it, so its plans are late"
        )
    if program.code:
        how = f"exited with code {program.code}" if program.code > 0 else f"was killed by {_signal(-program.code)}"
        raise MomgraspError(f"the command {how}{_quote_last_line(program)}")


def _check_plans(plans: PlanFolder, program: Program, deadline: float) -> None:
    """Logs what was passed over. A job fails if it has no plan, unless the command simply found none in time."""
    if _hangs(program, deadline):
        print(f"The command was ended, since it had slept for {program.asleep:.0f} s.")
    elif program.code is None:
        print(f"The command was ended at its deadline, which is {deadline:g} CPU-seconds.")
    for fault in plans.faults[:_FAULTS_LOGGED]:
        print(f"Passed over: {fault}")
    if len(plans.faults) > _FAULTS_LOGGED:
        print(f"Passed over: {count(len(plans.faults) - _FAULTS_LOGGED, 'further fault')}")
    if plans.feasible:
        return
    if plans.faults:
        raise MomgraspError(f"the command wrote no feasible plan: {plans.faults[0]}")
    if _hangs(program, deadline):
        raise MomgraspError(f"the command hung: it slept for {program.asleep:.0f} s, and wrote no plan")
    print("The command left no plan in {out}, so the run's front is empty.")


def _signal(number: int) -> str:
    return signal.Signals(number).name if number in list(signal.Signals) else f"signal {number}"


def _quote_last_line(program: Program) -> str:
    line = program.output.last_line
    return f"; its last line was: {line}" if line else ""
