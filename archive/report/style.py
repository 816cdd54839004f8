"""How every figure looks, and how it becomes a file."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.engine.common.wording import printable

# Okabe and Ito's palette without its yellow, which is faint on white, and then three of Paul Tol's muted colours.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#999933", "#882255", "#332288")
MARKERS = "os^Dvp<>X"  # one fewer than the colours, so that no pair repeats before the ninety-first algorithm
INK, FAINT = "#222222", "#e6e6e6"
WIDTH = 9.6  # inches

_SETTINGS: Any = {
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # a fixed place spares matplotlib from measuring every tick
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#666666",
    "axes.linewidth": 0.7,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "legend.columnspacing": 1.4,
    "legend.handletextpad": 0.5,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "axes.labelsize": 8.5,
    "xtick.labelsize": 8,
    "ytick.labelsize": 8,
    "text.parse_math": False,  # a name may hold "$"
    "pdf.fonttype": 42,  # publishers refuse type 3
    "svg.hashsalt": "momgrasp",
}


@dataclass(frozen=True)
class SeriesStyle:
    """How one algorithm is drawn, in every figure."""

    name: str
    colour: str
    marker: str
    imported: bool

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": "--" if self.imported else "-", "linewidth": 1.4}

    def marked_line(self, markevery: Any = None) -> dict[str, Any]:
        return self.line | self.points | {"markersize": 5.5, "markevery": markevery}

    @property
    def points(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "markersize": 3.6, "markeredgewidth": 0}


def styles(comparison: Comparison, labels: tuple[str, ...]) -> dict[str, SeriesStyle]:
    """A style for each compared algorithm. It follows the place in `labels`, so a selection changes no colour."""
    return {
        label: SeriesStyle(
            shortened(label) + comparison.label(label).removeprefix(label),
            COLOURS[place % len(COLOURS)],
            MARKERS[place % len(MARKERS)],
            label in comparison.imported,
        )
        for place, label in enumerate(labels)
        if label in comparison.algorithms
    }


def shortened(name: str, longest: int = 64) -> str:
    name, half = printable(name), longest // 2
    return name if len(name) <= longest else f"{name[: half - 1]}…{name[-half:]}"


@contextmanager
def styled() -> Iterator[None]:
    """Figures must be drawn and saved inside this, which also sets aside a user's own matplotlibrc."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_figure(height: float, legend: dict[str, SeriesStyle], title: str = "") -> Figure:
    """A figure that leaves `height` inches free under its title and legend."""
    room = WIDTH - 0.11 * len(title)
    widths = [0.6 + 0.075 * len(style.name) for style in legend.values()]
    columns = len(legend) if sum(widths) <= room else max(1, int(room / max(widths)))
    rows = -(-len(legend) // columns)
    figure = Figure(figsize=(WIDTH, height + 0.1 + 0.2 * rows))
    handles = [Line2D([], [], **style.marked_line()) for style in legend.values()]
    box = figure.legend(
        handles,
        ["name"] * len(legend),
        loc="upper right" if title else "upper center",
        ncols=columns,
        frameon=False,
        borderaxespad=0,
    )
    # Some versions of matplotlib drop a name that starts with an underscore, unless it is set afterwards.
    for text, style in zip(box.get_texts(), legend.values(), strict=True):
        text.set_text(style.name)
    figure.text(0.005, 1 - 0.05 / figure.get_figheight(), title, weight="bold", size=10, va="top")
    return figure


def panel(figure: Figure, left: float, bottom: float, width: float, height: float) -> Any:
    """Axes placed in inches. Automatic layout would double the time that a figure takes."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def as_svg(figure: Figure) -> str:
    """The figure as the address of an image, sharp at any size."""
    data = io.BytesIO()
    figure.savefig(data, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(data.getvalue()).decode()


def as_png(figure: Figure) -> str:
    """The figure as the address of an image whose size does not grow with the number of points."""
    figure.set_dpi(170)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    image, data = Image.frombytes("RGBA", size, pixels).convert("RGB"), io.BytesIO()
    image = image.quantize(256, Image.Quantize.FASTOCTREE)
    palette, paper = image.getpalette() or [], image.tobytes()[0]
    palette[3 * paper : 3 * paper + 3] = [255] * 3  # quantising greys it slightly
    image.putpalette(palette)
    image.save(data, "png")
    return "data:image/png;base64," + base64.b64encode(data.getvalue()).decode()
