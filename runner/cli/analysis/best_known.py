"""`momgrasp best-known`: the fronts that ship as a yardstick."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options

best_known = typer.Typer(help="Check plans against the best-known fronts, or build a new set.", no_args_is_help=True)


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
    from momgrasp.runner.cli.analysis.best_known_check import check_plans

    check_plans(packaged_sets()[BEST_KNOWN], source, plans, as_json=as_json)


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

    check_output(output, *sources, *packaged_sets().values())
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
