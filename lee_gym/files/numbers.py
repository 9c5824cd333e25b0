"""Numbers as people write them: decimal points or commas, thousands marks, percent signs."""

import re
from functools import lru_cache

import numpy as np

from .cells import TEXT, by_shape

# What stands in a cell that has no value, in lower case.
MISSING = frozenset({
    "", "na", "n/a", "n.a.", "#n/a", "#nv", "nan", "-nan", "nat", "null", "none", "missing", "mm",
    "-", "--", "---", "–",
})  # fmt: skip

_SPACES = " '’\u00a0\u2009\u202f"
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－＋", "0123456789.,-+")
_OTHER_MARK = {".": ",", ",": "."}
_SPELLING = {
    mark: re.compile(
        rf"[-+−]?(?:(?:0+|0{{1,3}}(?:[{_SPACES}{other}]000)+)(?:[{mark}]0*)?|[{mark}]0+)(?:[eE][-+]?0+)?\s?%?"
    )
    for mark, other in _OTHER_MARK.items()
}


@lru_cache(maxsize=4096)
def _possible_marks(shape: str) -> str:
    """The decimal marks under which a cell of this shape is a number."""
    return "".join(mark for mark, spelling in _SPELLING.items() if len(shape) < 64 and spelling.fullmatch(shape))


def _is_doubtful(shape: str) -> bool:
    return _possible_marks(shape) == ".," and ("." in shape or "," in shape)


def _starts_with_zero(cells: np.ndarray) -> np.ndarray:
    return np.strings.startswith(np.strings.lstrip(cells, "+-−"), "0")


def is_number(cell: str) -> bool:
    return bool(_possible_marks(re.sub("[0-9]", "0", cell.strip())))


def decimal_marks(cells: np.ndarray) -> set[str]:
    """The decimal marks that these cells prove: 1.5 and 0,125 prove theirs, 1.250 proves nothing."""
    marks = set()
    for shape, rows in by_shape(cells):
        if len(_possible_marks(shape)) == 1:
            marks.add(_possible_marks(shape))
        elif _is_doubtful(shape) and _starts_with_zero(cells[rows]).any():
            marks.add("." if "." in shape else ",")
    return marks


def parse_numbers(
    cells: np.ndarray, decimal_marks: set[str], percent: float = 0.01, unit: str | None = None
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the values (NaN where there is none), which cells are no number, and which are like 1,234 and undecided.

    In a cell like 1,234 the mark is a decimal mark if it is among ``decimal_marks``, and a thousands mark if only the
    other one is. A value with a percent sign is multiplied by ``percent``. A cell may end in the column's ``unit``.
    """
    values = np.full(len(cells), np.nan)
    bad, undecided = np.zeros((2, len(cells)), bool)
    for shape, rows in by_shape(cells):
        marks = _possible_marks(shape)
        if not marks and any(tidy := _tidied(cells[rows], shape, unit)):
            values[rows], bad[rows], undecided[rows] = parse_numbers(np.array(tidy, TEXT), decimal_marks, percent)
        elif not marks:
            bad[rows] = shape.lower() not in MISSING
        elif not _is_doubtful(shape):
            values[rows] = _convert(cells[rows], shape, marks[0], percent)
        else:
            written = "." if "." in shape else ","
            values[rows] = _convert(cells[rows], shape, written, percent)
            if written not in decimal_marks:
                rows = rows[~_starts_with_zero(cells[rows])]
                values[rows] = _convert(cells[rows], shape, _OTHER_MARK[written], percent)
                undecided[rows] = not decimal_marks
    bad |= np.isinf(values)
    values[bad | undecided] = np.nan
    return values, bad, undecided


def _tidied(cells: np.ndarray, shape: str, unit: str | None) -> list[str]:
    """The cells with ASCII digits and without the unit, or nothing if they are so already."""
    if unit and shape.endswith(unit) and shape != unit:
        return [cell.removesuffix(unit).rstrip() for cell in cells.tolist()]
    return [cell.translate(_FULL_WIDTH) for cell in cells.tolist()] if shape.translate(_FULL_WIDTH) != shape else []


def _convert(cells: np.ndarray, shape: str, mark: str, percent: float) -> np.ndarray:
    for old, new in [*((c, "") for c in _SPACES + _OTHER_MARK[mark] + "%"), (",", "."), ("−", "-")]:
        if old in shape:
            cells = np.strings.replace(cells, old, new)
    with np.errstate(over="ignore"):
        values = cells.astype(np.float64)
    return values / (1 / percent) if "%" in shape else values  # 35 / 100 is exactly 0.35; 35 * 0.01 is not
