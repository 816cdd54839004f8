"""`momgrasp bounds`: the bounds that scores refer to."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from momgrasp.runner.cli import options

_HELP = """Manage the bounds, which scale each objective so that fronts can be scored.

Example:
    momgrasp bounds list results/D-quick.h5
"""
bounds = typer.Typer(help=_HELP, no_args_is_help=True)
Name = Annotated[str | None, typer.Option("--name", metavar="NAME", help="Give the new set this name.")]


@bounds.command("list")
def list_sets(archive: options.Archive, as_json: options.Json = False) -> None:
    """Show an archive's sets of bounds, oldest first.

    Example:
        momgrasp bounds list results/D-quick.h5
    """
    from momgrasp.archive.storage.reader import Store
    from momgrasp.runner.cli.tables import plain_table, show_table
    from momgrasp.runner.console import out, print_json, say

    headers = ("name", "rule", "origin", "campaign", "instances", "runs", "outside")
    rows: list[list[str | int]] = []
    with Store(archive) as store:
        for each in map(store.bounds, store.bounds_names()):
            outside = [score.outside for score in store.scores(each.name).values()]
            rows.append([each.name, each.rule, each.origin, each.campaign, len(each.boxes), len(outside), sum(outside)])
    if as_json:
        print_json([dict(zip(headers, row, strict=True)) for row in rows])
    elif rows:
        show_table(plain_table("Sets of bounds, the oldest first", [*headers[:-1], "points outside"], rows))
    else:
        say(out, f"{archive} has no bounds yet. They are frozen when a campaign completes, or by `bounds freeze`.")


@bounds.command()
def freeze(
    archive: options.Archive,
    rule: Annotated[str, typer.Option("--rule", metavar="paper|front|pooled", help="Choose the bounds by this rule.")],
    name: Name = None,
    campaign: options.Campaign = None,
) -> None:
    """Fix a new set of bounds from a campaign's finished runs, and score the runs against it.

    Example:
        momgrasp bounds freeze results/D-quick.h5 --rule front --name spread
    """
    from momgrasp.archive.writing import freezing
    from momgrasp.archive.writing.writer import open_existing
    from momgrasp.runner.console import out, say

    with open_existing(archive) as writer:
        say(out, freezing.freeze(writer, rule.lower(), name, campaign) + writer.notes)


@bounds.command()
def export(
    archive: options.Archive,
    name: Annotated[
        str | None, typer.Option("--bounds", metavar="NAME", help="Write this set. Default: the newest.")
    ] = None,
    output: Annotated[Path | None, options.output("FILE.json", "Write to this file. Default: standard output.")] = None,
) -> None:
    """Write a set of bounds as JSON, so that another archive can be scored on the same scale.

    Example:
        momgrasp bounds export results/D-quick.h5 -o bounds.json
    """
    from momgrasp.archive.scoring.bounds_json import bounds_text
    from momgrasp.archive.storage.reader import Store
    from momgrasp.engine.common.errors import InputError
    from momgrasp.runner.cli.outputs import write_output
    from momgrasp.runner.console import out, say

    with Store(archive) as store:
        if not store.bounds_names():
            raise InputError(f"{archive} has no bounds yet; `momgrasp bounds freeze` makes some")
        chosen = store.bounds(name or store.bounds_names()[-1])
    if output is None:
        typer.echo(bounds_text(chosen), nl=False)
        return
    write_output(output, [archive], [bounds_text(chosen)])
    say(out, f"Wrote the bounds {chosen.name} to {output}.")


@bounds.command("import")
def import_set(
    archive: options.Archive,
    file: Annotated[Path, typer.Argument(metavar="FILE.json", help="The file that `bounds export` wrote.")],
    name: Name = None,
) -> None:
    """Add another archive's set of bounds. The campaigns that it covers are scored against it from now on.

    Example:
        momgrasp bounds import results/D-quick.h5 bounds.json
    """
    from momgrasp.archive.scoring.bounds_json import parse_bounds
    from momgrasp.archive.writing.freezing import adopt
    from momgrasp.archive.writing.writer import open_existing
    from momgrasp.runner.console import out, say
    from momgrasp.scenarios.tabular.text import read_text

    theirs = parse_bounds(read_text(file), str(file))
    with open_existing(archive) as writer:
        # Every archive numbers its sets alike, so the other one's name would often be taken.
        renamed = replace(theirs, name=name or f"imported-{theirs.name}"[:64])
        say(out, adopt(writer, renamed) + writer.notes)
