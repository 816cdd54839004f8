"""The two consoles. Markup is off, so that users' text stays text: style with `rich.text.Text`."""

import json
import re
import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager, redirect_stdout
from typing import Any

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from momgrasp.engine.common.wording import printable
from momgrasp.runner.log import take_down

COMPILING = "Compiling the engine. This takes up to a minute, and is done once for each algorithm."

out = Console(markup=False, highlight=False, emoji=False)  # This is for results.
err = Console(markup=False, highlight=False, emoji=False, stderr=True)  # This is for progress and errors.


def say(
    console: Console, sentences: str | Iterable[str | Text], style: str | None = None, *, wrap: bool = True
) -> None:
    """Prints each sentence on a new line, with control characters spelt out. A campaign's log gets it too.

    On a terminal, long sentences are wrapped between words, and never within a path or a `command`. Text that is
    laid out already, as `Text` is, or that will be pasted, is not.
    """
    if isinstance(sentences, str):
        sentences = [sentences]
    for sentence in sentences:
        line = printable(sentence) if isinstance(sentence, str) else sentence
        take_down(str(line))
        if wrap and isinstance(line, str) and console.is_terminal:
            line = _wrapped(line, console.width)
        console.print(line, style=style, soft_wrap=True)


def _wrapped(sentence: str, width: int) -> str:
    """Wraps a sentence. `textwrap` would break commands apart, and takes every character to be one cell wide."""
    lines = [""]
    for word in re.findall(r" *(?:`[^`]*`|[^ ])+", sentence):
        if lines[-1] and cell_len(lines[-1] + word) > width:
            lines.append(word.lstrip(" "))
        else:
            lines[-1] += word
    return "\n".join(lines)


def printing_aside() -> AbstractContextManager[Any]:
    """Sends what a user's code prints to standard error, since standard output is for results."""
    return redirect_stdout(sys.stderr)


def print_json(document: Any) -> None:
    """Prints the output of `--json`, on one line."""
    text = json.dumps(document)
    take_down(text)
    print(text, flush=True)
