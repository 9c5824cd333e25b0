"""A file as numbered rows of text cells: each way to split a text file, or each sheet of a workbook."""

import csv
import datetime
import html
import io
import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from itertools import islice
from types import ModuleType
from typing import Any

from ..errors import InputError
from .cells import listed
from .encodings import decoded
from .text import open_zip

Row = tuple[int, list[str]]  # the line on which it starts, and its cells

HEAD_ROWS = 200  # how far down a header may stand
MAX_COLUMNS = 2000
_MAX_LINE_BYTES = 2**20
_SEPARATORS = ("\t", ";", ",", "|", " ")
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s[(\[][^()\[\]]*[)\]])?)')

# What openpyxl does not tell of a sheet that it streams is found in the sheet's XML.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})"')
_HIDDEN_ROW = re.compile(rb'row r="(\d+)"[^<>]* hidden="(?:1|true)"')
_FORMULA = re.compile(rb'c r="([A-Z]{1,3})(\d{1,7})"([^<>]*)>\s*<f\b[^<>]*>(?:([^<]*)</f>)?\s*(?:<v>([^<]*))?')


@dataclass(frozen=True)
class Sheet:
    name: str  # for messages
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None  # None in a workbook; " " is any run of white space
    title: str = ""  # a workbook's name for it
    notes: tuple[str, ...] = ()  # for the user: an assumed encoding, and what a workbook hides
    hidden: bool = False
    unsaved: Mapping[tuple[int, int], str] = field(default_factory=dict)  # formulas with no value, by line and place

    @cached_property
    def head(self) -> list[Row]:
        """The first rows that are not empty, trimmed."""
        head: list[Row] = []
        try:
            for line, cells in islice(self.rows(), 10 * HEAD_ROWS):
                if "".join(cells).strip():
                    head.append((line, [cell.strip() for cell in cells[:MAX_COLUMNS]]))
                if len(head) == HEAD_ROWS:
                    break
        except InputError:
            if self.separator is None:
                raise  # in text it may only be the wrong separator; if not, reading the body reports it
        return head


def sheets_of(name: str, content: bytes, encoding: str | None = None, *, hidden: bool = False) -> list[Sheet]:
    """Return a workbook's sheets, or a text file split at each separator that it may have.

    Hidden sheets are named in the others' notes, unless they are asked for.
    """
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name}: an old .xls or a password-protected workbook; save it as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        notes: tuple[str, ...] = ("a workbook states its encoding, so --encoding was not applied",) if encoding else ()
        return _workbook_sheets(name, content, notes, hidden)
    content, notes = decoded(name, content, encoding)
    for start in range(0, len(content) - _MAX_LINE_BYTES, _MAX_LINE_BYTES):
        if all(content.find(end, start, start + _MAX_LINE_BYTES) < 0 for end in (b"\n", b"\r")):
            raise InputError(f"{name}: not a table: a line is over {_MAX_LINE_BYTES:,} bytes long")
    if declared := re.match(rb'"?sep=([\t -~])"?[,;\t]*[\r\n]', content, re.IGNORECASE):
        separators = [declared[1].decode()] if declared[1] != b'"' else [","]
    else:
        separators = [s for s in _SEPARATORS if s == "," or s.encode() in content[: 2**18]]
    return [Sheet(name, partial(_text_rows, name, content, each), each, notes=notes) for each in separators]


