"""Draws a panel on a user's axes, under that user's own settings of matplotlib."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from momgrasp.archive.report.layout import Panel
from momgrasp.archive.report.style import SeriesStyle
from momgrasp.engine.common.errors import InputError

_BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "frameon": False}


def draw_on(axes: Axes | None, panel: Panel, legend: Sequence[SeriesStyle] = (), *, is_map: bool = False) -> Axes:
    """Draws on the given axes, or on those of a new figure. A map's legend is of its labelled lines, and beside it."""
    if axes is None:
        from matplotlib import pyplot

        _, axes = pyplot.subplots(layout="constrained")
    elif not isinstance(axes, Axes):
        raise InputError(f"ax must be one of matplotlib's Axes, not {type(axes).__name__}")
    earlier_lines = len(axes.lines)
    earlier_texts = len(axes.texts)
    panel.draw(axes)
    texts = [axes.xaxis.label, axes.yaxis.label, *list(axes.texts)[earlier_texts:]]
    if is_map:
        # matplotlib gives a line with no label one that starts with "_child".
        lines = [line for line in list(axes.lines)[earlier_lines:] if not str(line.get_label()).startswith("_child")]
        entries = [(line, str(line.get_label())) for line in lines if line.get_label()]
        texts += _add_legend(axes, entries, **_BESIDE)
    elif legend:
        entries = [(Line2D([], [], **style.marked_line()), style.name) for style in legend]
        is_full = not axes.axison  # Parallel coordinates leave no corner free.
        texts += _add_legend(axes, entries, **(_BESIDE if is_full else {}))
    for text in texts:
        text.set_parse_math(False)  # A name may hold "$".
        text.set_usetex(False)
    return axes


def _add_legend(axes: Axes, entries: Sequence[tuple[Line2D, str]], **place: Any) -> list[Any]:
    """Adds a legend, and returns its texts.

    matplotlib may drop a name that starts with an underscore, unless it is set afterwards.
    """
    box = axes.legend([line for line, _ in entries], ["name"] * len(entries), fontsize="small", **place)
    for text, (_, name) in zip(box.get_texts(), entries, strict=True):
        text.set_text(name)
    return box.get_texts()
