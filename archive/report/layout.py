"""Panels, and their arrangement into a figure of a given width. Text keeps its size, whatever the width."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from momgrasp.archive.exchange.exports import file_names
from momgrasp.archive.report.style import SeriesStyle, fitted, text_width

WIDTHS = {"one-column": 3.3, "two-columns": 6.9, "screen": 9.6}  # All lengths here are in inches.
NARROWEST_CELL = 2.25
LEFT, RIGHT, BOTTOM, TOP = 0.62, 0.13, 0.44, 0.22  # These margins hold a panel's ticks, labels and title.
LETTER = 0.066  # This is the width of a letter.
LINE = 0.155  # This is the height of a line of text.
LEGEND_SIGN = 0.55  # This is the line before a name in a legend, with the gaps around it.
TITLE: dict[str, Any] = {"size": 9, "weight": "bold"}


@dataclass(frozen=True)
class Panel:
    """One pair of axes, and what to draw on them."""

    name: str
    draw: Callable[[Any], None]
    cells: int = 1  # The panel asks for so many cells of a row.
    least_height: float = 0


@dataclass(frozen=True)
class Plot:
    """Panels that belong together, under one title and legend."""

    name: str  # The plot's files take this name.
    caption: str
    panels: Sequence[Panel]
    legend: Sequence[SeriesStyle] = field(default_factory=list)
    title: str = ""

    def figure(self, width: float) -> Figure:
        """Draws the plot. Axes are placed by hand, since automatic layout would double the time that it takes."""
        rows = _rows(self.panels, max(1, int(width / NARROWEST_CELL)))
        heights = [max(_usual_height(width, row), *(panel.least_height for panel in row)) for row in rows]
        title = fitted(self.title, width - 0.2, **TITLE)
        columns, indent, head = _legend_shape(self.legend, title, width)
        top = sum(heights) + len(rows) * (BOTTOM + TOP)
        figure = Figure(figsize=(width, top + head))
        for row, height in zip(rows, heights, strict=True):
            left = 0.0
            unit = width / sum(panel.cells for panel in row)
            top -= TOP + height + BOTTOM
            for panel in row:
                panel.draw(add_axes(figure, left + LEFT, top + BOTTOM, unit * panel.cells - LEFT - RIGHT, height))
                left += unit * panel.cells
        figure.text(0.03 / width, 1 - 0.04 / figure.get_figheight(), title, va="top", **TITLE)
        if self.legend:
            _add_legend(figure, self.legend, columns, indent, head)
        return figure

    @property
    def is_wide(self) -> bool:
        """Whether it is better given two columns than one."""
        return sum(panel.cells for panel in self.panels) > 1

    def singles(self) -> list["Plot"]:
        """A plot for each panel."""
        if len(self.panels) == 1:
            return [self]
        stems = file_names(each.name for each in self.panels)
        return [
            Plot(f"{self.name}-{stems[each.name]}", self.caption, [each], self.legend, self.title)
            for each in self.panels
        ]


def add_axes(figure: Figure, left: float, bottom: float, width: float, height: float) -> Any:
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def _rows(panels: Sequence[Panel], across: int) -> list[list[Panel]]:
    """As few rows as hold the panels, about equally full."""
    cells = sum(min(panel.cells, across) for panel in panels)
    room = math.ceil(cells / math.ceil(cells / across))
    rows: list[list[Panel]] = [[]]
    for panel in panels:
        if rows[-1] and sum(each.cells for each in rows[-1]) + panel.cells > room:
            rows.append([])
        rows[-1].append(panel)
    return rows


def _usual_height(width: float, row: Sequence[Panel]) -> float:
    return max(1.4, min(0.22 * width, 0.68 * width / len(row)))


def _legend_shape(legend: Sequence[SeriesStyle], title: str, width: float) -> tuple[int, float, float]:
    """The legend's columns, its indent, and the height that it takes with the title, whose line it shares if it can."""
    entries = [LEGEND_SIGN + text_width(fitted(style.name, width - LEGEND_SIGN)) for style in legend]
    indent = text_width(title, **TITLE) + 0.25 if title else 0
    if indent + sum(entries) <= width:
        return len(legend), indent, LINE + 0.06 if title or legend else 0
    columns = len(legend) if sum(entries) <= width else max(1, int(width / max(entries)))
    title_height = LINE + 0.04 if title else 0
    return columns, 0, LINE * math.ceil(len(legend) / max(columns, 1)) + 0.06 + title_height


def _add_legend(figure: Figure, legend: Sequence[SeriesStyle], columns: int, indent: float, head: float) -> None:
    """Adds the legend. It starts at the left, which is the part that a narrow screen shows first."""
    handles = [Line2D([], [], **style.marked_line()) for style in legend]
    corner = (indent / figure.get_figwidth(), 1 - head / figure.get_figheight())
    options: dict[str, Any] = {"loc": "lower left", "frameon": False, "borderaxespad": 0, "borderpad": 0.2}
    box = figure.legend(handles, ["name"] * len(legend), ncols=columns, bbox_to_anchor=corner, **options)
    # Some versions of matplotlib drop a name that starts with an underscore, unless it is set afterwards.
    for text, style in zip(box.get_texts(), legend, strict=True):
        text.set_text(fitted(style.name, figure.get_figwidth() - LEGEND_SIGN))
