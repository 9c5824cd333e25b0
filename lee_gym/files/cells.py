"""Columns of text cells, grouped by how they are spelled so that each spelling is examined once."""

from collections.abc import Iterable, Iterator

import numpy as np

TEXT = np.dtypes.StringDType()

_DIGITS_TO_ZERO = str.maketrans("123456789", "0" * 9)
_CHUNK = 200_000


def shapes_of(cells: np.ndarray) -> list[str]:
    """The cells with every digit written as 0."""
    return "\0".join(cells.tolist()).translate(_DIGITS_TO_ZERO).split("\0")


def by_shape(cells: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Yield each shape and the rows that have it, a chunk at a time."""
    for start in range(0, len(cells), _CHUNK):
        shapes = shapes_of(cells[start : start + _CHUNK])
        code_of = {shape: code for code, shape in enumerate(dict.fromkeys(shapes))}
        codes = np.fromiter(map(code_of.__getitem__, shapes), np.int32, len(shapes))
        groups = np.split(np.argsort(codes, kind="stable") + start, np.cumsum(np.bincount(codes))[:-1])
        yield from zip(code_of, groups, strict=True)


def shown(cell: str) -> str:
    """Quote a cell for a message."""
    return repr(cell if len(cell) <= 60 else cell[:57] + "...")


def listed(cells: Iterable[str], most: int = 40) -> str:
    """Quote cells for a message, with commas between them."""
    cells = list(cells)
    return ", ".join(map(shown, cells[:most])) + (f" and {len(cells) - most:,} more" if len(cells) > most else "")
