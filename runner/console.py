"""The two consoles. Markup is off, so that users' text stays text: style with `rich.text.Text`."""

import json
import sys
from collections.abc import Iterable
from contextlib import AbstractContextManager, redirect_stdout
from typing import Any

from rich.console import Console
from rich.text import Text

from momgrasp.engine.common.wording import printable
from momgrasp.runner.log import take_down

COMPILING = "Compiling the engine. This takes up to a minute, and is done only once."

out = Console(markup=False, highlight=False, emoji=False)  # results
err = Console(markup=False, highlight=False, emoji=False, stderr=True)  # progress and errors


def say(console: Console, sentences: str | Iterable[str | Text], style: str | None = None) -> None:
    """Prints a line for each sentence, with control characters spelt out, and without breaking the paths in it.

    During a campaign, the line goes to its log too.
    """
    for sentence in [sentences] if isinstance(sentences, str) else sentences:
        line = printable(sentence) if isinstance(sentence, str) else sentence
        take_down(str(line))
        console.print(line, style=style, soft_wrap=True)


def printing_aside() -> AbstractContextManager[Any]:
    """For a stretch in which a user's code runs: standard output is for results."""
    return redirect_stdout(sys.stderr)


def print_json(document: Any) -> None:
    """What `--json` prints: one line."""
    take_down(text := json.dumps(document))
    print(text, flush=True)
