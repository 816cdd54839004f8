"""Demšar's diagram: the mean ranks on a scale, with a bar under those that Nemenyi's test does not tell apart."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from matplotlib.figure import Figure

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.archive.report.layout import LETTER, add_axes
from momgrasp.archive.report.style import INK, SeriesStyle, shortened

SHORTEST_SCALE = 1.1  # inches


@dataclass(frozen=True)
class RankDiagram:
    """It is drawn and saved as a `Plot` is."""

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
        """The names stand on both sides if there is room, and otherwise all on the left."""
        names, size, difference = self.comparison.ranking, len(self.styles), self.difference
        ranks = [self.comparison.mean_ranks[name] for name in names]
        margin = min(
            0.45 + LETTER * max(len(style.name) for style in self.styles.values()), width - SHORTEST_SCALE - 0.15
        )
        two_sided = width - 2 * margin > 2 * SHORTEST_SCALE
        groups = [list(map(names.index, group)) for group in self.comparison.cliques]
        half = math.ceil(size / 2) if two_sided else size
        # The vertical unit is an inch, counted down from the scale.
        first_name = 0.25 + 0.09 * len(groups)
        top, bottom = -0.6, first_name + 0.18 * half - 0.05
        figure, end = Figure(figsize=(width, bottom - top)), max(size, 1 + difference)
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
            left, style = place < half, self.styles[name]
            x, y = (1 - step if left else size + step), first_name + 0.18 * (place if left else size - 1 - place)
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
