"""From a manifest's tables to the instances, algorithms and budgets that they name."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.model.own_code.own_operators import checked_choices
from momgrasp.engine.model.own_code.user_code import UserCode
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget, budget_of
from momgrasp.scenarios.experiments import user_code
from momgrasp.scenarios.experiments.ablation import ablation
from momgrasp.scenarios.experiments.commands import read_command
from momgrasp.scenarios.experiments.experiment import Configuration, Instance
from momgrasp.scenarios.experiments.limits import limited
from momgrasp.scenarios.experiments.operators import OperatorItem, read_operators, stored_item
from momgrasp.scenarios.experiments.ranges import Space, checked_space, operators_among
from momgrasp.scenarios.experiments.tuning import grid
from momgrasp.scenarios.experiments.variant import Variant
from momgrasp.scenarios.instances.options import ReadOptions, flattened, found_from
from momgrasp.scenarios.manifests import resolve, schema
from momgrasp.scenarios.manifests.from_python import Rendering
from momgrasp.scenarios.manifests.manifest import Manifest, Stage
from momgrasp.scenarios.tabular.text import read_text

PACKAGED = {path.stem: path for path in sorted(Path(__file__).parents[1].glob("*.toml"))}
SCORING_RULES = ("paper", "front", "pooled")
_ORIGIN_OF_A_DICT = "the manifest"


def load_manifest(source: str | Path | Mapping[str, Any], preset: str | None = None) -> Manifest:
    """Reads a manifest file, a packaged scenario by its letter, or a dict with the same keys.

    It loads no instance, and runs no code that is named by its file.

    >>> load_manifest("D").experiment().size
    5208
    """
    if isinstance(source, Mapping):
        with errors_at(_ORIGIN_OF_A_DICT):
            rendering = Rendering(source)
        return _read(rendering.text, preset, _ORIGIN_OF_A_DICT, Path("campaign"), rendering.problems)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a manifest is a file's path, a scenario's letter or a dict, not {source!r:.60}")
    path = _find(source)
    return _read(read_text(path), preset, str(path), path, {})


def _read(text: str, preset: str | None, origin: str, path: Path, problems: Mapping[str, Problem]) -> Manifest:
    """The manifest in some text. `path` gives the default name, and the folder from which files are found."""
    with errors_at(origin):
        base = schema.parse(text)
        if preset is not None and preset not in base.presets:
            raise InputError(unknown_name("preset", preset, base.presets))
        reader = _Reader(base, preset, path.parent, problems)
        document = reader.document
        tuning_values = reader.tuning_values()
        return Manifest(
            name=path.stem if base.name is None else _file_name("name", base.name),
            preset=None if preset is None else _file_name("presets", preset),
            origin=origin,
            folder=path.parent.absolute(),
            text=text,
            description=document.description,
            objectives=tuple(map(user_code.name_of, reader.objectives)),
            functions=_code_among(reader.objectives),
            front_size=document.front_size,
            scoring=document.scoring,
            rules=reader.rules,
            operators=reader.operators,
            variant=reader.variant(origin, tuning_values),
            instances=tuple(reader.known_instances.values()),
            configs=tuple(reader.known_configs.values()),
            tuning_values=tuning_values,
            stages={"scenario": reader.scenario, "calibration": reader.calibration(), "tuning": reader.tuning()},
        )


def _code_among(items: Iterable[Any]) -> tuple[UserCode, ...]:
    return tuple(dict.fromkeys(each for each in items if isinstance(each, UserCode)))


def _find(source: str | Path) -> Path:
    path = Path(source)
    if path.is_file():
        return path
    if str(source).upper() in PACKAGED:
        return PACKAGED[str(source).upper()]
    raise InputError(f"there is no manifest file {source}, and the packaged scenarios are {', '.join(PACKAGED)}")


class _Reader:
    """Resolves the names in a document under one preset, and puts its key before each error."""

    def __init__(
        self, base: schema.Document, preset: str | None, folder: Path, problems: Mapping[str, Problem]
    ) -> None:
        self.preset = preset
        self.folder = folder
        self.problems = problems
        self.changes = schema.Settings() if preset is None else base.presets[preset]
        document = base.overlaid(self.changes)
        self.document = document
        with self.at("objectives"):
            self.objectives = user_code.parse_objectives(document.objectives, folder)
        with self.at("scoring"):
            if document.scoring not in SCORING_RULES:
                raise InputError(unknown_name("value", document.scoring, SCORING_RULES))
        with self.at("operators"):
            self.operators = tuple(read_operators(document.operators or [], folder))
            if document.operators:
                checked_choices("operators", list(map(stored_item, self.operators)))
        with self.at("rules"):
            self.rules = ReadOptions(**found_from(folder.absolute(), document.rules.given()))

        # These hold all that has been defined, by lower-case name. A preset, calibration and tuning may refer to it.
        self.known_instances: dict[str, Instance] = {}
        self.known_configs: dict[str, Configuration] = {}
        instances = self.instances(base, "")
        configs = self.configs(base, "")
        instances = self.instances(self.changes, f"presets.{preset}.") or instances
        configs = self.configs(self.changes, f"presets.{preset}.") or configs
        if not (instances and configs):
            raise InputError(f"{'algorithms' if instances else 'instances'} is missing")
        budget = _budget(document)
        if budget is None:
            raise InputError("the budget is missing: give seconds, steps or evaluations")
        self.scenario = Stage(instances, configs, document.seeds or 1, budget)

    def at(self, key: str) -> AbstractContextManager[None]:
        """Puts a key before the errors inside: the preset's, if the preset sets it."""
        table: Any = self.changes
        for part in key.split("."):
            if isinstance(table, schema.TomlTable):
                table = table.given().get(part)
        return errors_at(key if table is None else f"presets.{self.preset}.{key}")

    def instances(self, settings: schema.Settings, prefix: str) -> tuple[Instance, ...]:
        found: list[Instance] = []
        for number, table in enumerate(settings.instances or (), 1):
            is_bare_name = len(table.given()) == 1
            known = self.known_instances.get(table.source.lower()) if is_bare_name else None
            with errors_at(f"{prefix}instances[{number}]"):
                if table.source in self.problems:
                    found.append(resolve.given_instance(self.problems[table.source], self.rules))
                elif known:
                    found.append(known)
                else:
                    found += _instances(table, self.folder, self.rules)
        with errors_at(f"{prefix}instances"):
            resolve.check_distinct((each.name for each in found), "instances", "name")
        self.known_instances |= {each.name.lower(): each for each in found}
        return tuple(found)

    def configs(self, settings: schema.Settings, prefix: str) -> tuple[Configuration, ...]:
        found: list[Configuration] = []
        for number, table in enumerate(settings.algorithms or (), 1):
            is_bare_name = len(table.given()) == 1
            known = resolve.labelled(table.name or "", self.known_configs.values()) if is_bare_name else []
            with errors_at(f"{prefix}algorithms[{number}]"):
                found += known or _entries(table, self.folder, self.operators)
        with errors_at(f"{prefix}algorithms"):
            resolve.check_distinct((each.label for each in found), "algorithms", "label")
        self.known_configs |= {each.label.lower(): each for each in found}
        return tuple(found)

    def labelled(self, labels: list[str]) -> tuple[Configuration, ...]:
        return resolve.choose_configs(labels, list(self.known_configs.values()), self.operators)

    def calibration(self) -> Stage:
        table = self.document.calibration
        with self.at("calibration.algorithms"):
            configs = self.labelled(table.algorithms)
        return Stage(self.scenario.instances, configs, table.seeds or 30, _budget(table) or Budget(seconds=100.0))

    def tuning(self) -> Stage:
        table = self.document.tuning
        known = list(self.known_instances.values())
        with self.at("tuning.instances"):
            instances = resolve.choose_instances(table.instances or (), known, self.folder, self.rules)
        return Stage(
            instances or self.scenario.instances,
            self.labelled(list(table.values)[:1]) or self.scenario.configs[:1],
            table.seeds or 3,
            _budget(table) or self.scenario.budget,
        )

    def tuning_values(self) -> dict[str, Space]:
        values = {}
        for label, table in self.document.tuning.values.items():
            with self.at(f"tuning.values.{label}"):
                config, *others = self.labelled([label])
                if others:
                    raise InputError(f"{label} is a grid; tune one of its entries, such as {config.label!r}")
                values[config.label] = checked_space(config, table, self.folder)
        return values

    def variant(self, origin: str, tuning_values: Mapping[str, Space]) -> Variant:
        with self.at("constraints"):
            constraints = user_code.parse_constraints(self.document.constraints, self.folder)
        with self.at("at_most"):
            given = {key: value for key, value in self.document.at_most.items() if value is not False}
            at_most = limited(given, self.objectives, self.folder)
        configs = list(self.known_configs.values())
        operators = [code for config in configs for code in config.operators]
        with self.at("operators"):
            for code in _code_among(self.operators):
                if code not in operators:
                    raise InputError(
                        f"no algorithm here would use {code.function}. Moves are for the paper's algorithms,"
                        " and molns takes ruins, as in parameters = { ruins = ... }"
                    )
        for label, space in tuning_values.items():
            (tuned,) = self.labelled([label])
            operators += operators_among(tuned, space, self.folder)
        return Variant(
            constraints=_code_among(constraints),
            at_most=at_most,
            place=f"{origin}: at_most",
            objectives=_code_among(self.objectives),
            operators=_code_among(operators),
            algorithms=_code_among(config.code for config in configs),
        )


