"""The tables and keys of a manifest file, and the messages for getting them wrong."""

import re
import tomllib
from typing import TYPE_CHECKING, Annotated, Any, Self, get_args

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    ValidationError,
    create_model,
    model_validator,
)

from momgrasp.engine.common.errors import InputError, unknown_name
from momgrasp.engine.model.parameters import ALGORITHMS, resolve_parameters
from momgrasp.engine.model.result import BUDGET_UNITS
from momgrasp.scenarios.instances.declared_options import Scope, toml_types

FORMAT_VERSION = 1


def _listed(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _range_or_list(value: Any) -> Any:
    return value if isinstance(value, dict) else _listed(value)


def _short_for(key: str) -> BeforeValidator:
    """Lets a string stand for a table with this one key."""
    return BeforeValidator(lambda value: {key: value} if isinstance(value, str) else value)


def _limit(value: Any) -> Any:
    if value is True or not isinstance(value, str | int | float):
        hint = ""
        if isinstance(value, dict):
            hint = '; put a key such as "FILE.py:FUNCTION" in quotes'
        elif isinstance(value, list):
            hint = "; unless this is a limit, put it at the top of the file, before any [table]"
        raise ValueError(f'a limit is a number, or text in quotes such as "8h" or "16:30", not {value!s:.60}{hint}')
    return value


def _parts(value: Any) -> Any:
    parts = [value] if isinstance(value, str) else value
    are_names = isinstance(parts, list) and all(isinstance(each, str) for each in parts)
    if not (are_names or isinstance(parts, dict)):
        raise ValueError("list the names of parameters, or give each its value, as in { explore = 0, relax = false }")
    return parts


Limit = Annotated[Any, BeforeValidator(_limit)]  # A preset lifts a limit by setting it to false.
Count = Annotated[int, Field(ge=1, le=10**15)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Names = Annotated[list[str], BeforeValidator(_listed), Field(min_length=1)]
# Each parameter has the values to try.
Values = dict[str, Annotated[list[JsonValue], BeforeValidator(_listed), Field(min_length=1)]]


class TomlTable(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, defer_build=True)

    def given(self) -> dict[str, Any]:
        """The keys that the file has, with their values."""
        return {name: value for name, value in self if name in self.model_fields_set}

    def overlaid(self, other: "TomlTable") -> Self:
        """A copy with the keys of `other`. Tables are merged, and one kind of budget displaces the other."""
        update = other.given()
        if update.keys() & set(BUDGET_UNITS):
            update = dict.fromkeys(BUDGET_UNITS) | update
        if "at_most" in update:
            update["at_most"] = dict(self)["at_most"] | update["at_most"]
        tables = {name: value for name, value in update.items() if isinstance(value, TomlTable)}
        merged = {name: getattr(self, name).overlaid(table) for name, table in tables.items()}
        return self.model_copy(update=update | merged)


def _reading_options(scope: Scope) -> dict[str, Any]:
    return {name: (kind, None) for name, kind in toml_types(scope).items()}


if TYPE_CHECKING:
    Rules = TomlTable
    _InstanceRules = TomlTable
else:
    Rules = create_model("Rules", __base__=TomlTable, **_reading_options(Scope.ALL_INSTANCES))
    _InstanceRules = create_model("InstanceRules", __base__=TomlTable, **_reading_options(Scope.ONE_INSTANCE))


class InstanceTable(_InstanceRules):
    source: str
    name: str | None = None


class AlgorithmTable(TomlTable):
    name: str | None = None
    file: str | None = None
    function: str | None = None
    command: str | None = None
    label: str | None = None
    parameters: dict[str, JsonValue] = {}
    grid: Values = {}
    ablate: Annotated[dict[str, JsonValue] | list[str], BeforeValidator(_parts)] = []

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        is_python = self.file is not None or self.function is not None
        kinds = [self.name is not None, is_python, self.command is not None]
        if kinds.count(True) != 1:
            raise ValueError(
                "give either the name of a built-in algorithm, or the file or function of your own, or a command"
            )
        if self.grid and self.ablate:
            raise ValueError("give grid or ablate, not both: an ablation starts from one setting")
        return self


Instances = Annotated[
    list[Annotated[InstanceTable, _short_for("source")]], BeforeValidator(_listed), Field(min_length=1)
]
Algorithms = Annotated[
    list[Annotated[AlgorithmTable, _short_for("name")]], BeforeValidator(_listed), Field(min_length=1)
]


class Effort(TomlTable):
    seeds: Count | None = None
    seconds: Positive | None = None
    steps: Count | None = None
    evaluations: Count | None = None

    @model_validator(mode="after")
    def _one_budget(self) -> Self:
        given = [unit for unit in BUDGET_UNITS if getattr(self, unit) is not None]
        if len(given) > 1:
            raise ValueError(f"give {given[0]} or {given[1]}, not both")
        return self


class Calibration(Effort):
    algorithms: Names = ["momgrasp", "lsmovrptw", "mmoeasa"]


class Tuning(Effort):
    instances: Names | None = None
    values: dict[str, dict[str, Annotated[JsonValue, BeforeValidator(_range_or_list)]]] = {}


class Settings(Effort):
    """What a preset may change."""

    description: str = ""
    instances: Instances | None = None
    algorithms: Algorithms | None = None
    operators: Names | None = None
    objectives: Names = ["D"]
    constraints: Annotated[list[str], BeforeValidator(_listed)] = []
    at_most: dict[str, Limit] = {}
    front_size: Annotated[int, Field(ge=0, le=10**6)] = 100
    scoring: str = "paper"
    rules: Rules = Rules()
    calibration: Calibration = Calibration()
    tuning: Tuning = Tuning()


class Document(Settings):
    version: int
    name: str | None = None
    presets: dict[str, Settings] = {}


def parse(text: str) -> Document:
    """A manifest's text as checked tables. The messages name keys, and leave the file to the caller."""
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid TOML: {error}{_syntax_hint(text, str(error))}") from None
    version = content.get("version")
    if isinstance(version, int) and version != FORMAT_VERSION:
        advice = "upgrade momgrasp" if version > FORMAT_VERSION else f"write version = {FORMAT_VERSION}"
        raise InputError(f"version: this momgrasp reads manifests of version {FORMAT_VERSION}, not {version}; {advice}")
    try:
        return Document.model_validate(content)
    except ValidationError as error:
        # A misspelt key is also a missing one, and the misspelling is what the user needs to hear of.
        first = min(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise InputError(_explain(dict(first))) from None


_SYNTAX_HINTS = {
    "[“”‘’]": "use straight quotes",
    r"^\s*[\w./-]+\.py:\w+\s*=": 'put a key such as "FILE.py:FUNCTION" in quotes',
    "\xa0": "the line holds a no-break space",
    r'"[^"]*\\': "write a path with / or in 'single quotes'",
    r"=\s*\d+,\d+\s*$": "write decimals with a point",
    r"=\s*(True|False|TRUE|FALSE)": "write true and false in lower case",
    r"=\s*\[?\s*(?!true|false)[A-Za-z]": "put text in quotes",
}


def _syntax_hint(text: str, error: str) -> str:
    """The likely cause of a syntax error, from the line that it names."""
    place = re.search(r"at line (\d+)", error)
    index = int(place[1]) - 1 if place else -1  # An error that names no line is at the end.
    line = text.split("\n")[index][:1000]
    return next((f"; {hint}" for pattern, hint in _SYNTAX_HINTS.items() if re.search(pattern, line)), "")


_EXPECTED = {
    "int_type": "a whole number",
    "float_type": "a number",
    "bool_type": "true or false",
    "string_type": "text in quotes",
    "dict_type": "a table",
    "model_type": "a table",
    "invalid-json-value": "a number, text, true, false, or a list or table of those",
}


def _explain(error: dict[str, Any]) -> str:
    """One of pydantic's errors, in the words of a manifest."""
    place = error["loc"] or ("",)
    *parents, last = place
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")
    if error["type"] == "extra_forbidden":
        return f"{key}: {_misplaced(str(last), _table_at(parents))}"
    if error["type"] == "missing":
        return f"{key} is missing" + (f"; start the file with version = {FORMAT_VERSION}" if key == "version" else "")
    if error["type"] == "too_short":
        return f"{key} must not be empty"
    if error["type"] in _EXPECTED:
        return f"{key} must be {_EXPECTED[error['type']]}, not {error['input']!r:.60}"
    if error["type"] == "value_error":
        return f"{key}: {error['ctx']['error']}".removeprefix(": ")
    return f"{key} {error['msg'].replace('Input should', 'must')}, not {error['input']!r:.60}"


def _misplaced(key: str, table: type[TomlTable]) -> str:
    """Advice on a key that a table does not have."""
    if table is AlgorithmTable and any(key in resolve_parameters(name, {}) for name in ALGORITHMS):
        return f"a parameter is written parameters = {{ {key} = ... }}"
    if key == "at_most":
        return "limits hold for all instances, and belong in a table [at_most] of their own"
    if key in Document.model_fields:
        return f"{key} belongs at the top of the file, before any [table]"
    if key in Rules.model_fields:
        return f"{key} belongs under [rules]"
    if table is InstanceTable and key in ("path", "file"):
        return f"unknown key {key!r}; did you mean 'source'?"
    return unknown_name("key", key, table.model_fields)


def _table_at(place: list[str | int]) -> type[TomlTable]:
    """The kind of table that a path of keys leads to."""
    table: type[TomlTable] = Document
    parts = iter(place)
    for part in parts:
        if isinstance(part, str):
            table = _tables_in(table.model_fields[part].annotation)[0]
            if part == "presets":
                next(parts)  # This skips the preset's name.
    return table


def _tables_in(annotation: Any) -> list[type[TomlTable]]:
    if arguments := get_args(annotation):
        return [table for argument in arguments for table in _tables_in(argument)]
    return [annotation] if isinstance(annotation, type) and issubclass(annotation, TomlTable) else []
