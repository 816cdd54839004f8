"""A command as an algorithm.

It becomes a few lines of Python that hold its words and the hashes of its files. Those lines are keyed, stored and
sent to workers as any user's algorithm is, and `runner/execution/rivals/` does the work.
"""

import ast
import hashlib
import json
import os
import re
import shlex
import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from momgrasp.engine.common.errors import InputError, errors_at, unknown_name
from momgrasp.engine.model.own_code.user_code import COMMAND_HEADING, UserCode
from momgrasp.engine.model.problem import Problem
from momgrasp.engine.model.result import Budget
from momgrasp.scenarios.instances.formats.vrplib_writer import check_stated_whole

JOB_PLACEHOLDERS = ("instance", "seconds", "seed", "out")

_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([A-Za-z_][\w-]*)\}")
_OPTION = re.compile(r"(-[\w.-]+=)?(.*)", re.DOTALL)
_SHELL_WORD = re.compile(r"\|\|?|&&?|;|<|\d?>>?(&\d|/.*|\{out\}.*)?")
_LIKE_A_FILE = re.compile(r"\.\.?/\S+|[\w./-]+\.(py|sh|jar|jl|R)")
_SOURCE = """{heading}

from momgrasp.runner.execution.rivals.algorithm import run_command

WORDS = {words}
FILES = {files}


def command(job, search, /, **parameters):
    return run_command(job, search, WORDS, FILES, parameters)
"""


@dataclass(frozen=True)
class CommandCode(UserCode):
    """A command as a manifest gives it. An archive keeps only what a `UserCode` has."""

    text: str = field(default="", compare=False)  # This is the command as it was typed.
    # Each file's path is under its word's number.
    paths: Mapping[int, str] = field(default_factory=dict, compare=False)

    @property
    def name(self) -> str:
        """The name of its program or script."""
        return Path(self.filename).name

    def check_parameters(self, names: Iterable[str]) -> None:
        """Raises InputError unless these are the very parameters that the command has placeholders for."""
        names = list(names)
        used = _placeholders(shlex.split(self.text))
        for name in names:
            if name in JOB_PLACEHOLDERS:
                raise InputError(f"each job fills in {{{name}}} itself, so give that parameter another name")
            if name not in used:
                raise InputError(f"the command does not use the parameter {name}; put {{{name}}} in it")
        for name in used:
            if name not in (*JOB_PLACEHOLDERS, *names):
                known = unknown_name("placeholder", name, [*JOB_PLACEHOLDERS, *names])
                raise InputError(f"{{{name}}} has no value in parameters: {known}")


def read_command(text: str, folder: Path) -> CommandCode:
    """The command in some text, whose files are found from `folder`. Nothing is run."""
    with errors_at("command"):
        words = _split(text)
        paths = _find_files(words, folder)
        _check_program(words[0], paths.get(0), folder)
        digests = {number: _hash_of(path) for number, path in paths.items()}
    relative_files = []
    for number, path in paths.items():
        option, name = split_option(words[number])
        if Path(name).expanduser().is_absolute():
            words[number] = option + path.name
        else:
            words[number] = option + Path(name).as_posix()
            relative_files.append(path)
    # The command is named after its first file with a relative path, or else its last file, or else its program.
    namesakes = [*relative_files, *reversed(paths.values()), Path(words[0])]
    source = _SOURCE.format(heading=COMMAND_HEADING, words=ascii(words), files=digests)
    filename = str(folder.absolute() / namesakes[0].name)
    return CommandCode(source, "command", filename, text=text, paths={key: str(path) for key, path in paths.items()})


def is_command(code: UserCode | None) -> bool:
    """Whether some code stands for a command, even if it comes from an archive."""
    return code is not None and code.source.startswith(COMMAND_HEADING)


def check_budget(label: str, budget: Budget) -> None:
    if budget.seconds is None:
        raise InputError(
            f"{label} is a command, whose {budget.unit} cannot be counted;"
            " give the budget in seconds, or leave it out with --algorithms"
        )


def check_problem(label: str, problem: Problem) -> None:
    with errors_at(f"{label} is a command, and gets its instance as a VRPLIB file"):
        check_stated_whole(problem)


def filled_in(word: str, values: Mapping[str, Any]) -> str:
    """A word with its placeholders replaced. Text goes in as it is, and any other value as JSON."""

    def value_of(match: re.Match[str]) -> str:
        name = match[1]
        if not name:
            return match[0][0]  # A doubled brace stands for a single one.
        value = values[name]
        return value if isinstance(value, str) else json.dumps(value)

    return _PLACEHOLDER.sub(value_of, word)


def split_option(word: str) -> tuple[str, str]:
    """The two parts of `--settings=fast.cfg`. The first is empty for a word of any other form."""
    match = _OPTION.fullmatch(word)
    assert match
    return match[1] or "", match[2]


def search_path() -> str:
    """A command's PATH. The programs beside this Python come first, so that `python` has the same packages."""
    return os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])


def find_program(name: str) -> str | None:
    """The whole path of an installed program."""
    found = None if os.sep in name else shutil.which(name, path=search_path())
    return found and str(Path(found).absolute())


def python_scripts(code: UserCode) -> list[UserCode]:
    """The scripts that a command gives to this very Python. Of any other, we cannot tell what packages it has."""
    assignments = [each for each in ast.parse(code.source).body if isinstance(each, ast.Assign)]
    words, files = (ast.literal_eval(each.value) for each in assignments)
    paths = code.paths if isinstance(code, CommandCode) else {}
    program = paths.get(0) or find_program(words[0])
    if not (program and Path(program).parent == Path(sys.executable).parent):
        return []
    scripts = [Path(paths.get(number, words[number])) for number in files if words[number].endswith(".py")]
    return [UserCode(path.read_text("utf-8", "replace"), "", str(path)) for path in scripts if path.is_file()]


def _hash_of(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None


def _split(text: str) -> list[str]:
    if sys.platform == "win32":
        raise InputError("commands run on Linux and macOS; on Windows, use WSL")
    try:
        words = shlex.split(text)
    except ValueError as error:
        raise InputError(f"it cannot be split into words: {str(error).lower()}") from None
    if "\0" in text:
        raise InputError("it holds a null character")
    shell_words = [word for word in words if _SHELL_WORD.fullmatch(word)]
    if shell_words:
        raise InputError(f"it runs with no shell, so {shell_words[0]} would have no effect; put that in a script")
    if "out" not in _placeholders(words):
        raise InputError('it needs {out}, the folder for its plans, as in "./rival {instance} {seconds} {seed} {out}"')
    return words


def _placeholders(words: Sequence[str]) -> list[str]:
    return [name for word in words for name in _PLACEHOLDER.findall(word) if name]


def _find_files(words: Sequence[str], folder: Path) -> dict[int, Path]:
    """The files that the words name, by the number of each word."""
    paths = {}
    for number, word in enumerate(words):
        _, name = split_option(word)
        path = folder.absolute() / os.path.expanduser(name)  # noqa: PTH111
        if os.path.isfile(path):  # noqa: PTH113 (pathlib raises for a word that is too long to be a name)
            paths[number] = path
        elif not _placeholders([name]) and _LIKE_A_FILE.fullmatch(name):
            raise InputError(f"there is no file {name} in {folder.absolute()}")
    return paths


def _check_program(word: str, path: Path | None, folder: Path) -> None:
    if path is None and not find_program(word):
        raise InputError(f"there is no program {word!r:.100}, in {folder.absolute()} or on the PATH")
    if path is not None and not os.access(path, os.X_OK):
        raise InputError(f"{word} is not executable; use chmod +x, or put its interpreter before it")
