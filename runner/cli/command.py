"""What every command does with its options, beyond what typer does."""

from collections import Counter
from typing import Any

from typer.core import TyperCommand, TyperGroup


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    """Newer versions of typer put `<bool>` beside each flag in `--help`, as if it took a value."""
    for each in parameters:
        if getattr(each, "is_flag", False):
            each.metavar = ""
    return parameters


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Says so where an option that takes one value was given several."""
        given: tuple[dict[Any, Any], Any, list[Any]] = self.make_parser(ctx).parse_args(list(args))
        values, _, options = given
        rest = super().parse_args(ctx, args)
        for option, times in Counter(options).items():
            if times > 1 and not (option.multiple or option.is_flag):
                from momgrasp.runner.console import err, say

                last = values[option.name]
                say(err, f"note: {option.opts[0]} is given {times} times, and only the last counts: {last}", "yellow")
        return rest
