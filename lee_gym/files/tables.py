"""The one reader of tables: CSV, TSV, aligned text and xlsx, as people really save them. See docs/tables.md.

    table = read_table(path, {"turbine": ["wtg"], "date": []}, optional={"damage": ["severity"]})
    problems: list[Problem] = []
    names = table.text("turbine")
    days = table.dates("date", date_order, problems=problems)
    if "damage" in table:
        damage = table.numbers("damage", allow_empty=True, problems=problems)
        problems += table.problems("damage", damage < 0, "is negative")
    table.refuse(problems)  # one InputError that lists them by line; nothing happens if there are none

Without ``problems``, each call raises for its own column's bad cells.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import dropwhile, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from .cells import TEXT, listed, shown
from .numbers import is_number
from .sheets import Row, Sheet, sheets_of
from .table import UNIT, Problem, Table, plain_name, split_unit
from .text import unpack

__all__ = ["Problem", "Table", "plain_name", "read_table", "split_unit"]

Columns = Mapping[str, Sequence[str]] | Sequence[str]  # names, or each name with its aliases
Matcher = Callable[[list[str]], dict[str, list[int]]]  # from headings to the places that could be each wanted column

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx")
_CHUNK_CELLS = 20_000
_MAX_CELLS = 100_000_000
_CLOCK = re.compile(r"\d\d?:\d\d")
_BARE_UNITS = frozenset({"m", "mm", "m/s", "km/h", "kn", "kt", "knots", "mm/h", "deg", "rpm", "kw", "mw", "%"})


class Header(NamedTuple):
    sheet: Sheet
    row: Row
    places: dict[str, list[int]]  # of the cells that could be each wanted column


def read_table(path: str | Path, columns: Columns, optional: Columns = (), *, encoding: str | None = None) -> Table:
    """Read the table whose header holds all of ``columns``, and those of ``optional`` that it has.

    A heading matches a name or alias whatever its case, spaces and punctuation, with or without a unit in brackets;
    where several match, the earlier alias wins. Rows above the header, empty rows and ``#`` comments are skipped.
    In a workbook, exactly one sheet must match. Raises InputError for a table without rows, and for missing columns,
    which it names beside the headings found. Without ``encoding``, a legacy one is detected and named in ``notes``.
    """
    required = _with_aliases(columns)
    header = find_header(path, partial(match_headings, wanted=required | _with_aliases(optional)), required, encoding)
    return read_rows(header)


def headers_in(path: str | Path, match: Matcher, encoding: str | None) -> Iterator[Header]:
    """The likeliest header of each sheet of a workbook, hidden or not, and of each table in an archive."""
    files = unpack(path)
    for name, content in files:
        if len(files) == 1 or name.lower().endswith(_TABLE_SUFFIXES):
            sheets = sheets_of(name, content, encoding, hidden=True)
            for part in [[sheet] for sheet in sheets] if sheets and sheets[0].separator is None else [sheets]:
                yield from _best_headers(part, match, {})[:1]


def find_header(
    path: str | Path, match: Matcher, required: Mapping[str, Sequence[str]], encoding: str | None, advice: str = ""
) -> Header:
    """The one row, under any separator or on any sheet, in which ``match`` finds most of what is wanted.

    ``required`` has the names that it must find, each with the spellings that a refusal suggests after the first.
    """
    files = unpack(path)
    if len(files) != 1:
        raise InputError(f"{path}: the archive holds {len(files)} files; unpack it and name one")
    headers = _best_headers(sheets_of(*files[0], encoding), match, required)
    if not headers:
        raise InputError(f"{path}: the file holds no table")
    sheet, (line, cells), found = headers[0]
    if missing := [name for name in required if name not in found]:
        names = [name + (f" (or {', '.join(required[name][1:5])})" if required[name][1:] else "") for name in missing]
        headings = listed(filter(None, cells), 30)
        raise InputError(f"{sheet.name}: no column named {'; '.join(names)}. Line {line} has {headings}{advice}")
    if len(titles := {header.sheet.title: None for header in headers}) > 1:
        raise InputError(f"{path}: the sheets {', '.join(map(repr, titles))} all hold such a table; keep one")
    return headers[0]


def _best_headers(sheets: list[Sheet], match: Matcher, required: Mapping[str, Sequence[str]]) -> list[Header]:
    """Split at white space, a word of a CSV's heading can match by chance. So that counts only where no other
    separator splits the line and the one below it alike."""
    regular = {
        row[0]
        for sheet in sheets
        for row, below in zip(sheet.head, sheet.head[1:], strict=False)
        if sheet.separator != " " and 1 < len(row[1]) == len(below[1]) and not _has_spaced_numbers(below[1])
    }

    def merit(header: Header) -> tuple[int, ...]:
        found, is_split = header.places.keys(), header.sheet.separator != " " and len(header.row[1]) > 1
        is_clear = all(len(at) == 1 for at in header.places.values()) if found else sum(map(bool, header.row[1]))
        return len(found & required.keys()), len(found), is_split, is_clear

    rows = [(sheet, row) for sheet in sheets for row in sheet.head if sheet.separator != " " or row[0] not in regular]
    headers = [Header(sheet, row, match(headings_with_units(sheet, row)[0])) for sheet, row in rows]
    best = max(map(merit, headers), default=None)
    return [header for header in headers if merit(header) == best]


def _has_spaced_numbers(cells: list[str]) -> bool:
    return any(sum(map(is_number, cell.split())) > 1 and not is_number(cell) and "  " in cell for cell in cells)


def read_under(header: Header) -> Table:
    """Columns that could be the same one must agree, as those under a merged heading do."""
    sheet, (line, cells), found = header
    for name, places in found.items():
        if len(places) > 1:
            first, *others = read_body(sheet, header.row, {str(place): place for place in places}).cells.values()
            if any(((other != first) & (other != "")).any() for other in others):
                rivals = listed(cells[place] for place in places)
                cause = f"{len(places)} columns could be {name} ({rivals}); keep one"
                raise InputError(f"{sheet.name}, line {line}: {cause}")
    return read_body(sheet, header.row, {name: places[0] for name, places in found.items()})


def read_rows(header: Header) -> Table:
    """The table under a header in which each column has one place. It must have rows."""
    if not len(table := read_under(header)):
        raise InputError(f"{table.name}: there are no rows under the header on line {header.row[0]}")
    return table


def _with_aliases(columns: Columns) -> dict[str, list[str]]:
    return {name: [name, *(columns[name] if isinstance(columns, Mapping) else ())] for name in columns}


def match_headings(cells: list[str], wanted: Mapping[str, Sequence[str]]) -> dict[str, list[int]]:
    """The places of the cells that match each name's first alias to be present."""
    spellings = [{plain_name(cell), plain_name(split_unit(cell)[0])} for cell in cells]
    found = {}
    for name, aliases in wanted.items():
        for alias in map(plain_name, aliases):
            if places := [place for place, spelled in enumerate(spellings) if alias in spelled]:
                found[name] = places
                break
    return found


