"""Covering arrays of strength 2."""

from collections import Counter
from collections.abc import Sequence
from itertools import product

_Row = list[int | None]  # None means that any level would do.

# Four is the commonest count that is not a prime. In the field of four elements, addition is exclusive or.
_GF4_PRODUCT = ((0, 0, 0, 0), (0, 1, 2, 3), (0, 2, 3, 1), (0, 3, 1, 2))


def covering_array(counts: Sequence[int]) -> list[tuple[int, ...]]:
    """Rows of levels, one for each of `counts`, in which every two columns show every pair of their levels.

    No array is shorter than the product of the two largest counts, and up to three columns need no more. Further
    columns are added one at a time, in the manner of Lei and Tai's in-parameter-order strategy. The result depends
    on nothing but `counts`, so a tuning campaign resumes with the same trials.

    >>> len(covering_array([4, 4, 4]))
    16
    """
    order = sorted(range(len(counts)), key=lambda column: -counts[column])
    sizes = [counts[column] for column in order]
    rows = min((_extended(start, sizes) for start in _starts(sizes)), key=len)
    places = [order.index(column) for column in range(len(counts))]  # These put the columns back in the given order.
    return sorted({tuple(row[place] or 0 for place in places) for row in rows})


def _starts(sizes: list[int]) -> list[list[_Row]]:
    """Covering arrays of the first few columns, to grow the whole one from."""
    if len(sizes) < 3:
        return [[list(row) for row in product(*map(range, sizes))]]
    pairs = product(range(sizes[0]), range(sizes[1]))
    latin_square: list[_Row] = [[a, b, (a + b) % sizes[1] % sizes[2]] for a, b in pairs]
    return [latin_square, _orthogonal_array(sizes)]


def _orthogonal_array(sizes: list[int]) -> list[_Row]:
    """The lines of the smallest affine plane that has room for the largest count: q² rows for q + 1 columns."""
    q = max(2, sizes[0])
    while not (q == 4 or _is_prime(q)):
        q += 1
    rows = []
    for a, b in product(range(q), repeat=2):
        line = [b, *(_multiply_add(a, b, slope, q) for slope in range(q))]
        rows.append([level if level < size else None for level, size in zip(line, sizes, strict=False)])
    return [row for row in rows if len(row) - row.count(None) > 1]


def _is_prime(number: int) -> bool:
    return all(number % divisor for divisor in range(2, number))


def _multiply_add(a: int, b: int, slope: int, q: int) -> int:
    """The value of a + b × slope in the field of q elements."""
    return a ^ _GF4_PRODUCT[b][slope] if q == 4 else (a + b * slope) % q


def _extended(rows: list[_Row], sizes: list[int]) -> list[_Row]:
    for column in range(len(rows[0]), len(sizes)):
        _add_column(rows, sizes[:column], sizes[column])
    return rows


def _add_column(rows: list[_Row], earlier: list[int], size: int) -> None:
    """Gives each row the level that covers most, and then adds rows for the pairs that are left."""
    missing = {
        (column, old, new) for column, count in enumerate(earlier) for old in range(count) for new in range(size)
    }
    used: Counter[int] = Counter()
    for row in rows:
        gains = [{(column, old, new) for column, old in enumerate(row)} & missing for new in range(size)]
        level = max(range(size), key=lambda new: (len(gains[new]), -used[new]))
        missing -= gains[level]
        used[level] += 1
        row.append(level)
    for column, old, new in sorted(missing):
        free = next((row for row in rows if row[-1] == new and row[column] is None), None)
        if free is None:
            free = [*[None] * len(earlier), new]
            rows.append(free)
        free[column] = old
