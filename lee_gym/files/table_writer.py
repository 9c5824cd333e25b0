"""Tables written for a spreadsheet, in which a user's text stays text."""

import csv
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .atomic import check_output, replacing
from .sheets import import_openpyxl


def check_table_output(path: str | Path, *inputs: str | Path | None) -> None:
    """Refuse, before any long work, what :func:`write_table` could not write."""
    if check_output(path, *inputs, suffixes=(".csv", ".xlsx")).suffix.lower() == ".xlsx":
        import_openpyxl(str(path))


def write_table(path: str | Path, columns: Mapping[str, Iterable[Any]]) -> None:
    """Write equally long columns atomically: a workbook if ``path`` ends in .xlsx, otherwise UTF-8 CSV.

    None and NaN become empty cells. Text stays text: in a workbook by its type, and in a CSV by an apostrophe
    before any text that a spreadsheet would run as a formula.
    """
    rows = [list(columns), *zip(*(map(_plain_value, column) for column in columns.values()), strict=True)]
    with replacing(path) as scratch:
        if scratch.suffix.lower() == ".xlsx":
            _write_workbook(str(path), scratch, rows)
            return
        is_ascii = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
        # Excel takes a CSV for UTF-8 only if it has the mark.
        with scratch.open("w", encoding="utf-8" if is_ascii else "utf-8-sig", errors="replace", newline="") as file:
            csv.writer(file).writerows([guarded_cell(cell) for cell in row] for row in rows)


def _plain_value(value: Any) -> Any:
    if isinstance(value, np.datetime64):
        return None if np.isnat(value) else str(value)
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def guarded_cell(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _write_workbook(name: str, scratch: Path, rows: Sequence[Sequence[Any]]) -> None:
    book = import_openpyxl(name).Workbook()
    for line, row in enumerate(rows, 1):
        for place, value in enumerate(row, 1):
            if isinstance(value, str):
                text = re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", " ", value)  # XML forbids these
                book.active.cell(line, place, text).data_type = "s"
            else:
                book.active.cell(line, place, value)
    book.save(scratch)