def _instances(table: schema.InstanceTable, folder: Path, rules: ReadOptions) -> list[Instance]:
    options = {key: value for key, value in table.given().items() if key not in ("source", "name")}
    options["columns"] = {**rules.columns, **flattened(options.get("columns") or {})}
    found = resolve.find_instances(table.source, folder, replace(rules, **found_from(folder.absolute(), options)))
    if table.name is None:
        return found
    if len(found) > 1:
        raise InputError(f"one name cannot serve the {len(found)} instances of {table.source!r}")
    return [replace(found[0], name=resolve.checked_label("name", table.name))]


def _entries(
    table: schema.AlgorithmTable, folder: Path, operators: Sequence[OperatorItem]
) -> tuple[Configuration, ...]:
    """The configurations that one table stands for: a single one, a grid or an ablation."""
    in_both = [name for name in table.grid if name in table.parameters]
    if in_both:
        raise InputError(f"{in_both[0]} is both among the parameters and in the grid; give it in one place")
    first = table.parameters | {name: values[0] for name, values in table.grid.items()}
    config = _config(table.model_copy(update={"parameters": first}), folder, operators)
    if table.ablate:
        with errors_at("ablate"):
            return ablation(config, table.ablate, folder)
    with errors_at("grid"):
        return grid(config, table.grid, folder) if table.grid else (config,)


