"""How every figure looks, and how it becomes a picture in the page."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, MaxNLocator
from PIL import Image

from momgrasp.archive.analysis.comparison import Comparison
from momgrasp.engine.common.wording import printable

# These are Okabe and Ito's colours without the yellow, which is faint on white, and three of Paul Tol's muted ones.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#D55E00", "#CC79A7", "#56B4E9", "#000000", "#999933", "#882255", "#332288")
MARKERS = "os^Dvp<>X"  # With one fewer than the colours, no pair repeats before the ninety-first algorithm.
INK = "#222222"
FAINT = "#dcdcdc"  # The grid has this colour.
SHADE = "#ebebeb"  # This lies beyond the reference box. `as_png` would take a lighter grey, from #f0f0f0 on, for white.
DASHES = (
    "-",
    (0, (4, 1.5)),
    (0, (1, 1.2)),
    (0, (5, 1.3, 1, 1.3)),
    (0, (2.2, 1.2)),
    (0, (4, 1.2, 1, 1.2, 1, 1.2)),
    (0, (9, 2)),
)

_SETTINGS: Any = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # A fixed place spares matplotlib from measuring every tick.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#666666",
    "axes.linewidth": 0.7,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 7),
    "legend.columnspacing": 1.2,
    "legend.handlelength": 3,
    "legend.labelspacing": 0.3,
    "axes.titlepad": 4,
    "axes.labelpad": 3,
    "legend.handletextpad": 0.5,
    "grid.color": FAINT,
    "grid.linewidth": 0.6,
    "axes.labelsize": 8,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "text.parse_math": False,  # A name may hold "$".
    "pdf.fonttype": 42,  # Publishers refuse type 3.
    "svg.hashsalt": "momgrasp",
}


@dataclass(frozen=True)
class SeriesStyle:
    """How one algorithm is drawn, in every figure."""

    name: str
    colour: str
    marker: str
    dashes: Any = "-"  # The dashes and the marker tell algorithms apart in grey.

    def renamed(self, name: str) -> "SeriesStyle":
        return replace(self, name=name)

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dashes, "linewidth": 1.2}

    def marked_line(self, markevery: Any = None) -> dict[str, Any]:
        return self.line | self.points | {"markersize": 5, "markevery": markevery}

    @property
    def points(self) -> dict[str, Any]:
        return {"color": self.colour, "marker": self.marker, "markersize": 3.6, "markeredgewidth": 0}


def style_at(place: int, label: str, remarks: str = "") -> SeriesStyle:
    """The style of the label at some place in a campaign."""
    return SeriesStyle(
        shortened(label) + remarks,
        COLOURS[place % len(COLOURS)],
        MARKERS[place % len(MARKERS)],
        DASHES[place % len(DASHES)],
    )


def styles(comparison: Comparison, labels: tuple[str, ...]) -> dict[str, SeriesStyle]:
    """A style for each compared algorithm. It follows the place in `labels`, so a selection changes no colour."""
    return {
        label: style_at(place, label, comparison.label(label).removeprefix(label))
        for place, label in enumerate(labels)
        if label in comparison.algorithms
    }


def shortened(name: str, longest: int = 64) -> str:
    name = printable(name)
    half = longest // 2
    return name if len(name) <= longest else f"{name[: half - 1]}…{name[-half:]}"


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = 8, weight: str = "normal") -> float:
    """A text's width in inches. Counting letters would not do, since a name in capitals is half as wide again."""
    font = FontProperties(size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0] / 72


def fitted(name: str, width: float, **font: Any) -> str:
    """A name with as much of its middle cut out as it takes to fit so many inches."""
    shorter = (shortened(name, length) for length in range(min(len(printable(name)), 200), 3, -1))
    return next((each for each in shorter if text_width(each, **font) <= width), shortened(name, 4))


@contextmanager
def styled() -> Iterator[None]:
    """Figures must be drawn and saved inside this, which also sets aside a user's own matplotlibrc."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def plain_ticks(axis: Any, *, whole: bool = False) -> None:
    """Sets few ticks, since they take most of a figure's time. A count, such as of vehicles, gets `whole` ones."""
    axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 3))
    axis.set_major_formatter(FuncFormatter(lambda value, _: short_number(value)))


def short_number(value: float, digits: int = 6) -> str:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= max(size, 1e4):
            return f"{value / size:.{digits}g}{suffix}"
    return f"{round(value, 12) + 0:.{digits}g}"


def as_svg(figure: Figure) -> str:
    """The figure as the address of an image, sharp at any size."""
    data = io.BytesIO()
    figure.savefig(data, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    return "data:image/svg+xml;base64," + base64.b64encode(data.getvalue()).decode()


def as_png(figure: Figure) -> str:
    """The figure as the address of an image whose size does not grow with the number of points."""
    figure.set_dpi(170)
    pixels, size = FigureCanvasAgg(figure).print_to_buffer()
    image = Image.frombytes("RGBA", size, pixels).convert("RGB")
    image = image.quantize(256, Image.Quantize.FASTOCTREE)
    palette = image.getpalette() or []
    background = image.tobytes()[0]
    palette[3 * background : 3 * background + 3] = [255] * 3  # Quantising greys the background slightly.
    image.putpalette(palette)
    data = io.BytesIO()
    image.save(data, "png")
    return "data:image/png;base64," + base64.b64encode(data.getvalue()).decode()
