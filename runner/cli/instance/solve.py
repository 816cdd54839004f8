"""`momgrasp solve`: one instance in, a few good plans out."""

from typing import Annotated

import typer

from momgrasp.runner.cli import options
from momgrasp.runner.cli.instance.reading import Constraints, Limits, Out, ReadingFlags, pairs, read_instance

Algorithm = Annotated[
    str,
    typer.Option(metavar="NAME", help="Search with molns, momgrasp, lsmovrptw, mmoeasa, nsga2, or your own FILE.py."),
]
Objectives = Annotated[
    str | None,
    typer.Option(
        metavar="NAMES",
        help="Choose what to trade off: a set from A to D, or names and FILE.py:FUNCTION, with commas."
        " Default: D, or total_time,changes with --from.",
    ),
]
Seed = Annotated[int, typer.Option(metavar="N", help="Start the random choices from this seed.")]
Seconds = Annotated[float | None, typer.Option(metavar="S", help="Search for this many CPU seconds. Default: 10.")]
FrontSize = Annotated[int, typer.Option(metavar="N", help="Keep at most N plans. 0 keeps them all.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter of the algorithm.")
]
Jobs = Annotated[
    int,
    typer.Option(
        metavar="N", help="Search from N seeds on N cores, and merge the fronts. With molns, the searches share plans."
    ),
]


def solve(
    instance: options.Instance,
    objectives: Objectives = None,
    at_most: Limits = None,
    constraints: Constraints = None,
    out: Out = None,
    seconds: Seconds = None,
    steps: options.Steps = None,
    evaluations: options.Evaluations = None,
    jobs: Jobs = 1,
    algorithm: Algorithm = "molns",
    assignments: Settings = None,
    seed: Seed = 1,
    front_size: FrontSize = 100,
    as_json: options.Json = False,
    *,
    flags: ReadingFlags,
) -> None:
    """Find a few good plans for a list of stops or a benchmark.

    Example:
        momgrasp solve examples/stops.csv --vehicles 5 --capacity 100 --speed 22 --out plans
        momgrasp solve R101 --objectives distance,waiting --seconds 5
    """
    from momgrasp.runner.cli.instance.answer import answer
    from momgrasp.runner.console import printing_aside
    from momgrasp.runner.solving.output.folder import check_folder
    from momgrasp.runner.solving.request import Request

    parameters = pairs("--set", assignments)
    limits = pairs("--at-most", at_most)
    if objectives is None:
        objectives = "total_time,changes" if flags.earlier else "D"
    with printing_aside():
        problem, _ = read_instance(instance, flags)
        request = Request(
            problem,
            objectives=objectives,
            algorithm=algorithm,
            parameters=parameters,
            seed=seed,
            seconds=seconds,
            steps=steps,
            evaluations=evaluations,
            front_size=front_size,
            jobs=jobs,
            at_most=limits,
            constraints=constraints or (),
            as_text=True,
        )
    if out is not None:
        check_folder(out, request.objectives)
    answer(request, out, as_json)
