"""`momgrasp best-known`: the fronts that ship as a yardstick."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from momgrasp.runner.cli import options

if TYPE_CHECKING:
    from momgrasp.archive.best_known.challengers import Challenger

best_known = typer.Typer(help="Check plans against the best-known fronts, or build a new set.", no_args_is_help=True)
MOST_SHOWN = 40


@best_known.command()
def check(
    source: Annotated[str, typer.Argument(metavar="ARCHIVE|INSTANCE", help="An archive, or an instance such as R101.")],
    plans: Annotated[
        list[Path] | None, typer.Argument(metavar="[PLAN]...", help="For an instance: files of plans, such as .sol.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Say which plans beat the best-known fronts: those of all runs in an archive, or those in some files."""
    from momgrasp.archive.best_known.fronts import BEST_KNOWN, packaged_sets
    from momgrasp.archive.exchange.plan_text import plan_json
    from momgrasp.runner.console import print_json

    path = packaged_sets()[BEST_KNOWN]
    checked, found = _in_files(path, source, plans) if plans else _in_archive(path, Path(source))
    found.sort(key=lambda each: -each.dominated)
    if not as_json:
        return _show(path.stem, checked, found)
    listed = [
        {"instance": each.known.instance, "set": each.known.letter, "from": each.origin, "dominates": each.dominated}
        | {"objectives": dict(zip(each.known.objectives, each.values.tolist(), strict=True))}
        | plan_json(each.routes)
        for each in found
    ]
    print_json({"bounds": path.stem, "checked": checked, "plans": listed})


@best_known.command()
def build(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="ARCHIVE|SET.npz...", help="Archives of runs, and any earlier set to extend."),
    ],
    output: Annotated[Path, options.output("FILE.npz", "Where the new set goes.")],
) -> None:
    """Join the runs on Solomon's instances into fronts, with boxes in which every one of them scores above 0."""
    from rich.progress import track

    from momgrasp.archive.best_known.building import build_fronts
    from momgrasp.archive.best_known.fronts import COVERS, fronts_file, packaged_sets, read_fronts
    from momgrasp.archive.storage.reader import Store
    from momgrasp.engine.common.atomic import check_writable, write_whole
    from momgrasp.engine.common.errors import InputError
    from momgrasp.engine.common.wording import count
    from momgrasp.runner.cli.outputs import check_output
    from momgrasp.runner.console import err, out, say
    from momgrasp.scenarios import load_problem
    from momgrasp.scenarios.instances.benchmarks import BENCHMARK_SETS

    for source in [*sources, *packaged_sets().values()]:
        check_output(output, source)
    check_writable(output)
    earlier = [front for path in sources if path.suffix == ".npz" for front in read_fronts(path)]
    with ExitStack() as held:
        stores = [held.enter_context(Store(path)) for path in sources if path.suffix != ".npz"]
        names = track(BENCHMARK_SETS["solomon"], "Building", console=err, transient=True, disable=not err.is_terminal)
        fronts = [front for name in names for front in build_fronts(load_problem(name), stores, earlier)]
    if not fronts:
        raise InputError(f"no run with a plan is on {COVERS}")
    write_whole(output.parent, {output.name: fronts_file(fronts)})
    plans, hours = sum(len(each.values) for each in fronts), sum(each.seconds for each in fronts) / 3600
    say(out, f"Wrote {output}: {count(len(fronts), 'front')} of {count(plans, 'plan')}, from {hours:.1f} CPU-hours.")


def _in_files(path: Path, instance: str, files: list[Path]) -> tuple[int, list["Challenger"]]:
    from momgrasp.archive.best_known.challengers import challengers
    from momgrasp.archive.best_known.fronts import COVERS, read_fronts
    from momgrasp.engine import evaluate
    from momgrasp.engine.common.errors import InputError
    from momgrasp.runner.cli.instance.reading import notes_shown
    from momgrasp.scenarios import load_problem
    from momgrasp.scenarios.instances.plans import read_plan
    from momgrasp.scenarios.instances.stop_list.notes import note

    problem = load_problem(instance)
    if not (fronts := [each for each in read_fronts(path) if each.digest == problem.digest]):
        raise InputError(f"there is no best-known front for {instance}; there are for {COVERS}")
    with notes_shown():
        plans = [(str(file), read_plan(file, problem)) for file in files]
        for file, routes in plans:
            if violations := evaluate(problem, routes).violations:
                note(f"{file} is infeasible, and so beats nothing: {violations[0]}")
    return len(plans), [each for front in fronts for each in challengers(front, problem, plans)]


def _in_archive(path: Path, archive: Path) -> tuple[int, list["Challenger"]]:
    from momgrasp.archive.best_known.challengers import archive_challengers
    from momgrasp.archive.storage.reader import Store
    from momgrasp.engine.common.errors import InputError
    from momgrasp.scenarios.instances.benchmarks import NAMES

    if str(archive).lower() in NAMES and not archive.exists():
        raise InputError(f"{archive} is an instance: name the files of its plans after it")
    with Store(archive) as store:
        return archive_challengers(path, store)


def _show(name: str, checked: int, found: list["Challenger"]) -> None:
    from momgrasp.engine.common.wording import count
    from momgrasp.runner.cli.tables import plain_table, show_table
    from momgrasp.runner.console import out, say

    better = [each for each in found if each.dominated]
    rows: list[list[str | int]] = [
        [
            each.known.instance,
            each.known.letter,
            each.origin,
            ", ".join(f"{v:.8g}" for v in each.values),
            each.dominated,
        ]
        for each in found[:MOST_SHOWN]
    ]
    if rows:
        show_table(plain_table(f"Plans that {name} lacks", ["instance", "set", "from", "values", "dominates"], rows))
        say(out, "")
    say(
        out, f"Checked {count(checked, 'plan')} against {name}. Better than a best-known plan: {len(better):,}.", "bold"
    )
    if len(better) < len(found):
        say(
            out,
            f"Neither better nor worse than any, so beyond a front's ends or in a gap: {len(found) - len(better):,}.",
        )
    if len(rows) < len(found):
        say(out, f"The table has the first {MOST_SHOWN}. --json lists them all, with their routes.")
