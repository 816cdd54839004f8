"""What `best-known check` does: it finds the challengers in an archive or in some files, and shows them."""

from pathlib import Path

from momgrasp.archive.best_known.challengers import Challenger, archive_challengers, challengers
from momgrasp.archive.best_known.fronts import COVERS, read_fronts
from momgrasp.archive.exchange.plan_text import plan_json
from momgrasp.archive.storage.reader import Store, exists
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count
from momgrasp.engine.model.evaluator.evaluation import evaluate
from momgrasp.runner.cli.analysis.sources import is_table
from momgrasp.runner.cli.instance.reading import notes_shown
from momgrasp.runner.cli.tables import plain_table, show_table
from momgrasp.runner.console import err, out, print_json, say
from momgrasp.scenarios import load_problem
from momgrasp.scenarios.instances.benchmarks import NAMES
from momgrasp.scenarios.instances.plans import read_plan
from momgrasp.scenarios.instances.tables.refusals import note

MOST_SHOWN = 40


def check_plans(path: Path, source: str, files: list[Path] | None, *, as_json: bool) -> None:
    """Checks plans against the set at `path`. `source` is the instance of `files`, or without files an archive."""
    is_archive = exists(source) and not is_table(Path(source))
    is_known = exists(source) or source.lower() in NAMES
    files_suit_source = not files if is_archive else bool(files)
    if is_known and not files_suit_source:
        raise InputError("name one archive, or else an instance and then the files of its plans")
    checked, found = _in_files(path, source, files) if files else _in_archive(path, Path(source))
    found.sort(key=lambda each: -each.dominated)
    show = _print if as_json else _show
    show(path.stem, checked, found)


def _in_files(path: Path, instance: str, files: list[Path]) -> tuple[int, list[Challenger]]:
    problem = load_problem(instance)
    fronts = [front for front in read_fronts(path) if front.digest == problem.digest]
    if not fronts:
        raise InputError(f"there is no best-known front for {instance}; there are for {COVERS}")
    with notes_shown():
        plans = [(str(file), read_plan(file, problem)) for file in files]
        for file, routes in plans:
            if violations := evaluate(problem, routes).violations:
                note(f"{file} is infeasible, and so beats nothing: {violations[0]}")
    return len(plans), [each for front in fronts for each in challengers(front, problem, plans)]


def _in_archive(path: Path, archive: Path) -> tuple[int, list[Challenger]]:
    with Store(archive) as store:
        checked, found = archive_challengers(path, store)
        stored = sum(len(store.values(key)) for key in store.keys())  # noqa: SIM118
        if others := stored - checked:
            say(err, f"note: passed over {count(others, 'plan')} with no routes, or with no best-known front")
    return checked, found


def _print(name: str, checked: int, found: list[Challenger]) -> None:
    plans = [
        {"instance": each.known.instance, "set": each.known.letter, "from": each.origin, "dominates": each.dominated}
        | {"objectives": dict(zip(each.known.objectives, each.values.tolist(), strict=True))}
        | plan_json(each.routes)
        for each in found
    ]
    print_json({"bounds": name, "checked": checked, "plans": plans})


def _show(name: str, checked: int, found: list[Challenger]) -> None:
    rows: list[list[str | int]] = [
        [known.instance, known.letter, origin, ", ".join(f"{value:.8g}" for value in values), dominated]
        for known, origin, values, _, dominated in found[:MOST_SHOWN]
    ]
    if rows:
        show_table(plain_table(f"Plans that {name} lacks", ["instance", "set", "from", "values", "dominates"], rows))
        sets = {each.known.letter: ", ".join(each.known.objectives) for each in found[:MOST_SHOWN]}
        say(out, [*(f"The values of set {letter} are {names}." for letter, names in sets.items()), ""])
    plans = [(each.known.instance, each.origin) for each in found]  # A file's plan may come once for each set.
    better = len({plan for plan, each in zip(plans, found, strict=True) if each.dominated})
    say(out, f"Checked {count(checked, 'plan')} against {name}. Better than a best-known plan: {better:,}.", "bold")
    if others := len(set(plans)) - better:
        say(out, f"Neither better nor worse than any, so beyond a front's ends or in a gap: {others:,}.")
    if len(rows) < len(found):
        say(out, f"The table has the first {MOST_SHOWN}. --json lists them all, with their routes.")
