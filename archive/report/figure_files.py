"""A folder of figures or tables. New files replace all the earlier ones, and nothing of the user's."""

import io
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from matplotlib.figure import Figure

from momgrasp.archive.report.layout import WIDTHS
from momgrasp.archive.report.plots import Drawing
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.ledger import Ledger

FORMATS = ("pdf", "png")
NARROWEST = 2.5  # This and the next are in inches.
WIDEST = 20
_PER_INCH = {"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}


class OwnFolder:
    """Collects files, and writes them together. `patterns` match all that it may have written before."""

    def __init__(self, folder: Path, ledger: str, patterns: Sequence[str]) -> None:
        self._folder = folder
        self._ledger = Ledger(folder, ledger)
        self._files: dict[Path, bytes] = {}
        self._found = [path for pattern in patterns for path in folder.glob(pattern) if path.is_file()]
        self._earlier = set(filter(self._ledger.lists, self._found))

    def add(self, name: str, content: bytes) -> None:
        path = self._folder / name
        if path.exists() and path not in self._earlier:
            raise InputError(
                f"{path} was made or edited by someone else, and a new file would take its place;"
                " move it, or choose another folder"
            )
        self._files[Path(name)] = content

    def write(self) -> None:
        self._ledger.replace(self._earlier, self._files)


class FigureFiles(OwnFolder):
    """The folder of `report --figures`. With `panels`, each panel is a figure of its own."""

    def __init__(self, folder: Path, width: float, *, panels: bool = False) -> None:
        super().__init__(folder, ".momgrasp-figures", [f"*.{form}" for form in FORMATS])
        self._width = width
        self._panels = panels

    def draw(self, *drawings: Drawing) -> None:
        if self._panels:
            drawings = tuple(single for whole in drawings for single in whole.singles())
        for each in drawings:
            figure = each.figure(self._width)
            for form in FORMATS:
                self.add(f"{each.name}.{form}", as_file(figure, form))


def as_file(figure: Figure, form: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=form, dpi=300)
    return content.getvalue()


def parse_width(text: str) -> float:
    """A width in inches, from a name such as one-column, or a length such as 3.5, 3.5in or 88mm."""
    name = text.strip().lower()
    if found := [width for each, width in WIDTHS.items() if each.rstrip("s") == name.rstrip("s")]:
        return found[0]
    unit = next((unit for unit in _PER_INCH if name.endswith(unit)), "in")
    with suppress(ValueError):
        inches = float(name.removesuffix(unit)) / _PER_INCH[unit]
        if NARROWEST <= inches <= WIDEST:
            return inches
    raise InputError(
        f"--width takes {', '.join(WIDTHS)}, or {NARROWEST} to {WIDEST} inches as 3.5 or 88mm, not {text!r}"
    )