def _text_rows(name: str, content: bytes, separator: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(content), "utf-8", newline="")
    if separator == " ":
        for line, text in enumerate(lines, 1):
            plain = '"' not in text and "(" not in text and "[" not in text
            yield line, text.split() if plain else [quoted or word for quoted, word in _WORD.findall(text)]
        return
    ended = False

    def until_end() -> Iterator[str]:
        nonlocal ended
        yield from lines
        ended = True

    reader = csv.reader(until_end(), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if ended:  # only an open quote makes the reader look past the end for the rest of a row
                raise csv.Error
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{name}, line {line}: a quote is never closed, or a cell is far too long") from error


def import_openpyxl(name: str) -> ModuleType:
    try:
        import openpyxl
    except ImportError as error:
        raise InputError(f"{name}: workbooks need the extra `excel`: pip install 'lee-gym[excel]'") from error
    return openpyxl


def _workbook_sheets(name: str, content: bytes, notes: tuple[str, ...], with_hidden: bool) -> list[Sheet]:
    openpyxl = import_openpyxl(name)
    try:
        archive = open_zip(name, content)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        uncalculated = "xl/workbook.xml" in archive.namelist() and b"fullCalcOnLoad" in archive.read("xl/workbook.xml")
        hidden = [sheet for sheet in book.worksheets if sheet.sheet_state != "visible"]
        if hidden and not with_hidden:
            notes += (f"hidden sheets are not read: {listed(sheet.title for sheet in hidden)}; unhide any that counts",)
        several = len(book.worksheets) - len(hidden) > 1
        return [
            _sheet(f"{name}, sheet {one.title!r}" if several or one in hidden else name, one, notes, uncalculated)
            for one in book.worksheets
            if with_hidden or one not in hidden
        ]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{name}: not an xlsx workbook, or a damaged one ({error})") from error


def _sheet(name: str, sheet: Any, notes: tuple[str, ...], uncalculated: bool) -> Sheet:
    """A program that cannot calculate saves a formula with no value, or with 0 and a request to calculate."""
    from openpyxl.utils import column_index_from_string

    with sheet._get_source() as source:
        xml = source.read()
    merged = [
        (int(top), int(bottom), column_index_from_string(left.decode()) - 1, column_index_from_string(right.decode()))
        for left, top, right, bottom in _MERGED.findall(xml)
    ]
    formulas = _FORMULA.findall(xml) if b"</f>" in xml else []
    all_zero = uncalculated and all(value == b"0" for *_, value in formulas)
    unsaved = {
        (int(line), column_index_from_string(column.decode()) - 1): f"={html.unescape(formula.decode())}"
        for column, line, attributes, formula, value in formulas
        if all_zero or not (value or b't="str"' in attributes)
    }
    if lines := _HIDDEN_ROW.findall(xml) if b' hidden="' in xml else []:
        notes += (f"{len(lines):,} hidden row(s) are read like the others, from line {int(lines[0])} on",)
    rows = partial(_workbook_rows, name, sheet, sorted(merged), unsaved)
    return Sheet(name, rows, None, sheet.title, notes, sheet.sheet_state != "visible", unsaved)


def _workbook_rows(
    name: str, sheet: Any, merged: list[tuple[int, int, int, int]], unsaved: Mapping[tuple[int, int], str]
) -> Iterator[Row]:
    """A merged cell fills its range. One that is alone on its row is a title, and stays one cell."""
    sheet.reset_dimensions()  # some programs state them wrongly
    waiting = merged[::-1]
    spans: dict[int, tuple[int, int, str]] = {}  # by first place: the last line, the place after the last, the text
    try:
        for line, cells in enumerate(sheet.iter_rows(), 1):
            if line > 2**20:
                raise ValueError("more rows than a sheet can have")
            texts = [_cell_text(cell) for cell in cells[:MAX_COLUMNS]]
            if unsaved:
                texts = [unsaved.get((line, place), text) for place, text in enumerate(texts)]
            spans = {left: span for left, span in spans.items() if span[0] >= line}
            while waiting and waiting[-1][0] <= line:
                _, bottom, left, end = waiting.pop()
                if left < len(texts) and texts[left] and (spans or sum(map(bool, texts)) > 1 or end == left + 1):
                    spans[left] = bottom, min(end, MAX_COLUMNS), texts[left]
            for left, (_, end, text) in spans.items():
                texts += [""] * (end - len(texts))
                texts[left:end] = [text] * (end - left)
            yield line, texts
    except Exception as error:
        raise InputError(f"{name}: the workbook is damaged ({error})") from error


def _cell_text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime):
        value += datetime.timedelta(seconds=0.5)  # times filled down a column drift by milliseconds
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    if isinstance(value, int | float) and not isinstance(value, bool):
        style = cell.number_format or ""
        if style.endswith("0%"):
            return f"{value * 100:.15g}%"
        if value % 1 == 0 and abs(value) < 1e15:
            return str(int(value)).zfill(len(style) if not style.strip("0") else 0)
    return str(value)
