"""The `momgrasp` command, with a package for each panel of its `--help`.

So that `--help` stays quick, a command imports what is heavy inside its function.
"""

from momgrasp.runner.cli.application import app, main

__all__ = ["app", "main"]
