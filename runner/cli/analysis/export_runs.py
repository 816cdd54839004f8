"""The exports that hold runs or instances: which each takes, and where its text goes."""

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
        return _export_instances([problem := load_problem(sources[0])], [problem.name], output, sources)
    with open_runs(sources, filters) as opened:
        store = opened.store
        if form == "jsonl":
            return write_or_print(_json_lines(opened, filters), output, sources)
        campaign = store.campaign(opened.campaign)
        _tell_of_others(store, [campaign])
        if form == "vrplib":
            names = list(dict.fromkeys(entry.instance for entry in select_entries(campaign, *filters.selection())))
            problems = (replace(store.problem(campaign.instances[name]), name=name) for name in names)
            return _export_instances(problems, names, output, sources)
        ended = _finished(store, campaign, filters, with_failures=form == "runs")
        entries = [entry for entry in ended if entry.key in store]
        if form in ("runs", "traces"):
            point, wanted = reference_point(campaign, reference), {each.instance for each in entries}
            scores = score_campaign(store, campaign, opened.bounds, point, wanted)
            say(err, caveats(store, campaign, scores, ended))
            rows = exports.run_rows if form == "runs" else exports.trace_rows
            return write_or_print(rows(store, campaign, ended, scores), output, sources)
        say(err, explain_versions(store.engines_by_label(entries)))
        say(err, explain_unchecked([(each.label, each.key) for each in entries], store.origins(campaign)))
        if form == "points":
            return write_or_print(exports.point_rows(store, campaign, entries), output, sources)
        _export_files(store, campaign, entries, form, need_folder(form, output))


def _json_lines(opened: Opened, filters: Filters) -> Iterator[str]:
    """Unlike the other formats, this takes the runs of every scenario in the archive, each once."""
    store = opened.store
    names = [opened.campaign] if opened.campaign else store.campaign_names("scenario") or store.campaign_names()
    campaigns = [store.campaign(name) for name in names] or [store.campaign()]
    whole = replace(campaigns[-1], entries=tuple(entry for each in campaigns for entry in each.entries))
    whole = replace(whole, instances={name: d for each in campaigns for name, d in each.instances.items()})
    wanted = set(_finished(store, whole, filters))
    latest = {entry.key: each.name for each in campaigns for entry in each.entries if entry in wanted}
    _tell_of_others(store, campaigns)
    return chain.from_iterable(
        exports.json_lines(store, each, [e for e in each.entries if e in wanted and latest[e.key] == each.name])
        for each in campaigns
    )


def _export_files(store: Store, campaign: Campaign, entries: list[Entry], form: str, folder: Path) -> None:
    make, pattern = (exports.plan_files, "*/*/seed-*/*.sol") if form == "sol" else (exports.set_files, "*/*.dat")
    if form == "sol" and (unchecked := exports.unchecked_keys(store, campaign, entries)):
        say(err, f"Left out, with no routes: {count(len(unchecked), 'run')}.")
        entries = [entry for entry in entries if entry.key not in unchecked]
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


def _export_instances(
    problems: Iterable[Problem], names: list[str], output: Path | None, sources: Sequence[Path]
) -> None:
    """One instance goes to standard output or to a file with an ending, and otherwise each goes into a folder."""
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
    """A note on a user's data. Constraints and limits are refused, since a peer would solve an easier problem."""
    present = {"constraints of your own": problem.constraints, "limits on objectives": problem.at_most}
    if rules := [name for name, found in present.items() if found]:
        raise InputError(
            f"{problem.name} has {listed(rules)}, which the VRPLIB export cannot write."
            " To export it without them, give its own file or name in place of the archive"
        )
    return [f"VRPLIB has no place for the data {listed(problem.data_in_use)}"] if problem.data_in_use else []


def _finished(store: Store, campaign: Campaign, filters: Filters, *, with_failures: bool = False) -> list[Entry]:
    entries = select_entries(campaign, *filters.selection())
    kept = store.failures if with_failures else {}
    if missing := {entry.key for entry in entries if entry.key not in store and entry.key not in kept}:
        say(err, f"Left out, as not finished: {count(len(missing), 'job')}.")
    return [entry for entry in entries if entry.key not in missing]


def _tell_of_others(store: Store, campaigns: list[Campaign]) -> None:
    if others := [name for name in store.campaign_names() if name not in [each.name for each in campaigns]]:
        say(err, f"The archive also holds {listed(others, 20)}: choose one with --campaign.")
