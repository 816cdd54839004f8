"""The two consoles. Markup is off, so that users' text stays text: style with `rich.text.Text`."""

from rich.console import Console

out = Console(markup=False, highlight=False, emoji=False)  # results
err = Console(markup=False, highlight=False, emoji=False, stderr=True)  # progress and errors
