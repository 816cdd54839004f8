"""The exports of runs and instances: what each format takes from an archive, and where it is written."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from pathlib import Path

from momgrasp.archive.analysis.caveats import caveats, explain_unchecked, explain_versions
from momgrasp.archive.analysis.study import reference_point
from momgrasp.archive.exchange import exports
from momgrasp.archive.records.campaigns import Campaign, Entry
from momgrasp.archive.records.filters import select_entries
from momgrasp.archive.scoring.policy import score_campaign
from momgrasp.archive.storage.reader import Store, exists
from momgrasp.engine.common.atomic import remove_stale_drafts, write_whole, writing
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.problem import Problem
from momgrasp.runner.cli.analysis.sources import Opened, is_table, open_runs
from momgrasp.runner.cli.options import Filters
from momgrasp.runner.cli.outputs import check_output, holds_text, need_folder, write_or_print
from momgrasp.runner.console import err, say
from momgrasp.scenarios.instances.formats.vrplib_writer import vrplib_lines, what_differs
from momgrasp.scenarios.instances.load import load_problem


def export_runs(
    sources: Sequence[Path], form: str, output: Path | None, filters: Filters, reference: Sequence[float] | None
) -> None:
    if form == "vrplib" and len(sources) == 1 and (is_table(sources[0]) or not exists(sources[0])):
        problem = load_problem(sources[0])
        return _export_instances([problem], [problem.name], output, sources)
    with open_runs(sources, filters) as opened:
        store = opened.store
        if form == "jsonl":
            return write_or_print(_json_lines(opened, filters), output, sources)
        campaign = store.campaign(opened.campaign)
        _mention_other_campaigns(store, [campaign])
        if form == "vrplib":
            selected = select_entries(campaign, *filters.selection())
            names = list(dict.fromkeys(entry.instance for entry in selected))
            problems = (replace(store.problem(campaign.instances[name]), name=name) for name in names)
            return _export_instances(problems, names, output, sources)
        ended = _finished(store, campaign, filters, with_failures=form == "runs")
        entries = [entry for entry in ended if entry.key in store]
        if form in ("runs", "traces"):
            point = reference_point(campaign, reference)
            instances = {entry.instance for entry in entries}
            scores = score_campaign(store, campaign, opened.bounds, point, instances)
            say(err, caveats(store, campaign, scores, ended))
            rows = exports.run_rows if form == "runs" else exports.trace_rows
            return write_or_print(rows(store, campaign, ended, scores), output, sources)
        say(err, explain_versions(store.engines_by_label(entries)))
        say(err, explain_unchecked([(each.label, each.key) for each in entries], store.origins(campaign)))
        if form == "points":
            return write_or_print(exports.point_rows(store, campaign, entries), output, sources)
        _export_files(store, campaign, entries, form, need_folder(form, output))


def _json_lines(opened: Opened, filters: Filters) -> Iterator[str]:
    """The runs as JSON Lines. Unlike the other formats, it has the runs of every scenario in the archive, each once."""
    store = opened.store
    names = [opened.campaign] if opened.campaign else store.campaign_names("scenario") or store.campaign_names()
    campaigns = [store.campaign(name) for name in names] or [store.campaign()]
    entries = tuple(entry for campaign in campaigns for entry in campaign.entries)
    instances = {name: digest for campaign in campaigns for name, digest in campaign.instances.items()}
    joined = replace(campaigns[-1], entries=entries, instances=instances)
    wanted = set(_finished(store, joined, filters))
    # A run that several campaigns share is written with the latest of them.
    latest = {entry.key: campaign.name for campaign in campaigns for entry in campaign.entries if entry in wanted}
    _mention_other_campaigns(store, campaigns)

    def lines_of(campaign: Campaign) -> Iterable[str]:
        own = [entry for entry in campaign.entries if entry in wanted and latest[entry.key] == campaign.name]
        return exports.json_lines(store, campaign, own)

    return chain.from_iterable(map(lines_of, campaigns))


def _export_files(store: Store, campaign: Campaign, entries: list[Entry], form: str, folder: Path) -> None:
    make_files = exports.plan_files if form == "sol" else exports.set_files
    pattern = "*/*/seed-*/*.sol" if form == "sol" else "*/*.dat"
    if form == "sol" and (unchecked := exports.unchecked_keys(store, campaign, entries)):
        say(err, f"Left out, with no routes: {count(len(unchecked), 'run')}.")
        entries = [entry for entry in entries if entry.key not in unchecked]
    written = 0

    def counted() -> Iterator[tuple[Path, bytes]]:
        nonlocal written
        for name, text in make_files(store, campaign, entries, folder):
            written += 1
            yield name, text.encode()

    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)  # It must exist, so that the drafts lie in it.
        remove_stale_drafts(folder)
    write_whole(Path(), counted(), sync=False)
    empty = sum(len(store.values(entry.key)) == 0 for entry in entries)
    if empty:
        say(err, f"Left out, with no feasible plan: {count(empty, 'run')}.")
    say(err, f"Wrote {count(written, 'file')} under {folder}")
    present = sum(1 for _ in folder.glob(pattern))
    if others := present - written:
        say(err, f"note: {folder} also holds {count(others, 'file')} of an earlier export", "yellow")


def _export_instances(
    problems: Iterable[Problem], names: list[str], output: Path | None, sources: Sequence[Path]
) -> None:
    """Writes one instance to standard output or to a file with an ending, or else each instance into a folder."""
    notes: dict[str, None] = {}

    def checked(problem: Problem, file: Path | None) -> Iterator[str]:
        """An exported instance may have been edited and used since, so only the very same text may replace it."""
        notes.update(dict.fromkeys([*_own_parts_left_out(problem), *what_differs(problem)]))
        if file and not holds_text(file, vrplib_lines(problem)):
            check_output(file, *sources)
        return vrplib_lines(problem)

    if output is None or (output.suffix and not output.is_dir()):
        if len(names) > 1:
            raise InputError(
                f"a file holds one instance of the {len(names)}: give --instance, or name a folder with -o"
            )
        lines = checked(next(iter(problems)), output)
        if output is None:
            write_or_print(lines, None, sources)
        else:
            write_whole(output.parent, {output.name: map(str.encode, lines)})
            say(err, f"Wrote {output}")
    else:
        folder = need_folder("vrplib", output)
        files = {name: f"{stem}.vrp" for name, stem in exports.file_names(names).items()}
        texts = ((files[each.name], checked(each, folder / files[each.name])) for each in problems)
        write_whole(folder, ((name, map(str.encode, lines)) for name, lines in texts))
        say(err, f"Wrote {count(len(names), 'file')} under {output}")
    say(err, [f"note: {note}" for note in notes], "yellow")


def _own_parts_left_out(problem: Problem) -> list[str]:
    """The notes on a user's data that VRPLIB cannot hold.

    Constraints and limits are refused instead, since without them another solver would solve an easier problem.
    """
    present = {"constraints of your own": problem.constraints, "limits on objectives": problem.at_most}
    if rules := [name for name, found in present.items() if found]:
        raise InputError(
            f"{problem.name} has {listed(rules)}, which the VRPLIB export cannot write."
            " To export it without them, give its own file or name in place of the archive"
        )
    return [f"VRPLIB has no place for the data {listed(problem.data_in_use)}"] if problem.data_in_use else []


def _finished(store: Store, campaign: Campaign, filters: Filters, *, with_failures: bool = False) -> list[Entry]:
    entries = select_entries(campaign, *filters.selection())
    failures = store.failures if with_failures else {}
    missing = {entry.key for entry in entries if entry.key not in store and entry.key not in failures}
    if missing:
        say(err, f"Left out, as not finished: {count(len(missing), 'job')}.")
    return [entry for entry in entries if entry.key not in missing]


def _mention_other_campaigns(store: Store, campaigns: list[Campaign]) -> None:
    exported = {campaign.name for campaign in campaigns}
    others = [name for name in store.campaign_names() if name not in exported]
    if others:
        say(err, f"The archive also holds {listed(others, 20)}: choose one with --campaign.")
