"""The tables that let a reader repeat a study: what was run, where, under which bounds, and what failed."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any

from momgrasp.archive.analysis.study import Study
from momgrasp.archive.best_known.fronts import BEST_KNOWN
from momgrasp.archive.records.runs import Provenance
from momgrasp.archive.storage.serialise import file_name
from momgrasp.archive.tables.table import Cell, Number, Table
from momgrasp.engine.common.wording import count, listed
from momgrasp.engine.model.problem import FUEL_RATES

MOST_FAILURES = 200
_RULES = {
    "paper": "Under the rule paper, upper bounds come from the initial solutions and lower ones from the joint front.",
    "front": "Under the rule front, the box starts at the joint front's ideal point and spans 1.1 times its range.",
    "pooled": "The rule pooled is the rule paper, with equal weight for each initial solution and not for each run.",
    BEST_KNOWN: "Each box starts at the ideal point of a best-known front, and is the same for every archive.",
}


def provenance_tables(study: Study) -> list[Table]:
    return [_algorithms(study), _rules(study), _machines(study), _bounds(study), _failures(study)]


def own_sources(study: Study) -> dict[str, str]:
    """The text of each of a user's files, with a title such as "The objectives and constraints in mine.py"."""
    rules = study.own_rules
    by_kind = {
        "objectives": [*study.campaign.functions, *(code for each in rules for code in each.limited_functions)],
        "constraints": [code for each in rules for code in each.constraints],
        "operators": [code for spec in study.specs.values() for code in spec.operators],
    }
    files = {code.source: file_name(code.filename) for codes in by_kind.values() for code in codes}
    titles = {}
    for source, file in files.items():
        kinds = [kind for kind, codes in by_kind.items() if any(code.source == source for code in codes)]
        titles[source] = f"The {listed(kinds)} in {file}"
    return titles


def _algorithms(study: Study) -> Table:
    by_label = defaultdict(list)
    for entry in study.finished:
        by_label[entry.label].append(entry)
    engines = study.store.engines_by_label(study.finished)
    rows: list[list[Cell]] = []
    for label, spec in study.specs.items():
        times = [study.store.row(entry.key).seconds for entry in by_label[label]]
        imported = label in study.campaign.imported
        if imported:
            setting = study.origins[label], "", "unknown"
        else:
            setting = spec.algorithm, _settings(spec.parameters), f"{spec.budget}, front size {spec.front_size}"
        seconds = "" if imported else Number(sum(times), ",.1f")
        counts = [study.store.evaluations(entry.key) for entry in by_label[label]]
        known = list(filter(None, counts))
        is_counted = known and len(known) == len(counts)
        evaluations = Number(sum(known) / len(known), ",.0f") if is_counted else "unknown"
        rows.append([label, *setting, listed(engines.get(label, ())), Number(len(times), ","), seconds, evaluations])
    header = ["label", "algorithm", "parameters", "budget", "engine", "runs", "CPU seconds", "evaluations a run"]
    return Table("algorithms", "Algorithms", header, rows)


def _rules(study: Study) -> Table:
    by_instance = {name: _rules_of(study, study.campaign.instances[name]) for name in study.runs}
    columns = list(dict.fromkeys(column for rules in by_instance.values() for column in rules))
    instances = defaultdict(list)
    for name, rules in by_instance.items():
        instances[tuple(rules.get(column, "") for column in columns)].append(name)
    rows = [[listed(names), *cells] for cells, names in instances.items()]
    return Table("rules", "Rules", ["instances", *columns], rows)


def _rules_of(study: Study, digest: str) -> dict[str, str]:
    """An instance's cells, by column."""
    problem = study.store.problem(digest)
    rules = {"max_delay": f"{problem.max_delay:g}", "rounding": problem.rounding, "depart": problem.depart}
    if "fuel" in (*study.campaign.objectives, *problem.at_most):
        rules |= {name: f"{getattr(problem, name):g}" for name in FUEL_RATES}
    for kind, names in study.store.own_rules(digest).by_name.items():
        items = [f"{name}={most:.12g}" for name, most in names.items()] if kind == "at_most" else names
        rules[kind] = ", ".join(items)
    return rules


def _machines(study: Study) -> Table:
    keys = (entry.key for entry in study.finished)
    origins = [origin for origin in map(study.store.provenance, keys) if not origin.imported]
    rows: list[list[Cell]] = [
        [*cells, Number(runs, ",")] for cells, runs in Counter(map(_origin, origins)).most_common()
    ]
    sentence = "Every run is imported, from machines that are not on record."
    if times := [datetime.fromtimestamp(origin.finished, UTC) for origin in origins]:
        sentence = f"The runs finished between {min(times):%Y-%m-%d %H:%M} and {max(times):%Y-%m-%d %H:%M} UTC."
    return Table("machines", "Machines", ["machine", "software", "engine", "runs"], rows, [sentence])


def _origin(origin: Provenance) -> tuple[str, str, str]:
    return _settings(origin.machine, ": "), _settings(origin.packages, " "), origin.engine


def _bounds(study: Study) -> Table:
    bounds = study.scores.bounds
    objectives = study.campaign.objectives
    rows: list[list[Cell]] = []
    outside = Counter[str]()
    for entry in study.finished:
        outside[entry.instance] += study.scores.by_key[entry.key].outside
    for name in study.runs:
        if box := study.box(name):
            spans = (f"{lower:.6g} to {upper:.6g}" for lower, upper in zip(box.lower, box.upper, strict=True))
            rows.append([name, box.rule, *spans, Number(outside[name], ",")])
    sentences = ["Points are scaled to these bounds."]
    sentences += [sentence for rule, sentence in _RULES.items() if any(row[1] == rule for row in rows)]
    return Table(
        "bounds", f"Bounds {bounds.name}", ["instance", "rule", *objectives, "points outside"], rows, sentences
    )


def _failures(study: Study) -> Table:
    failures = study.store.failures
    entries = study.campaign.entries
    failed = [(entry, failures[entry.key]) for entry in entries if entry.key in failures]
    rows: list[list[Cell]] = [
        [
            entry.instance,
            entry.label,
            Number(entry.seed),
            Number(failure.attempts),
            " ".join(failure.cause.split())[-400:],
        ]
        for entry, failure in failed[:MOST_FAILURES]
    ]
    sentences = [f"{count(len(failed), 'job')} failed, of {len(entries):,}." if failed else "No job failed."]
    if len(failed) > MOST_FAILURES:
        sentences.append(f"These are the first {MOST_FAILURES}: momgrasp status --json lists them all.")
    return Table("failures", "Failures", ["instance", "algorithm", "seed", "attempts", "cause"], rows, sentences)


def _settings(values: Mapping[str, Any], between: str = "=") -> str:
    return ", ".join(f"{name}{between}{value}" for name, value in values.items())
