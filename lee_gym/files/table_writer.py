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

_FORBIDDEN_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")  # that a terminal obeys


def check_table_output(path: str | Path, *inputs: object) -> None:
    """Refuse, before any long work, what :func:`write_table` could not write."""
    if check_output(path, *inputs, suffixes=(".csv", ".xlsx")).suffix.lower() == ".xlsx":
        import_openpyxl(str(path))


def write_table(path: str | Path, columns: Mapping[str, Iterable[Any]]) -> None:
    """Write equally long columns atomically: a workbook if ``path`` ends in .xlsx, otherwise UTF-8 CSV.

    None and NaN become empty cells. Text stays text: in a workbook by its type, and in a CSV by an apostrophe
    before any text that a spreadsheet would run as a formula. A CSV spells out control characters, as ``\\x1b``.
    """
    write_sheets(path, {"Sheet": columns}, "Sheet")


def write_sheets(path: str | Path, sheets: Mapping[str, Mapping[str, Iterable[Any]]], csv_sheet: str) -> None:
    """As :func:`write_table`, for several named tables. A CSV file holds only the one named ``csv_sheet``."""
    tables: dict[str, list[Sequence[Any]]] = {
        name: [list(columns), *zip(*(map(_plain_value, column) for column in columns.values()), strict=True)]
        for name, columns in sheets.items()
    }
    with replacing(path) as scratch:
        if scratch.suffix.lower() == ".xlsx":
            _write_workbook(str(path), scratch, tables)
            return
        rows = tables[csv_sheet]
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
    if not isinstance(cell, str):
        return cell
    text = _CONTROL.sub(lambda control: ascii(control[0])[1:-1], cell)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _write_workbook(name: str, scratch: Path, tables: Mapping[str, Sequence[Sequence[Any]]]) -> None:
    book = import_openpyxl(name).Workbook()
    book.remove(book.active)
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for line, row in enumerate(rows, 1):
            for place, value in enumerate(row, 1):
                if isinstance(value, str):
                    sheet.cell(line, place, _FORBIDDEN_IN_XML.sub(" ", value)).data_type = "s"
                else:
                    sheet.cell(line, place, value)
    book.save(scratch)
