"""`momgrasp import`: another program's fronts."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from momgrasp.runner.cli import options

if TYPE_CHECKING:
    from momgrasp.archive.exchange.front_files import ForeignRun

SUFFIXES = (".sol", ".jsonl", ".json")


def import_fronts(
    archive: options.Archive,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="JSON Lines, .sol files, or folders of them.")],
    label: Annotated[str, typer.Option("--label", metavar="NAME", help="What tables will call the other program.")],
    instance: Annotated[
        str | None, typer.Option("--instance", metavar="NAME", help="The instance, where a file does not name it.")
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option("--seed", metavar="N", min=0, max=2**32, help="The seed, where a file gives none. Default: 1."),
    ] = None,
    skip_infeasible: Annotated[
        bool, typer.Option("--skip-infeasible", help="Leave infeasible plans out, rather than stop.")
    ] = False,
    campaign: options.Campaign = None,
    run_code: options.RunCode = False,
) -> None:
    """Add another program's fronts to a campaign. Every plan is re-evaluated."""
    from momgrasp.archive.exchange import imports
    from momgrasp.archive.storage.writer import open_existing
    from momgrasp.runner.campaign.resume import untrusted
    from momgrasp.runner.console import out, say

    with open_existing(archive) as writer:
        chosen = writer.store.campaign(campaign)
        if chosen.functions and not run_code:
            raise untrusted(archive, (code.function for code in chosen.functions))
        foreign_runs = (
            replace(each, instance=each.instance or instance, seed=seed if each.seed is None else each.seed)
            for path in _files(files)
            for each in _read(path, [instance] if instance else chosen.instances)
        )
        told = imports.import_fronts(writer, chosen, label, foreign_runs, skip_infeasible=skip_infeasible)
        say(out, told + writer.notes)


def _files(paths: list[Path]) -> Iterator[Path]:
    from momgrasp.engine.common.errors import InputError

    for path in paths:
        inside = (each for each in path.rglob("*") if each.suffix.lower() in SUFFIXES and each.name[0] != ".")
        if not (found := sorted(inside) if path.is_dir() else [path]):
            raise InputError(f"{path} holds no {', '.join(SUFFIXES)} files")
        yield from found


def _read(path: Path, instances: Iterable[str]) -> Iterable["ForeignRun"]:
    from momgrasp.archive.exchange.front_files import from_sol, parse_json_lines
    from momgrasp.scenarios.instances.plans import read_sol
    from momgrasp.scenarios.tabular.text import read_text

    text = read_text(path)
    if any(line.lstrip().startswith(("{", "[")) for line in text.split("\n", 20)) or path.suffix == ".jsonl":
        return parse_json_lines(text, str(path))
    return [from_sol(path, read_sol(path), instances)]