def headings_with_units(sheet: Sheet, header: Row) -> tuple[list[str], int]:
    """Return the headings, each with its unit from a row of units below, and the last line that they take."""
    line, cells = header
    below_line, below = next((row for row in sheet.head if row[0] > line), (line, []))
    units = [cell.lstrip("#") for cell in below]
    bracketed = all(UNIT.match(unit) for unit in units if unit)
    bare = any(unit.lower() in _BARE_UNITS for unit in units) and not any(
        is_number(unit) or unit[:1].isdigit() for unit in units
    )
    if not bracketed and not bare:  # the first row of values may carry them, as in "3.5 m/s"
        written = (cell.rpartition(" ") for cell in below)
        units = [unit if is_number(value) and unit.lower() in _BARE_UNITS - {"%"} else "" for value, _, unit in written]
        below_line = line
    units = [unit.strip("()[]") for unit in units] + [""] * len(cells)
    return [f"{c} ({u})" if u and not UNIT.search(c) else c for c, u in zip(cells, units, strict=False)], below_line


def read_body(sheet: Sheet, header: Row, places: Mapping[str, int]) -> Table:
    """Read the columns at ``places`` under a header that the caller found in ``sheet.head``."""
    headings, last_line = headings_with_units(sheet, header)
    width, read = len(headings), set(places.values())
    if unsaved := [(line, place) for line, place in sheet.unsaved if line > last_line and place in read]:
        (line, place), more = unsaved[0], f", nor have {len(unsaved) - 1:,} more" * (len(unsaved) > 1)
        raise InputError(
            f"{sheet.name}, line {line}, {headings[place]}: the formula {shown(sheet.unsaved[line, place])} has no "
            f"saved value{more}; open the workbook in Excel or LibreOffice, and save it again"
        )
    rows = dropwhile(lambda row: row[0] <= last_line, sheet.rows())
    lines: list[np.ndarray] = [np.empty(0, np.int64)]
    parts: dict[str, list[np.ndarray]] = {name: [np.empty(0, TEXT)] for name in places}
    count, comments = 0, []
    while chunk := list(islice(rows, _CHUNK_CELLS // width + 1)):
        kept = []
        for row in chunk:
            cells = row[1]
            first = cells[0].strip() if cells else ""
            if not first[:1].isdigit() and _is_filler(cells, header[1]):
                comments += [row[0]] * first.startswith("#")
                continue
            if len(cells) != width:
                _fit_row(sheet, row, width)
            kept.append(row)
        if (count := count + len(kept) * len(places)) > _MAX_CELLS:
            raise InputError(f"{sheet.name}: the table is over the limit of {_MAX_CELLS:,} cells")
        lines.append(np.array([line for line, _ in kept], np.int64))
        for name, place in places.items():
            parts[name].append(np.array([cells[place].strip() for _, cells in kept], TEXT))
    columns = {name: np.concatenate(parts.pop(name)) for name in places}
    names = {name: headings[place] for name, place in places.items()}
    return Table(
        sheet.name, np.concatenate(lines), names, columns, sheet.separator, sheet.notes, tuple(headings), comments
    )


def _is_filler(cells: list[str], header: list[str]) -> bool:
    """An empty row, the header again, or a comment."""
    cells = [cell.strip() for cell in cells]
    if not any(cells) or cells == header:
        return True
    is_marked_off = len(cells) != len(header) and not cells[0][1:2].isalnum()  # a turbine may be called #7
    return cells[0].startswith("#") and (is_marked_off or not any(cells[1:]))


def _fit_row(sheet: Sheet, row: Row, width: int) -> None:
    """Pad a short row. Refuse one whose cells may have moved to other columns."""
    line, cells = row
    if sheet.separator == " " and len(cells) == width + 1:
        clock = next((place for place in range(1, len(cells)) if _CLOCK.match(cells[place])), None)
        if clock is not None:  # a date and its time under one heading
            cells[clock - 1 : clock + 1] = [f"{cells[clock - 1]} {cells[clock]}"]
            return
    too_long = sheet.separator is not None and "".join(cells[width:]).strip()
    if too_long or (sheet.separator == " " and any(map(is_number, cells))):
        advice = "; put quotes round a cell that holds a comma" if sheet.separator == "," else ""
        raise InputError(f"{sheet.name}, line {line}: {len(cells)} cells under {width} headings{advice}")
    cells.extend([""] * (width - len(cells)))
