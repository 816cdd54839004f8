"""Which runs each kind of export takes, and where its text goes."""

import sys
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

from momgrasp.archive.analysis import latex, summary, tables
from momgrasp.archive.analysis.overruns import find_overruns
from momgrasp.archive.exchange import exports
from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.filters import select_entries
from momgrasp.archive.scoring.policy import score_campaign
from momgrasp.archive.storage.reader import Store
from momgrasp.engine.common.atomic import remove_stale_drafts, write_whole, writing
from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.common.wording import count, listed
from momgrasp.runner.cli.analysis.sources import read_comparison
from momgrasp.runner.cli.options import Filters
from momgrasp.runner.cli.outputs import write_output
from momgrasp.runner.console import err, say


def export_tables(
    source: Path, form: str, output: Path | None, filters: Filters, *, table: str | None, indicator: str, at: str | None
) -> None:
    comparison = read_comparison(source, filters, indicator, at)
    made = {each.name: each for each in summary.tables(comparison)}
    if table is not None and table not in made:
        raise InputError(unknown_name("table", table, made))
    chosen = [made[table]] if table else list(made.values())
    if form == "csv":
        text = tables.as_csv(chosen[0])
        say(err, comparison.notes)
    else:
        as_text = tables.as_markdown if form == "markdown" else latex.as_latex
        text = as_text(chosen, [summary.verdict(comparison), *comparison.notes])
    _write([text], output, source)


def export_json_lines(source: Path, output: Path | None, filters: Filters) -> None:
    """Unlike the other formats, this takes the runs of every scenario in the archive, each once."""
    with Store(source) as store:
        names = [filters.campaign] if filters.campaign else store.campaign_names("scenario") or store.campaign_names()
        campaigns = [store.campaign(name) for name in names] or [store.campaign()]
        whole = replace(campaigns[-1], entries=tuple(entry for each in campaigns for entry in each.entries))
        whole = replace(whole, instances={name: d for each in campaigns for name, d in each.instances.items()})
        wanted = set(_finished(store, whole, filters))
        latest = {entry.key: each.name for each in campaigns for entry in each.entries if entry in wanted}
        _tell_of_others(store, campaigns)
        parts = (
            exports.json_lines(store, each, [e for e in each.entries if e in wanted and latest[e.key] == each.name])
            for each in campaigns
        )
        _write(chain.from_iterable(parts), output, source)


def export_rows(source: Path, form: str, output: Path | None, filters: Filters) -> None:
    with Store(source) as store:
        campaign, entries = _one_campaign(store, filters)
        if form == "points":
            lines = exports.point_rows(store, campaign, entries)
        else:
            scores = score_campaign(store, campaign, filters.bounds)
            say(err, scores.notes + find_overruns(store, ((each.label, each.key) for each in entries))[1])
            rows = exports.run_rows(store, campaign, entries, scores)
            lines = rows if form == "runs" else exports.trace_rows(campaign, entries, scores)
        _write(lines, output, source)


def export_files(source: Path, form: str, folder: Path | None, filters: Filters) -> None:
    if folder is None or folder.is_file():
        raise InputError(f"--format {form} writes many files: name a folder with -o")
    with Store(source) as store:
        campaign, entries = _one_campaign(store, filters)
        make, pattern = (exports.plan_files, "*/*/seed-*/*.sol") if form == "sol" else (exports.set_files, "*/*.dat")
        written = 0

        def counted() -> Iterator[tuple[Path, bytes]]:
            nonlocal written
            for name, text in make(store, campaign, entries, folder):
                written += 1
                yield name, text.encode()

        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)  # so that the drafts lie in it
            remove_stale_drafts(folder)
        write_whole(Path(), counted(), sync=False)
        if empty := sum(not len(store.values(entry.key)) for entry in entries):
            say(err, f"Left out, with no feasible plan: {count(empty, 'run')}.")
    say(err, f"Wrote {count(written, 'file')} under {folder}")
    if others := sum(1 for _ in folder.glob(pattern)) - written:
        say(err, f"note: {folder} also holds {count(others, 'file')} of an earlier export", "yellow")


def _one_campaign(store: Store, filters: Filters) -> tuple[Campaign, list[Entry]]:
    campaign = store.campaign(filters.campaign)
    _tell_of_others(store, [campaign])
    return campaign, _finished(store, campaign, filters)


def _finished(store: Store, campaign: Campaign, filters: Filters) -> list[Entry]:
    entries = select_entries(campaign, *filters.selection())
    if missing := {entry.key for entry in entries if entry.key not in store}:
        say(err, f"Left out, as not finished: {count(len(missing), 'job')}.")
    return [entry for entry in entries if entry.key not in missing]


def _tell_of_others(store: Store, campaigns: list[Campaign]) -> None:
    if others := [name for name in store.campaign_names() if name not in [each.name for each in campaigns]]:
        say(err, f"The archive also holds {listed(others, 20)}: choose one with --campaign.")


def _write(lines: Iterable[str], output: Path | None, source: Path) -> None:
    if output is None:
        sys.stdout.buffer.writelines(line.encode() for line in lines)
        sys.stdout.buffer.flush()
        return
    write_output(output, source, lines)
    say(err, f"Wrote {output}")
