"""`momgrasp best-known`: the fronts that ship as a yardstick."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options

_HELP = """Check plans against the best-known fronts, or build a new set of such fronts.

Example:
    momgrasp best-known check results/D-quick.h5
"""
best_known = typer.Typer(help=_HELP, no_args_is_help=True)


@best_known.command()
def check(
    source: Annotated[
        str, typer.Argument(metavar="ARCHIVE|INSTANCE", help="The archive to check, or an instance such as R101.")
    ],
    plans: Annotated[
        list[Path] | None, typer.Argument(metavar="[PLAN]...", help="The files of that instance's plans, such as .sol.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Say which plans beat the best-known fronts, among the runs of an archive or in some files.

    Example:
        momgrasp best-known check results/D-quick.h5
        momgrasp best-known check R101 my-plan.sol
    """
    from momgrasp.archive.best_known.fronts import BEST_KNOWN, packaged_sets
    from momgrasp.runner.cli.analysis.best_known_check import check_plans

    check_plans(packaged_sets()[BEST_KNOWN], source, plans, as_json=as_json)


@best_known.command()
def build(
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="ARCHIVE|SET.npz...", help="The archives to read, and any earlier set to extend."),
    ],
    output: Annotated[Path, options.output("FILE.npz", "Write the new set to this file.")],
) -> None:
    """Build a set of best-known fronts from the runs on Solomon's instances.

    Each front gets bounds within which every one of those runs scores above 0.

    Example:
        momgrasp best-known build results/D-quick.h5 archive/best_known/best-known-2.npz -o mine.npz
    """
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
    plans = sum(len(front.values) for front in fronts)
    hours = sum(front.seconds for front in fronts) / 3600
    say(out, f"Wrote {output}: {count(len(fronts), 'front')} of {count(plans, 'plan')}, from {hours:.1f} CPU-hours.")
