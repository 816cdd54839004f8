"""A set of best-known fronts, its file, and the bounds that it gives.

The file is an `.npz`. For each front it has the arrays `SET/INSTANCE/values` and `tours`, with a row for each plan,
`upper`, and the instance's `digest` and the `seconds` of search behind the front.
"""

import io
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from momgrasp.archive.records.scores import Bounds, Box
from momgrasp.engine.common.errors import InputError
from momgrasp.engine.common.wording import natural_order
from momgrasp.engine.model.objectives import OBJECTIVE_SETS

BEST_KNOWN = "best-known"
SETS = ("B", "C", "D")
COVERS = "Solomon's 56 instances under the default rules, on the objectives of sets B, C and D"


@dataclass(frozen=True, eq=False)
class KnownFront:
    """The best plans known for one instance and one set of objectives."""

    letter: str  # This names the set of objectives.
    instance: str
    digest: str
    seconds: float
    values: np.ndarray
    tours: np.ndarray
    upper: np.ndarray  # This is the far corner of the front's box, which starts at its ideal point.

    @property
    def objectives(self) -> tuple[str, ...]:
        return OBJECTIVE_SETS[self.letter]

    def box(self, axes: tuple[str, ...]) -> Box:
        """The front's box, with the objectives in the given order."""
        order = list(map(self.objectives.index, axes))
        front = self.values[:, order]
        return Box(
            instance=self.instance, rule=BEST_KNOWN, lower=front.min(axis=0), upper=self.upper[order], front=front
        )


_STORED = [each.name for each in fields(KnownFront)][2:]


def letter_of(axes: tuple[str, ...]) -> str | None:
    """The one of SETS that has these objectives, in any order."""
    return next((letter for letter in SETS if sorted(axes) == sorted(OBJECTIVE_SETS[letter])), None)


def in_set_order(letter: str, axes: tuple[str, ...], values: np.ndarray) -> np.ndarray:
    """Reorders the columns of some points from `axes` to the order of the set's objectives."""
    return values[:, list(map(axes.index, OBJECTIVE_SETS[letter]))]


def packaged_sets() -> dict[str, Path]:
    """The files of the sets that ship, by name, as `best-known-1`. `best-known` is the newest."""
    files = sorted(Path(__file__).parent.glob(f"{BEST_KNOWN}-*.npz"), key=lambda file: natural_order(file.name))
    return {file.stem: file for file in files} | {BEST_KNOWN: files[-1]}


def read_fronts(path: Path, axes: tuple[str, ...] | None = None) -> list[KnownFront]:
    """All the fronts in a file, or those with these objectives in any order."""
    letters = SETS if axes is None else [letter_of(axes)]
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file) as arrays:
            groups = dict.fromkeys(name.rpartition("/")[0] for name in arrays)
            places = [group.split("/") for group in groups]
            return [_read_front(arrays, letter, instance) for letter, instance in places if letter in letters]
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except (zipfile.BadZipFile, KeyError, TypeError, ValueError):
        raise InputError(f"{path} is not a set of best-known fronts") from None


def _read_front(arrays: np.lib.npyio.NpzFile, letter: str, instance: str) -> KnownFront:
    digest, seconds, values, tours, upper = (arrays[f"{letter}/{instance}/{part}"] for part in _STORED)
    return KnownFront(letter, instance, str(digest), float(seconds), values, tours, upper)


def fronts_file(fronts: Iterable[KnownFront]) -> bytes:
    """The inverse of `read_fronts`."""
    arrays = {f"{each.letter}/{each.instance}/{part}": getattr(each, part) for each in fronts for part in _STORED}
    content = io.BytesIO()
    np.savez_compressed(content, **arrays)
    return content.getvalue()


def best_known_bounds(path: Path, name: str, axes: tuple[str, ...]) -> Bounds:
    """A set's boxes for a campaign's objectives. There are none if those are not of a set that it covers."""
    boxes = {(front.digest, axes): front.box(axes) for front in read_fronts(path, axes)}
    return Bounds(name=name, rule=BEST_KNOWN, origin=BEST_KNOWN, boxes=boxes)
