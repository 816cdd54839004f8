"""`momgrasp data`: the benchmark instances that are known by name."""

from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options

_HELP = """List the benchmark instances, or install those of Castro.

Example:
    momgrasp data list
"""
data = typer.Typer(help=_HELP, no_args_is_help=True)


@data.command()
def add(
    dataset: Annotated[
        str, typer.Argument(metavar="castro", help="The dataset to install. All but castro come with momgrasp.")
    ],
    source: Annotated[
        Path | None,
        typer.Argument(metavar="[ZIP|FOLDER]", help="Your copy of movrptw-instances.zip, or a folder of its files."),
    ] = None,
) -> None:
    """Install Castro's 45 instances from a copy of yours, or else download them.

    Example:
        momgrasp data add castro
        momgrasp data add castro movrptw-instances.zip
    """
    from momgrasp.engine.common.errors import InputError, unknown_name
    from momgrasp.runner.console import err, out, say
    from momgrasp.scenarios.instances import castro_download

    if dataset.lower() != "castro":
        raise InputError(unknown_name("dataset to add", dataset, ["castro"]))
    if source is None:
        say(err, f"Downloading {castro_download.CASTRO_URL}")
        castro_download.download_castro()
    else:
        castro_download.add_castro(source)
    say(out, f"Castro's {len(castro_download.castro_present())} instances are in {castro_download.castro_folder()}")


@data.command("list")
def list_sets(as_json: options.Json = False) -> None:
    """Show which benchmark instances are installed, and where.

    Example:
        momgrasp data list
    """
    from momgrasp.runner.console import out, print_json, say
    from momgrasp.scenarios.instances.benchmarks import BENCHMARK_SETS, folder_of, present

    found = {name: present(name) for name in BENCHMARK_SETS}
    if as_json:
        return print_json({name: {"folder": str(folder_of(name)), "instances": found[name]} for name in BENCHMARK_SETS})
    for name, names in BENCHMARK_SETS.items():
        say(out, f"{name}: {len(found[name])} of {len(names)} instances, {names[0]} to {names[-1]}", style="bold")
        if found[name]:
            say(out, f"  in {folder_of(name)}")
        if len(found[name]) < len(names) and name == "castro":
            say(out, "  downloaded on first use; with no network: momgrasp data add castro ZIP|FOLDER")