def _config(table: schema.AlgorithmTable, folder: Path, operators: Sequence[OperatorItem]) -> Configuration:
    if table.name is not None:
        if table.name.endswith(".py") or ":" in table.name:
            key = "function" if ":" in table.name else "file"
            raise InputError(f'your own algorithm is written {key} = "{table.name}"')
        config = resolve.built_in_config(table.name, table.parameters, operators, folder)
    elif table.command is not None:
        command = read_command(table.command, folder)
        config = Configuration(Path(command.name).stem, f"{command.name}:{command.function}", {}, command)
        config = config.with_parameters(table.parameters)
    elif table.file is not None:
        code = user_code.read_file(folder / table.file, table.function)
        file = Path(table.file)
        config = Configuration(file.stem, f"{file.name}:{code.function}", {}, code).with_parameters(table.parameters)
    else:
        code = user_code.read_module(str(table.function), folder)
        config = Configuration(code.function, str(table.function), {}, code).with_parameters(table.parameters)
    return config if table.label is None else replace(config, label=resolve.checked_label("label", table.label))


def _budget(table: schema.Effort) -> Budget | None:
    return budget_of(table.seconds, table.steps, table.evaluations)


def _file_name(key: str, text: str) -> str:
    if not (re.fullmatch(r'[^/\\:*?"<>|]{1,100}', text) and text.isprintable()):
        raise InputError(f"{key}: {text!r:.60} names the default archive, so it must be fit for a file name")
    return text
