"""From a manifest's tables to the instances, algorithms and budgets that they name."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

from momgrasp.engine.errors import InputError, unknown_name
from momgrasp.engine.objectives import parse_objectives
from momgrasp.engine.parameters import OPERATOR_SETS
from momgrasp.engine.result import Budget
from momgrasp.scenarios import schema, user_code
from momgrasp.scenarios.experiment import Entry, Instance, Role
from momgrasp.scenarios.formats.numbers import blaming
from momgrasp.scenarios.formats.text import read_text
from momgrasp.scenarios.manifest import Manifest, Stage
from momgrasp.scenarios.options import ReadOptions
from momgrasp.scenarios.selection import (
    built_in_entry,
    check_distinct,
    choose_entries,
    choose_instances,
    find_instances,
    with_parameters,
)
from momgrasp.scenarios.tuning import checked_values

PACKAGED = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
SCORING_RULES = ("paper", "front")

At = Callable[[str], AbstractContextManager[None]]  # `with at(key)` blames the errors inside on a key


def read_manifest(source: str | Path, preset: str | None) -> Manifest:
    path = _find(source)
    text = read_text(path)
    with blaming(path):
        document = schema.parse(text)
        if preset is not None and preset not in document.presets:
            raise InputError(unknown_name("preset", preset, document.presets))
        changes = schema.Settings() if preset is None else document.presets[preset]
        document, at = document.overlaid(changes), _blamer(preset, changes)
        with at("objectives"):
            objectives = parse_objectives(",".join(document.objectives))
        for key, valid in (("scoring", SCORING_RULES), ("operators", OPERATOR_SETS)):
            with at(key):
                if getattr(document, key) not in (None, *valid):
                    raise InputError(unknown_name("value", getattr(document, key), valid))
        with at("rules"):
            rules = ReadOptions(**document.rules.given())
        scenario = _scenario(document, path.parent, rules, at)
        values = _tuning_values(document, scenario, at)
        return Manifest(
            name=_file_name("name", document.name) if document.name is not None else path.stem,
            preset=preset and _file_name("presets", preset),
            path=path,
            text=text,
            description=document.description,
            objectives=objectives,
            front_size=document.front_size,
            scoring=document.scoring,
            rules=rules,
            operators=document.operators,
            stages=_stages(document, scenario, path.parent, rules, at),
            tuning_values=values,
        )


def _find(source: str | Path) -> Path:
    path = Path(source)
    if path.is_file():
        return path
    if str(source).upper() in PACKAGED:
        return PACKAGED[str(source).upper()]
    raise InputError(f"there is no manifest file {source}, and the packaged scenarios are {', '.join(PACKAGED)}")


def _blamer(preset: str | None, changes: schema.Settings) -> At:
    def at(key: str) -> AbstractContextManager[None]:
        table: Any = changes
        for part in key.partition("[")[0].split(".")[:2]:
            if isinstance(table, schema.Table) and (table := table.given().get(part)) is None:
                return blaming(key)
        return blaming(f"presets.{preset}.{key}")

    return at


def _scenario(document: schema.Document, folder: Path, rules: ReadOptions, at: At) -> Stage:
    if document.instances is None or document.algorithms is None:
        raise InputError(f"{'instances' if document.instances is None else 'algorithms'} is missing")
    if (budget := _budget(document)) is None:
        raise InputError("the budget is missing: give seconds or steps")
    instances: list[Instance] = []
    for number, instance in enumerate(document.instances, 1):
        with at(f"instances[{number}]"):
            instances += _instances(instance, folder, rules)
    with at("instances"):
        check_distinct((each.name for each in instances), "instances", "name")
    entries = []
    for number, algorithm in enumerate(document.algorithms, 1):
        with at(f"algorithms[{number}]"):
            entries.append(_entry(algorithm, folder, document.operators))
    with at("algorithms"):
        check_distinct((each.label for each in entries), "algorithms", "label")
    return Stage(tuple(instances), tuple(entries), document.seeds or 1, budget)


def _instances(table: schema.InstanceTable, folder: Path, rules: ReadOptions) -> list[Instance]:
    options = {key: value for key, value in table.given().items() if key not in ("source", "name")}
    options |= {key: folder.absolute() / options[key] for key in ("distances", "times") if key in options}
    found = find_instances(table.source, folder, replace(rules, **options))
    if table.name is None:
        return found
    if len(found) > 1:
        raise InputError(f"one name cannot serve the {len(found)} instances of {table.source!r}")
    return [replace(found[0], name=_label("name", table.name))]


def _entry(table: schema.AlgorithmTable, folder: Path, operators: str | None) -> Entry:
    if table.name is not None:
        if table.name.endswith(".py") or ":" in table.name:
            raise InputError(
                f'your own algorithm is written {"function" if ":" in table.name else "file"} = "{table.name}"'
            )
        entry = built_in_entry(table.name, table.parameters, operators)
    elif table.file is not None:
        code, file = user_code.read_file(folder / table.file, table.function), Path(table.file)
        entry = with_parameters(Entry(file.stem, f"{file.name}:{code.function}", {}, code), table.parameters)
    else:
        code = user_code.read_module(str(table.function), folder)
        entry = with_parameters(Entry(code.function, str(table.function), {}, code), table.parameters)
    return entry if table.label is None else replace(entry, label=_label("label", table.label))


def _stages(document: schema.Document, scenario: Stage, folder: Path, rules: ReadOptions, at: At) -> dict[Role, Stage]:
    calibration, tuning = document.calibration, document.tuning
    with at("calibration.algorithms"):
        calibrators = choose_entries(calibration.algorithms, scenario.entries, document.operators)
    with at("tuning.instances"):
        sample = choose_instances(tuning.instances or (), scenario.instances, folder, rules) or scenario.instances
    tuned = choose_entries(list(tuning.values)[:1], scenario.entries, document.operators) or scenario.entries[:1]
    return {
        "scenario": scenario,
        "calibration": Stage(
            scenario.instances, calibrators, calibration.seeds or 30, _budget(calibration) or Budget(100.0)
        ),
        "tuning": Stage(sample, tuned, tuning.seeds or 3, _budget(tuning) or scenario.budget),
    }


def _tuning_values(document: schema.Document, scenario: Stage, at: At) -> dict[str, dict[str, list[Any]]]:
    values = {}
    for label, table in document.tuning.values.items():
        with at(f"tuning.values.{label}"):
            (entry,) = choose_entries([label], scenario.entries, document.operators)
            values[entry.label] = checked_values(entry, table)
    return values


def _budget(table: schema.Effort) -> Budget | None:
    return None if table.seconds is None and table.steps is None else Budget(table.seconds, table.steps)


def _label(key: str, text: str) -> str:
    """Text that must be fit to show in a table, and to list with commas on the command line."""
    if not (text.strip() and text.isprintable() and len(text) <= 100) or "," in text:
        raise InputError(f"{key} must be 1 to 100 printable characters without a comma, not {text!r:.60}")
    return text.strip()


def _file_name(key: str, text: str) -> str:
    if not re.fullmatch(r"\w[\w .+-]{0,99}", text):
        raise InputError(f"{key}: {text!r:.60} names the default archive, so use only letters, digits and . _ + -")
    return text
