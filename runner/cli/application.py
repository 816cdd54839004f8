"""The `momgrasp` application: its commands, their help, and the handling of their errors.

The docstring of a command is its help. It ends with a paragraph `Example:`, which `--help` prints below the options.
"""

import io
import sys
from collections import Counter
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from momgrasp.runner.cli.analysis import best_known, bounds
from momgrasp.runner.cli.analysis.export import export
from momgrasp.runner.cli.analysis.report import report
from momgrasp.runner.cli.analysis.stats import stats
from momgrasp.runner.cli.archives.import_fronts import import_fronts
from momgrasp.runner.cli.archives.upkeep import merge, replay, upgrade, verify
from momgrasp.runner.cli.campaigns import data
from momgrasp.runner.cli.campaigns.run import calibrate, resume, run, tune
from momgrasp.runner.cli.campaigns.status import status
from momgrasp.runner.cli.instance.evaluate import evaluate
from momgrasp.runner.cli.instance.matrices import matrices
from momgrasp.runner.cli.instance.solve import solve
from momgrasp.runner.cli.options import expand_option_groups
from momgrasp.runner.streams import finish_output, open_closed_streams, outlive_terminal

_HELP = """Multi-objective vehicle routing with time windows: solve an instance, or run and analyse experiments.

Each command has a --help of its own.

Example:
    momgrasp solve examples/stops.csv --vehicles 5 --capacity 100 --speed 22
    momgrasp run D --preset quick
"""

# The keys are the panels of `momgrasp --help`.
COMMANDS: dict[str, dict[str, Callable[..., None] | typer.Typer]] = {
    "One instance": {"solve": solve, "evaluate": evaluate, "matrices": matrices},
    "Campaigns": {
        "run": run,
        "calibrate": calibrate,
        "tune": tune,
        "resume": resume,
        "status": status,
        "data": data.data,
    },
    "Analysis": {
        "stats": stats,
        "report": report,
        "export": export,
        "bounds": bounds.bounds,
        "best-known": best_known.best_known,
    },
    "Archives": {"verify": verify, "replay": replay, "merge": merge, "import": import_fronts, "upgrade": upgrade},
}
_OUTLIVE_TERMINAL = {"run", "calibrate", "tune", "resume"}  # These commands go on if their terminal closes.


class _HelpMixin:
    """What commands and groups of commands change in typer's help."""

    def __init__(self, *args: Any, help: str | None = None, **settings: Any) -> None:
        description, heading, example = (help or "").partition("Example:\n")
        self._example = heading + example.rstrip()
        settings["help"] = description.rstrip()
        super().__init__(*args, **settings)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Ends the help with the example, as plain text. Rich would wrap its lines, which then could not be copied."""
        super().format_help(ctx, formatter)  # type: ignore[misc]
        if formatter.getvalue():  # Typer fills the formatter only if rich is switched off, and otherwise prints.
            formatter.write(f"\n{self._example}\n")
        else:
            typer.echo(f"\n{self._example}")

    def get_params(self, ctx: Any) -> list[Any]:
        """Hides the `<bool>` that newer versions of typer put beside each flag, as if it took a value."""
        parameters = super().get_params(ctx)  # type: ignore[misc]
        for parameter in parameters:
            if getattr(parameter, "is_flag", False):
                parameter.metavar = ""
        return parameters


class Group(_HelpMixin, TyperGroup):
    """A command that has subcommands."""


class Command(_HelpMixin, TyperCommand):
    """A command that has no subcommands."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Parses as usual, and prints a note if an option that takes one value was given several times."""
        given: tuple[dict[Any, Any], Any, list[Any]] = self.make_parser(ctx).parse_args(list(args))
        values, _, options = given
        rest = super().parse_args(ctx, args)
        for option, times in Counter(options).items():
            if times > 1 and not (option.multiple or option.is_flag):
                from momgrasp.runner.console import err, say

                last = values[option.name]
                say(err, f"note: {option.opts[0]} is given {times} times, and only the last counts: {last}", "yellow")
        return rest


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        from momgrasp.engine.version import engine_version

        typer.echo(f"momgrasp {version('momgrasp')} (engine {engine_version()})")
        raise typer.Exit


def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Declares the options of `momgrasp` itself."""


def _build() -> typer.Typer:
    app = typer.Typer(
        help=_HELP,
        cls=Group,
        callback=_before_any_command,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for panel, commands in COMMANDS.items():
        for name, command in commands.items():
            if isinstance(command, typer.Typer):
                for subcommand in command.registered_commands:
                    subcommand.cls = Command
                app.add_typer(command, name=name, cls=Group, rich_help_panel=panel)
            else:
                app.command(name, cls=Command, rich_help_panel=panel)(expand_option_groups(command))
    return app


app = _build()


def main() -> None:
    """Runs a command, and turns the errors that a user can act on into one message and an exit code."""
    open_closed_streams()
    if _OUTLIVE_TERMINAL.intersection(sys.argv[1:2]):
        outlive_terminal()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A name may not fit the terminal's encoding.
    try:
        try:
            app()
        except SystemExit as end:
            if not end.code:
                finish_output()
            raise
    except Exception as error:
        from momgrasp.engine.common.errors import InputError, MomgraspError
        from momgrasp.runner.console import err, say

        if not isinstance(error, MomgraspError | OSError):
            raise
        say(err, f"error: {error}".split("\n"), "red")
        sys.exit(2 if isinstance(error, InputError) else 1)
