"""The `momgrasp` command."""

import importlib
import io
import pkgutil
import sys

import typer

from momgrasp.runner import commands

app = typer.Typer(
    help="Multi-objective vehicle routing with time windows: solve an instance, or run and analyse experiments.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


@app.callback()
def _root() -> None:
    pass


for _module in pkgutil.iter_modules(commands.__path__):
    getattr(importlib.import_module(f"{commands.__name__}.{_module.name}"), "register", lambda app: None)(app)


def main() -> None:
    """Runs a command, and turns the errors that a user can act on into one message and an exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may not fit the terminal's encoding
    try:
        app()
    except Exception as error:
        from momgrasp.engine.errors import InputError, MomgraspError
        from momgrasp.runner.terminal import err

        if not isinstance(error, MomgraspError | OSError):
            raise
        err.print(f"error: {error}", style="red", soft_wrap=True)
        sys.exit(2 if isinstance(error, InputError) else 1)
