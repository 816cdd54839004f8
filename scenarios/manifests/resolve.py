"""From the names in a manifest or on the command line to instances and configurations."""

import glob
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import fields, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.model.parameters import ALGORITHMS, resolve_parameters
from momgrasp.engine.model.problem import Problem
from momgrasp.scenarios.experiments.experiment import Configuration, GivenInstance, Instance
from momgrasp.scenarios.experiments.operators import OperatorItem
from momgrasp.scenarios.experiments.shipping import with_shipped_code
from momgrasp.scenarios.instances.benchmarks import BENCHMARK_SETS, NAMES
from momgrasp.scenarios.instances.formats import castro
from momgrasp.scenarios.instances.load import Source, locate, name_of
from momgrasp.scenarios.instances.options import ReadOptions


def find_instances(source: str, folder: Path, options: ReadOptions) -> list[Instance]:
    """The instances that a path, a benchmark's name, a set's name or a pattern stands for."""
    return [Instance(name_of(each), each, options) for each in _sources(source, folder)]


def _sources(text: str, folder: Path) -> Sequence[Source]:
    if text.lower() in BENCHMARK_SETS and not (folder / text).is_file():
        return BENCHMARK_SETS[text.lower()]
    if not glob.has_magic(text) or (folder / text).is_file():
        found = locate(text, folder.absolute())
        if isinstance(found, Path) and found.is_dir():
            raise InputError(f"{found} is a folder; name its files with a pattern such as {text.rstrip('/')}/*.txt")
        return [found]
    files = (folder.absolute() / name for name in sorted(glob.glob(text, root_dir=folder)))  # noqa: PTH207
    matches: Sequence[Source] = [
        file for file in files if file.is_file() and not file.name.endswith(castro.ENDINGS[1:])
    ]
    if not matches:
        matches = [name for lower, name in NAMES.items() if fnmatchcase(lower, text.lower())]
    if not matches:
        raise InputError(f"no file or benchmark matches {text!r}")
    return matches


def given_instance(problem: Problem, rules: ReadOptions) -> Instance:
    """A problem from Python. Rules say how files are read, so it must agree with them already."""
    name = checked_label("a problem's name", problem.name)
    with errors_at(f"the problem {name}"):
        if problem.earlier:
            raise InputError("it starts from an earlier plan, which no archive can store; use `solve` for it")
        must_agree = [each.name for each in fields(rules) if each.name not in ("data", "columns", "accept")]
        for rule in must_agree:
            wanted = getattr(rules, rule)
            if wanted not in (getattr(ReadOptions(), rule), getattr(problem, rule, None)):
                raise InputError(
                    f"[rules] sets {rule} to {wanted}, and a Problem is taken as it is;"
                    " build it with that rule, and move the rule to the tables of the other instances"
                )
        return GivenInstance(name, f"<Problem {name}>", rules, with_shipped_code(replace(problem, name=name)))


def checked_label(key: str, text: str) -> str:
    """Text that must be fit to show in a table, and to list with commas on the command line."""
    if not (isinstance(text, str) and text.strip() and text.isprintable() and len(text) <= 100) or "," in text:
        raise InputError(f"{key} must be 1 to 100 printable characters without a comma, not {text!r:.60}")
    return text.strip()


def choose_instances(
    names: Iterable[str | Problem], listed: Sequence[Instance], folder: Path, rules: ReadOptions
) -> tuple[Instance, ...]:
    """The listed instances with these names or patterns. Any other is looked for, and read under `rules`."""
    by_name = {each.name.lower(): each for each in listed}
    by_source = {each.source: each for each in listed}
    chosen: list[Instance] = []
    for name in names:
        if isinstance(name, Problem):
            chosen.append(given_instance(name, rules))
        elif name.lower() in by_name:
            chosen.append(by_name[name.lower()])
        elif matches := [each for lower, each in by_name.items() if fnmatchcase(lower, name.lower())]:
            chosen += matches
        elif name.lower() in (*NAMES, *BENCHMARK_SETS) or glob.has_magic(name) or (folder / name).exists():
            chosen += [by_source.get(each.source, each) for each in find_instances(name, folder, rules)]
        else:
            raise InputError(unknown_name("instance", name, (each.name for each in listed)))
    instances = tuple(dict.fromkeys(chosen))
    check_distinct((each.name for each in instances), "instances", "name")
    return instances


def built_in_config(
    name: str, parameters: Mapping[str, Any], operators: Sequence[OperatorItem], folder: Path = Path()
) -> Configuration:
    """A built-in algorithm. `operators` is the manifest's choice for all algorithms that have that parameter."""
    name = name.lower() if name.lower() in ALGORITHMS else name
    shared = {"operators": operators} if operators and "operators" in resolve_parameters(name, {}) else {}
    return Configuration(name, name, {}).with_parameters({**shared, **parameters}, folder)


def choose_configs(
    labels: Iterable[str], listed: Sequence[Configuration], operators: Sequence[OperatorItem]
) -> tuple[Configuration, ...]:
    """The listed configurations with these labels. A built-in algorithm that is not listed gets its defaults."""
    chosen: list[Configuration] = []
    for label in labels:
        found = labelled(label, listed)
        if not found and label.lower() not in ALGORITHMS:
            raise InputError(unknown_name("algorithm", label, [*(each.label for each in listed), *ALGORITHMS]))
        chosen += found or [built_in_config(label, {}, operators)]
    return tuple(dict.fromkeys(chosen))


def labelled(label: str, listed: Collection[Configuration]) -> list[Configuration]:
    """The configuration with a label, or else the entries of the grid that has it."""
    exact = [each for each in listed if each.label.lower() == label.lower()]
    return exact or [each for each in listed if each.swept and each.swept.lower() == label.lower()]


def check_distinct(names: Iterable[str], plural: str, key: str) -> None:
    """Refuses two things of one name, whose results could not be told apart."""
    for name, count in Counter(name.lower() for name in names).items():
        if count > 1:
            raise InputError(f"{count} {plural} are called {name!r}; list it once, or give each a {key} of its own")
