"""Demšar's diagram: the mean ranks on a scale, with a bar under those that Nemenyi's test does not tell apart."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from matplotlib.figure import Figure

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.report.layout import LETTER, add_axes
from momgrasp.archive.report.style import INK, SeriesStyle, shortened

SHORTEST_SCALE = 1.1  # This is in inches.


@dataclass(frozen=True)
class RankDiagram:
    """The critical difference diagram of a comparison. It is drawn and saved as a `Plot` is."""

    comparison: Comparison
    difference: float
    styles: Mapping[str, SeriesStyle]
    name: str = "critical-difference"

    @property
    def caption(self) -> str:
        return (
            f"Mean ranks by {self.comparison.indicator_name}, the best on the left."
            " A black bar joins algorithms that Nemenyi's test does not tell apart."
        )

    @property
    def is_wide(self) -> bool:
        return max(len(style.name) for style in self.styles.values()) > 26

    def singles(self) -> list[Self]:
        return [self]

    def figure(self, width: float) -> Figure:
        """Draws the diagram. The names stand on both sides if there is room, and otherwise all on the left."""
        names = self.comparison.ranking
        size = len(self.styles)
        difference = self.difference
        ranks = [self.comparison.mean_ranks[name] for name in names]
        longest_name = max(len(style.name) for style in self.styles.values())
        margin = min(0.45 + LETTER * longest_name, width - SHORTEST_SCALE - 0.15)
        two_sided = width - 2 * margin > 2 * SHORTEST_SCALE
        groups = [list(map(names.index, group)) for group in self.comparison.cliques]
        half = math.ceil(size / 2) if two_sided else size
        # The vertical unit is an inch, counted down from the scale.
        first_name = 0.25 + 0.09 * len(groups)
        top = -0.6
        bottom = first_name + 0.18 * half - 0.05
        end = max(size, 1 + difference)
        figure = Figure(figsize=(width, bottom - top))
        axes = add_axes(figure, margin, 0, width - margin - (margin if two_sided else 0.15), bottom - top)
        axes.set(xlim=(1, end), ylim=(bottom, top))
        axes.set_axis_off()

        def line(x: list[float], y: list[float], **style: Any) -> None:
            axes.plot(x, y, clip_on=False, **({"color": INK, "linewidth": 0.9} | style))

        line([1, size], [0, 0])
        for tick in range(1, size + 1, math.ceil(size / (15 if two_sided else 8))):
            line([tick, tick], [0, -0.05])
            axes.text(tick, -0.09, str(tick), ha="center")
        line([1, 1 + difference], [-0.33, -0.33], marker="|")
        axes.text(1, -0.43, f"critical difference {difference:.3f}", size=7.5)
        step = 0.03 * (end - 1)
        for place, (name, rank) in enumerate(zip(names, ranks, strict=True)):
            left = place < half
            style = self.styles[name]
            x = 1 - step if left else size + step
            y = first_name + 0.18 * (place if left else size - 1 - place)
            line([rank, rank, x], [0, y, y], **style.marked_line([0]) | {"linestyle": "-", "linewidth": 1})
            shown = shortened(style.name, round((margin - 0.45) / LETTER))
            axes.text(
                x,
                y,
                f"{shown}  {rank:.2f} " if left else f" {rank:.2f}  {shown}",
                ha="right" if left else "left",
                va="center",
                size=7.5,
            )
        for row, group in enumerate(groups):
            line([ranks[group[0]] - step / 3, ranks[group[-1]] + step / 3], [0.14 + 0.09 * row] * 2, linewidth=2.5)
        return figure
