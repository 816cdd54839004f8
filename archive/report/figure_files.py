"""The folder of `report --figures`. New figures replace all the earlier ones, and nothing of the user's."""

import io
from collections.abc import Iterable
from pathlib import Path

from matplotlib.figure import Figure

from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.ledger import Ledger

FORMATS = ("pdf", "png")


class FigureFolder:
    """Collects figures, and writes them together. `names` are all that the campaign's figures can have."""

    def __init__(self, folder: Path, names: Iterable[str]) -> None:
        self._folder, self._ledger = folder, Ledger(folder, ".momgrasp-figures")
        self._files: dict[Path, bytes] = {}
        found = [path for form in FORMATS for path in folder.glob(f"*.{form}") if path.is_file()]
        if self._ledger.exists:
            self._earlier = list(filter(self._ledger.lists, found))
        else:  # version 1.0.0 kept no ledger
            stems = set(names)
            self._earlier = [path for path in found if path.stem in stems and b"Matplotlib" in path.read_bytes()]

    def add(self, name: str, figure: Figure) -> None:
        for form in FORMATS:
            if (path := self._folder / f"{name}.{form}").exists() and path not in self._earlier:
                raise InputError(
                    f"--figures {self._folder}: {path} was made or edited by someone else, and is where a figure goes;"
                    " move it, or choose another folder"
                )
            figure.savefig(content := io.BytesIO(), format=form, dpi=300)
            self._files[Path(path.name)] = content.getvalue()

    def write(self) -> None:
        self._ledger.replace(self._earlier, self._files)
